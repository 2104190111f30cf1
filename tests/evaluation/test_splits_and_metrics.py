from itertools import product

import numpy as np
import pandas as pd
import pytest
from feature_rows import rows_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics
from sklearn.svm import SVC

from ecgrepro import InputError
from ecgrepro.evaluation import intervals
from ecgrepro.evaluation import splitters as splits
from ecgrepro.evaluation.declare import GROUPING
from ecgrepro.evaluation.events import detection_counts
from ecgrepro.evaluation.intervals import permutation_p, proportion
from ecgrepro.evaluation.learners import design_learner, scaled_learner, vote_learner
from ecgrepro.evaluation.metrics import concordance, measure
from ecgrepro.evaluation.predictions import cross_predict
from ecgrepro.evaluation.verdicts import verdict
from ecgrepro.models.classifiers import MajorityVote
from ecgrepro.models.tuning import choose_design
from ecgrepro.pipeline.config import load_config
from ecgrepro.studies.fat_focus.evaluate import Experiment
from ecgrepro.studies.wpw_side.features import COLUMNS
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut, significant


def settings_of(study):
    return load_config({})[study]["evaluation"] | {"seed": 0}


@given(seed=st.integers(0, 999), folds=st.integers(2, 6))
def test_no_subject_is_on_both_sides_and_each_row_is_tested_once(seed, folds):
    rng = np.random.default_rng(seed)
    groups, labels = rng.integers(0, 20, 80), rng.integers(0, 3, 80)
    dealt = list(splits.grouped_folds(labels, groups, folds, 1, seed))
    fixed = list(splits.fixed_test_set(labels == 0, labels != 0, groups))
    for split in [*dealt, *fixed, *splits.leave_one_group_out(groups), *splits.random_groups_out(groups, 4, 3, seed)]:
        assert len(split.test)
        assert set(groups[split.train]).isdisjoint(groups[split.test])
    assert sorted(np.concatenate([split.test for split in dealt])) == list(range(80))
    assert sorted(np.concatenate([split.test for split in fixed])) == np.flatnonzero(labels).tolist()


def test_fewer_subjects_than_folds_is_named():
    with pytest.raises(InputError, match="3 subjects, 4 folds"):
        list(splits.grouped_folds([0, 1, 0], [1, 2, 3], 4, 1, 0))


def test_metrics_equal_scikit_learns():
    rng = np.random.default_rng(0)
    label, score = rng.integers(0, 2, 60), rng.integers(-3, 4, 60)
    called = (score > 0).astype(int)
    table = pd.DataFrame({"subject": np.arange(60), "label": label, "predicted": called, "score": score})
    expected = {
        "accuracy": metrics.accuracy_score(label, called),
        "sensitivity": metrics.recall_score(label, called),
        "specificity": metrics.recall_score(label, called, pos_label=0),
        "positive_predictivity": metrics.precision_score(label, called),
        "f1": metrics.f1_score(label, called),
        "class_mean_accuracy": metrics.balanced_accuracy_score(label, called),
        "auc": metrics.roc_auc_score(label, score),
    }
    assert {name: measure(table, name, 1).value for name in expected} == pytest.approx(expected)


def test_paired_accuracy_counts_a_tie_as_half():
    table = pd.DataFrame({"subject": list("aabbcc"), "label": list("STSTST"), "score": [0, 1, 5, 2, 3, 3]})
    assert measure(table.assign(repeat=0, predicted=""), "paired_accuracy", "T").value == 0.5


@given(right=st.integers(0, 30), copies=st.integers(1, 20))
def test_the_interval_is_wilsons_however_many_rows_a_subject_has(right, copies):
    found = proportion(np.repeat(np.arange(30) < right, copies), np.repeat(np.arange(30), copies))
    assert found[1:] == pytest.approx((*stats.binomtest(right, 30).proportion_ci(method="wilson"), 30))


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (("paper", "paper", 0.9, 0.95), "consistent"),
        (("paper", "paper", 1.0, 1.0), "consistent"),
        (("paper", "paper", 0.9, 0.89), "not reproduced"),
        (("paper", "paper", np.nan, 0.9), "not testable"),
        *((("paper", kind, 0.5, 1.0), "not testable") for kind in ("simulated", "stand-in", "own")),
        (("best", "paper", 0.5, 1.0), ""),
        (("paper", "paper", 0.65, 0.8, 0.45, 0.5), "inconclusive"),
        (("paper", "paper", 0.65, 0.8, 0.55, 0.5), "consistent"),
        (("paper", "paper", 0.9, 0.8, 0.45, 0.5), "not reproduced"),
    ],
)
def test_verdicts(case, expected):
    assert verdict(*case) == expected


def test_a_p_value_is_never_zero():
    assert permutation_p(1.0, [0.5] * 99) == 0.01


def test_a_detection_matches_one_beat_only():
    assert detection_counts(np.array([100, 120, 900]), np.array([110, 500]), 1000) == {"tp": 1, "fp": 1, "fn": 2}


def test_a_score_does_not_depend_on_other_test_rows():
    rng = np.random.default_rng(0)
    x, y, train, test = rng.normal(size=(30, 3)), np.arange(30) % 2 == 0, np.arange(20), np.arange(20, 30)
    spoiled, flipped = x.copy(), y ^ (np.arange(30) >= 20)
    spoiled[21:] = 1e6
    for build in (
        lambda x, y: scaled_learner(SVC(), x, y, "standard"),
        lambda x, y: design_learner(rows_of(x, y, range(30), list("abc")), y, [("a",), ("b", "c")], 0),
    ):
        assert build(x, y)(train, test)["model"][0] == pytest.approx(build(spoiled, flipped)(train, test)["model"][0])


