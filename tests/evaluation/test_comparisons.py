"""Differences between two methods, and the shuffles that a score is compared with."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from ecgrepro.evaluation.metrics import point_score, weighted
from ecgrepro.evaluation.scores import paired_difference
from ecgrepro.evaluation.splitters import shuffled_labels


def answers(seed, subjects=12):
    rng, label = np.random.default_rng(seed), np.tile(["no", "yes"], subjects)
    score = (label == "yes") + rng.normal(-0.5, 1, len(label)).round(1)
    who = {"repeat": 0, "record": np.arange(len(label)), "subject": np.arange(len(label)) // 2, "label": label}
    return pd.DataFrame(who).assign(score=score, predicted=np.where(score > 0, "yes", "no"))


def test_weighting_a_patient_is_the_same_as_repeating_its_rows():
    table, counts = answers(0), np.random.default_rng(0).integers(3, size=12)
    repeated = table.loc[table.index.repeat(counts[table["subject"]])]
    auc, accuracy = (weighted(table, name, "yes", pd.RangeIndex(12))(counts[None])[0] for name in ("auc", "accuracy"))
    assert auc == pytest.approx(roc_auc_score(repeated["label"], repeated["score"]))
    assert accuracy == pytest.approx((repeated["label"] == repeated["predicted"]).mean())


@pytest.mark.parametrize("metric", ["accuracy", "auc", "paired_accuracy"])
def test_the_interval_of_a_difference_between_equally_good_methods_holds_zero(metric):
    pairs = [(answers(seed, 25), answers(seed + 1000, 25)) for seed in range(60)]
    found = [paired_difference(*pair, metric, "yes") for pair in pairs]
    assert np.mean([each.low <= 0 <= each.high for each in found]) >= 0.88
    assert found[0].value == pytest.approx(np.subtract(*(point_score(table, metric, "yes") for table in pairs[0])))
    perfect = pairs[0][0].assign(predicted=lambda t: t["label"], score=lambda t: (t["label"] == "yes") - 0.5)
    assert paired_difference(perfect, pairs[0][0].assign(predicted="no", score=0.0), metric, "yes").low > 0


def test_two_methods_that_always_agree_are_not_shown_to_be_equal():
    assert paired_difference(answers(0), answers(0), "accuracy", "yes").high > 0.2


@pytest.mark.parametrize("labels", ["aabbaabb", "ababaabb"])
def test_a_shuffle_keeps_the_mix_of_labels_within_patients(labels):
    examples = pd.DataFrame({"label": list(labels), "subject": np.arange(8) // 2})
    drawn = {"".join(shuffled_labels(examples, np.random.default_rng(seed))) for seed in range(30)}
    mixes = {tuple(sorted("".join(sorted(each[at : at + 2])) for at in (0, 2, 4, 6))) for each in (labels, *drawn)}
    assert len(drawn) > 4
    assert len(mixes) == 1
