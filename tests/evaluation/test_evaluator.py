"""No method of any study can see the label of a patient that it is tested on."""

import re

import numpy as np
import pandas as pd
import pytest
from feature_rows import LABELS, QUICK, feature_rows, made_up_task
from sklearn.metrics import roc_auc_score

from ecgrepro._runtime.paths import PACKAGE
from ecgrepro.evaluation._tasks import task_predictions
from ecgrepro.evaluation.metrics import paired_difference, point_score, weighted
from ecgrepro.evaluation.splitters import shuffled_labels
from ecgrepro.pipeline.tables import find
from ecgrepro.studies.registry import STUDIES

EVERY_METHOD = [
    (name, method)
    for name, study in STUDIES.items()
    if study.scoring().methods
    for method in (*(method.name for method in study.scoring().methods), "logistic")
]


@pytest.mark.parametrize("tested", [0, 4], ids=["folds", "test set"])
@pytest.mark.parametrize(("study", "method"), EVERY_METHOD)
def test_a_tested_subjects_label_does_not_change_its_scores(study, method, tested):
    rows = feature_rows(study, tested=tested)
    task = made_up_task(study, rows)
    settings = task._evaluation_settings()
    splits = task._definition.splitter(settings)(task._examples)

    def scores(changed_subject):
        changed = rows.assign(label=rows["label"].mask(rows["subject"] == changed_subject, LABELS[study][0]))
        examples = made_up_task(study, changed)._examples
        table = task_predictions(task._methods[method], task._definition, examples, changed, settings, splits)
        return table["score"][table["subject"] == "s17"].tolist(), table["score"].tolist()

    (own, everyones), (own_after, everyones_after) = scores(""), scores("s17")
    assert own == own_after != []
    if method in ("best", "logistic") and not tested:  # the changed label does reach the models that may see it
        assert everyones != everyones_after


@pytest.mark.parametrize(
    ("study", "claim"), [("af_termination", "set_a"), ("paf_prediction", "accuracy_5min"), ("wpw_side", "lo_sfs")]
)
def test_a_task_gives_the_answers_behind_the_papers_claim(study, claim):
    rows = feature_rows(study)
    identity = {"study": study, "cohort": "made_up"}
    claimed = find(identity, rows, {}, QUICK[study]).predictions[claim, "paper", "subject-held-out"]
    ranked = made_up_task(study, rows)._our_predictions("paper")
    assert ranked[["record", "predicted"]].to_numpy().tolist() == claimed[["record", "predicted"]].to_numpy().tolist()


def test_no_study_deals_rows_into_folds_itself():
    dealers = "grouped_folds|leave_one_group_out|random_groups_out|within_groups|fixed_test_set|model_selection"
    assert [path for path in PACKAGE.glob("studies/**/*.py") if re.search(dealers, path.read_text())] == []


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