def test_reused_members_vote_as_freshly_fitted_ones():
    x, train = np.random.default_rng(0).normal(size=(30, 3)), np.arange(20)
    for penalty, scaler, period, first, power in product((1, 9), ("standard", "minmax"), (2, 3), (20, 25), (1, 3)):
        members = {"varied": SVC(C=penalty), "linear": SVC(kernel="linear"), "narrow": SVC(gamma=5)}
        data, test = (x**power, np.arange(30) % period == 0, scaler), np.arange(first, first + 5)
        fresh = scaled_learner(MajorityVote(members), *data)(train, test)
        assert np.array_equal(vote_learner(members, *data)(train, test)["model"], fresh["model"])


@pytest.mark.parametrize(("paired", "expected"), [(False, "between"), (True, "within")])
def test_a_design_is_chosen_for_its_question(paired, expected):
    rng, y = np.random.default_rng(0), np.arange(60) % 2 == 0
    x = np.column_stack([2 * y + rng.normal(size=60) * (1 + paired), 2 * rng.normal(size=30).repeat(2) + 2.5 * y])
    rows = rows_of(x, y, np.arange(60) // 2, ["between", "within"])
    design = choose_design(rows, y, [("between",), ("within",)], 0, paired=paired)
    assert design.columns == (expected,)


def test_one_class_in_a_training_fold_is_named():
    rows = rows_of(np.zeros((3, 1)), ["a", "a", "b"], range(3))
    with pytest.raises(InputError, match="one class only"):
        cross_predict(rows, splits.leave_one_group_out(range(3)), lambda *_: {}, ("a", "b"))


def test_on_noise_only_the_published_selection_beats_chance():
    rng, codes = np.random.default_rng(0), (np.arange(31) < 15).astype(np.int64)
    accuracies = {protocol: [] for protocol in GROUPING}
    for _ in range(60):
        rows = rows_of(rng.normal(size=(31, 20)), codes, range(31), COLUMNS)
        for protocol, kept in accuracies.items():
            loop = LeaveOneOut(rows, protocol, settings_of("wpw_side"))
            scores = loop.scores(codes, loop.by_selection(codes, 3, "euclidean"), 3)
            kept.append(np.mean((scores > 0) == codes[loop.tested]))
    assert np.mean(accuracies["as-published"]) > 0.6
    assert np.mean(accuracies["subject-held-out"]) == pytest.approx(0.5, abs=0.06)


def test_t_test_selection_equals_scipys():
    x, codes = np.random.default_rng(0).normal(size=(31, 200)), np.arange(31) % 2
    expected = np.flatnonzero(stats.ttest_ind(x[codes == 0], x[codes == 1]).pvalue < 0.05)
    np.testing.assert_array_equal(significant(x, codes, 0.05), expected)


def test_the_beat_split_recognises_patients_whose_labels_mean_nothing():
    rng = np.random.default_rng(0)
    beats = rng.normal(size=(24, 50)).repeat(10, axis=0) + rng.normal(0, 0.1, (240, 50))
    labels = np.repeat(["his_area", "septum", "mitral_annulus", "left_appendage"], 60)
    rows = rows_of(beats, labels, np.arange(240) // 10, [f"beat@{i}" for i in range(50)])
    experiment = Experiment(rows, settings_of("fat_focus"))
    assert experiment.shuffled_accuracies("stage_2", "as-published").min() == 1
    assert experiment.shuffled_accuracies("stage_2", "subject-held-out").mean() < 0.35


def test_a_shuffle_that_ties_counts_against_the_score():
    assert permutation_p(0.1 + 0.2, [0.3, 0.3, 0.2]) == 0.75


def table_of(rng, subjects, rows):
    """Subjects differ from each other, and a positive one's score is higher by 1."""
    subject = np.arange(subjects).repeat(rows)
    label = subject % 2
    score = label - 0.5 + 0.8 * rng.normal(size=subjects)[subject] + 0.6 * rng.normal(size=len(subject))
    return pd.DataFrame({"subject": subject, "label": label, "predicted": (score > 0).astype(int), "score": score})


@pytest.mark.parametrize(("rows", "most"), [(1, 0.985), (5, 1)])  # Wilson's errs wide when a subject has several rows
@pytest.mark.parametrize("metric", ["accuracy", "sensitivity", "f1", "class_mean_accuracy", "auc"])
def test_an_interval_covers_the_truth_about_95_times_in_100(metric, rows, most, monkeypatch):
    monkeypatch.setattr(intervals, "RESAMPLES", 200)
    rng, truth = np.random.default_rng(0), stats.norm.cdf(1 / np.sqrt(2) if metric == "auc" else 0.5)
    found = [measure(table_of(rng, 40, rows), metric, 1) for _ in range(300)]
    assert 0.92 <= np.mean([estimate.low <= truth <= estimate.high for estimate in found]) <= most


def test_a_bootstrap_of_a_mean_is_the_normal_interval():
    x = np.random.default_rng(0).normal(size=200)
    found = intervals.bootstrap(lambda weights: np.average(x.repeat(2), weights=weights), np.arange(200).repeat(2))
    margin = 1.96 * x.std() / np.sqrt(200)
    assert found == pytest.approx((x.mean(), x.mean() - margin, x.mean() + margin, 200), abs=0.08 * margin)


def test_a_perfect_ordering_of_few_patients_is_not_certain():
    assert concordance([1, 2, 3], [0, 1, 2], list("abc")) == pytest.approx((1, 0.4385, 1, 3), abs=1e-4)
    assert concordance(range(40), [0] * 38 + [1] * 2, range(40)).low < 0.7
