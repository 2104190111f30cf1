"""What the report on a user's cohort says about its patients, and about its size."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from sklearn.metrics import roc_auc_score

from ecgrepro.evaluation.intervals import wilson
from ecgrepro.report.lab_page import roc_points
from ecgrepro.report.lab_patients import MEASURING, PREMISES, flow, marked_answers, patient_rows
from ecgrepro.report.questions import Question, design_effect, patients_needed

UNFIT = "fails a premise of the method (no clear pre-excitation (PR {} ms), which it assumes); --keep-unfit scores it"
RECORDS = pd.DataFrame(
    [
        ("a1", "A", "N", "test", None, None),
        ("a2", "A", "T", "test", None, None),
        ("a3", "A", "T", "test", UNFIT.format(180), PREMISES),
        ("b1", "B", "N", "test", UNFIT.format(160), PREMISES),
        ("b2", "B", "T", "test", UNFIT.format(170), PREMISES),
        ("c1", "C", "N", "test", "too few beats: 3", MEASURING),
        ("d1", "D", "S", "test", None, None),
        ("e1", "E", "N", "train", None, None),
    ],
    columns=["record", "subject", "label", "split", "excluded", "step"],
)
PREDICTIONS = pd.DataFrame(
    {"record": ["a1", "a2", "a2", "a2"], "subject": "A", "label": [*"NTTT"], "predicted": [*"NNNT"], "score": 0.0}
)


def claim(low, high, /, **more):
    facts = {"description": "Side", "metric": "accuracy", "subjects": 12, "chance": 0.5, "published": 0.87}
    return SimpleNamespace(**facts | {"score": (low + high) / 2, "score_low": low, "score_high": high} | more)


def test_a_patient_is_left_out_with_the_last_of_their_recordings():
    table = flow(RECORDS, [Question(claim(0, 1), PREDICTIONS)])
    assert table["patients remaining"].tolist() == [5, 4, 4, 3, 1]
    assert table["patients left out"].tolist() == [0, 1, 0, 1, 2]
    assert table["recordings remaining"].tolist() == [8, 5, 5, 4, 2]
    assert table["why"].tolist()[1:] == [
        "no clear pre-excitation (1 patient, 3 recordings)",
        "",
        "too few beats (1 patient, 1 recording)",
        "a label that the question is not about (1 patient, 1 recording); only learned from (1 patient, 1 recording)",
    ]


def test_each_patient_has_one_row_with_an_answer_for_each_recording():
    table = patient_rows(RECORDS, {"says": marked_answers(PREDICTIONS, RECORDS)}).set_index("patient")
    assert table.index.tolist() == [*"ABCDE"]
    assert table.loc["A"].tolist() == ["a1, a2, a3", "N, T, T", "N, N (wrong), –", "a3: no clear pre-excitation"]
    assert table.loc["C"].tolist() == ["c1", "N", "", "too few beats"]
    by_patient = PREDICTIONS[:1].assign(record=np.nan)
    assert marked_answers(by_patient, RECORDS) == {"a1": "N", "a2": "N"}


def test_the_finding_shows_the_score_and_never_one_runs_value():
    rule = claim(0.6, 1.0, subjects=7)
    finding = Question(claim(0.6, 0.9, value=0.11, low=0.02, high=0.33), None, rule).finding("The rule")
    assert "is 75% (60–90%), above chance" in finding and "11%" not in finding
    assert "The rule scores 80% (60–100%) on the 7 patients that it answers" in finding


@pytest.mark.parametrize(
    ("low", "high", "said"),
    [(0.6, 0.9, "the method from chance"), (0.4, 0.9, "too small"), (0.4, 0.7, "falls short"), (0.1, 0.4, "not beat")],
)
def test_whether_a_cohort_is_too_small_follows_from_its_interval(low, high, said):
    assert said in Question(claim(low, high), None).size_verdict()
    released = SimpleNamespace(description="Side", subjects=12, low=low, high=high, chance=0.5, published=0.87)
    assert said in Question(released, None).size_verdict()


@pytest.mark.parametrize(
    ("low", "p", "is_above", "said"),
    [
        (0.6, 0.1, False, "does not confirm"),
        (0.6, 0.05, True, "p = 0.05"),
        (0.4, 0.01, True, "p = 0.01"),
        (0.6, np.nan, True, "too few for a test"),
    ],
)
def test_a_shuffle_test_decides_whether_a_score_is_above_chance(low, p, is_above, said):
    question = Question(claim(low, 0.9), None, shuffled=SimpleNamespace(shuffled_mean=0.5, p_value=p, shuffles=99))
    assert said in question.finding("")
    assert ("above chance" in question.finding("")) == is_above
    assert ("is large enough" in question.size_verdict()) == is_above


@pytest.mark.parametrize(("true", "other"), [(0.7, 0.5), (0.6, 0.5), (0.75, 0.87), (0.93, 0.87), (0.9, 1.0)])
def test_the_patients_needed_exclude_the_other_figure_four_times_in_five(true, other):
    count = patients_needed(true, other)
    intervals = np.array([wilson(right / count, count) for right in range(count + 1)])
    excludes = (intervals[:, 0] > other) | (intervals[:, 1] < other)
    assert binom.pmf(np.arange(count + 1), count, true)[excludes].sum() == pytest.approx(0.8, abs=0.05)


def test_the_size_needed_is_the_textbook_one_unless_the_interval_is_wider():
    assert patients_needed(0.7, 0.5) == 47
    for independent, effect in ((12, 1), (4, 3)):
        assert design_effect(claim(*wilson(0.75, independent), score=0.75)) == pytest.approx(effect)


def test_the_roc_curve_has_scikit_learns_area_with_ties():
    scores, is_positive = np.random.default_rng(0).integers(5, size=40), np.arange(40) % 3 == 0
    false, true = roc_points(scores, is_positive)
    assert np.trapezoid(true, false) == pytest.approx(roc_auc_score(is_positive, scores))
