"""How firm a figure is: its repeats, the departures that would raise it, and the paper's arithmetic."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from feature_rows import QUICK, feature_rows
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro.evaluation import _splitters
from ecgrepro.evaluation._departures import true_and_shuffled
from ecgrepro.evaluation._spread import draw_of
from ecgrepro.evaluation.checks import arithmetic_rows, can_come_from
from ecgrepro.evaluation.verdicts import judge
from ecgrepro.pipeline.tables import claims_of
from ecgrepro.report.questions import Question
from ecgrepro.studies._firmness import assess
from ecgrepro.studies.catalog import published_claims, published_values
from ecgrepro.studies.registry import STUDIES


def estimates(*intervals):
    rows = [(np.mean(interval), *interval) for interval in intervals]
    table = pd.DataFrame(rows, columns=["value", "low", "high"])
    return table.assign(claim="segments", method="paper", protocol="p", metric="accuracy", subjects=9, chance=0.5)


@pytest.mark.parametrize(("other", "verdict"), [((0.6, 0.9), "not reproduced"), ((0.7, 0.95), "inconclusive")])
def test_a_verdict_must_hold_in_every_repeat(other, verdict):
    repeats = estimates((0.4, 0.7), other)
    [row] = judge(estimates((0.5, 0.8)), published_claims(), "af_termination", "c", "paper", repeats).itertuples()
    assert (row.verdict, row.value) == (verdict, 0.65)
    assert (row.spread_mean, row.spread_low, row.spread_high) == pytest.approx(
        repeats["value"].agg(["mean", "min", "max"])
    )


def test_a_draw_replaces_only_the_parts_that_it_has():
    rows = pd.DataFrame({"part": ["a", "a#1", "a#11", "b"], "x": range(4)})
    assert [draw_of(rows, n).to_numpy().tolist() for n in (0, 1)] == [[["a", 0], ["b", 3]], [["a", 1], ["b", 3]]]


@pytest.mark.parametrize(("study", "claim"), [("af_termination", "set_a"), ("paf_prediction", "accuracy_5min")])
def test_a_weak_effect_moves_with_the_seed_and_gets_a_shuffle_test(study, claim):
    settings = STUDIES[study].settings("evaluation").of(QUICK[study] | {"spread_repeats": 5, "permutations": 9})
    findings = assess(STUDIES[study].scoring(), feature_rows(study, effect=0.2), settings, published_values(study))
    claims = claims_of({"study": study, "cohort": "c", "kind": "own"}, findings)
    [row] = claims.query("claim == @claim and method == 'paper' and protocol == 'subject-held-out'").itertuples()
    [test] = findings.tables["permutation_test"].itertuples()
    assert row.spread_low < row.spread_mean < row.spread_high
    assert (test.claim, test.shuffles, test.accuracy) == (claim, 9, pytest.approx(row.value))
    assert 0.3 < test.shuffled_mean < 0.65


def test_another_groups_method_is_set_beside_its_own_figure():
    findings = (
        STUDIES["af_termination"]
        .scoring()
        .evaluate(feature_rows("af_termination"), QUICK["af_termination"], published_values("af_termination"))
    )
    claims = claims_of({"study": "af_termination", "cohort": "c", "kind": "paper"}, findings).query("claim == 'set_a'")
    published = claims.groupby("method")["published"].first()
    assert (30 * published[["paper", "petrutiu", "alcaraz"]]).round().tolist() == [30, 29, 27]


def test_the_leaky_splitters_leak_as_they_say():
    rows = pd.DataFrame({"label": list("ab") * 10, "subject": np.arange(20) // 4, "split": ["train"] * 16 + ["a"] * 4})
    [split] = _splitters.TestedRowsTrainToo()(rows)
    assert (len(split.train), split.test.tolist()) == (20, [16, 17, 18, 19])
    folds = _splitters.RowsAtRandom(4)(rows)
    assert sorted(np.concatenate([fold.test for fold in folds])) == list(range(20))
    assert all(set(rows["subject"][fold.test]) & set(rows["subject"][fold.train]) for fold in folds)


def test_a_departure_is_scored_on_true_labels_and_on_shuffled_ones():
    records = feature_rows("wpw_side").drop_duplicates("record")
    truth = records.set_index("record")["label"]
    true, shuffled = true_and_shuffled(lambda labels: (labels[truth.index] == truth).mean(), records, 0)
    assert (true, shuffled) == (1, pytest.approx(0.5, abs=0.12))


@given(st.integers(1, 60), st.integers(0, 1000))
def test_a_percentage_fits_if_some_count_is_printed_so(total, tenths):
    printable = {(1000 * count + extra * total / 2) // total for count in range(total + 1) for extra in (0, 1)}
    assert can_come_from(f"{tenths / 10:.1f}", total) == (tenths in printable)


def test_only_the_figure_that_does_not_fit_is_named():
    [row] = arithmetic_rows([{"figures": "x", "printed": "87 66", "totals": {31: "31"}, "innocent": "A misprint?"}])
    assert (row["fits"], row["finding"]) == (False, "Of x, no count out of 31 gives 66%. A misprint?")


def test_a_labs_report_says_what_the_interval_rules_out_and_when_repeats_disagree():
    def question(low, high, *repeats):
        facts = {"description": "Side", "metric": "accuracy", "subjects": 12, "chance": 0.5, "published": 0.87}
        return Question(SimpleNamespace(value=0.6, low=low, high=high, **facts), None, repeats=estimates(*repeats))

    assert not question(0.2, 0.8).is_too_small()
    assert "falls short of the published 87%" in question(0.2, 0.8).size_verdict()
    assert "above chance" in question(0.6, 0.9, (0.55, 0.9)).finding("")
    assert "not firmly" in question(0.6, 0.9, (0.45, 0.8)).finding("")
