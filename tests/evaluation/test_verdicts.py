"""Chance, findings, controls, and the other evidence behind a verdict."""

import re

import numpy as np
import pandas as pd
import pytest
from feature_rows import rows_of
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC

from ecgrepro import detect_beats, read_record
from ecgrepro._runtime.paths import HOME
from ecgrepro.evaluation import checks as controls
from ecgrepro.evaluation.controls import run_controls
from ecgrepro.evaluation.events import BEAT_SYMBOLS
from ecgrepro.evaluation.metrics import chance_of, measure
from ecgrepro.evaluation.predictions import CLAIM_COLUMNS
from ecgrepro.evaluation.sweeps import summary
from ecgrepro.evaluation.verdicts import judge
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.models.stored import load_model, score, shipped_path, staleness, store
from ecgrepro.studies.af_termination.outside import threshold_learner
from ecgrepro.studies.catalog import published_claims
from ecgrepro.studies.fat_focus.claims import BEAT_SPLIT
from ecgrepro.studies.fat_focus.controls import held_out_accuracy
from ecgrepro.studies.fat_focus.experiment import Experiment
from ecgrepro.studies.fat_focus.settings import EvaluationSettings as TachycardiaSettings
from ecgrepro.studies.paf_prediction.methods.paper import degeneracy, median_kernel
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings as PafSettings
from ecgrepro.studies.wpw_side import shuffles
from ecgrepro.studies.wpw_side.promise import by_size, draw_cohorts
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings


def judged(study, claim, value, low, high, chance, kind="paper"):
    estimates = pd.DataFrame(
        [(claim, "paper", "as-published", "accuracy", value, low, high, 30, chance)], columns=CLAIM_COLUMNS
    )
    return judge(estimates, published_claims(), study, "some", kind).iloc[0]


def test_a_finding_is_made_from_its_row():
    assert judged("af_termination", "set_a", 0.6, 0.42, 0.75, 0.53)["finding"] == (
        "Accuracy is 60% (95% interval 42–75%, 30 subjects): not distinguishable from chance (53%), "
        "and below the published 100%."
    )
    assert judged("wpw_side", "lo_sfs", 0.9, 0.7, 0.97, 0.65, "simulated")["finding"].startswith(
        "On simulated patients"
    )


@pytest.mark.parametrize(
    ("low", "high", "expected"), [(0.6, 0.95, "consistent"), (0.4, 0.95, "inconclusive"), (0.6, 0.9, "not reproduced")]
)
def test_a_verdict_follows_the_interval_and_not_the_point(low, high, expected):
    assert judged("af_termination", "segments", 0.8, low, high, 0.5)["verdict"] == expected


@pytest.mark.parametrize(
    ("low", "high", "expected"), [(0.6, 0.9, "consistent"), (0.4, 0.7, "inconclusive"), (0.1, 0.4, "not reproduced")]
)
def test_a_stated_range_is_tested_and_no_figure_is_invented(low, high, expected):
    row = judged("time_vcg", "t_axis", (low + high) / 2, low, high, 1 / 6)
    assert row["verdict"] == expected
    assert published_claims().query("study == 'time_vcg'")["published"].isna().all()
    assert "no figure" in judged("time_vcg", "qrs_axis", 0.9, low, high, 0.5)["finding"]


@pytest.mark.parametrize("metric", ["sensitivity", "specificity", "positive_predictivity", "f1", "class_mean_accuracy"])
def test_chance_is_what_guessing_scores(metric):
    rng = np.random.default_rng(0)
    label = rng.choice(["a", "b"], 20_000, p=[0.7, 0.3])
    table = pd.DataFrame({"subject": np.arange(len(label)), "label": label, "predicted": rng.permutation(label)})
    assert chance_of(table, metric, "b") == pytest.approx(measure(table, metric, "b").value, abs=0.015)
    assert chance_of(table, "accuracy") == measure(table.assign(predicted="a"), "accuracy").value


@pytest.mark.parametrize(
    ("effect", "leaks", "failed"), [(1.5, False, []), (0, False, ["positive"]), (1.5, True, ["negative"])]
)
def test_controls_fail_on_a_blind_method_and_on_a_leak(effect, leaks, failed):
    rng, is_left = np.random.default_rng(0), np.arange(120) >= 60
    beats = (
        rng.normal(size=(24, 30)).repeat(5, axis=0)
        + rng.normal(0, 0.1, (120, 30))
        + effect * np.outer(is_left, np.arange(30) < 15)
        + effect * np.outer(~is_left, np.arange(30) >= 15)
    )
    rows = rows_of(beats, np.where(is_left, "left", "right"), np.arange(120) // 5, [f"beat@{i}" for i in range(30)])
    settings = TachycardiaSettings(folds=3)

    def accuracy(own):
        if leaks:
            return Experiment(own, settings).score(BEAT_SPLIT, "as-published", own["label"].to_numpy())
        return held_out_accuracy(own, settings)

    table = run_controls(rows, accuracy, "an effect", 0).assign(study="s", reading="r", required=True)
    assert [re.search(r"the (\w+) control", fault)[1] for fault in controls.failures(table)] == failed


def test_the_most_generous_reading_is_never_a_degenerate_one():
    rows = pd.DataFrame(
        {
            "variant": [1, 2, 3],
            "value": [0.6, 0.7, 0.95],
            "default": [True, False, False],
            "degenerate": [None, None, "flat"],
        }
    )
    [row] = summary(rows.assign(claim="c", method="paper", protocol="p", published=0.9, verdict=""), ["c"]).itertuples()
    assert (row.default, row.most_generous, row.degenerate, row.short_by) == (0.6, 0.7, 1, pytest.approx(0.2))


def test_the_kernels_usual_value_equals_scikit_learns_and_shows_degeneracy():
    x = np.random.default_rng(0).normal(size=(42, 10))
    kernel = rbf_kernel(x, gamma=1 / (2 * 0.9**2))[np.triu_indices(42, 1)]
    assert median_kernel(x, PafSettings(scaler="none")) == pytest.approx(np.median(kernel))
    assert [bool(degeneracy(x, PafSettings(scaler=name))) for name in ("standard", "minmax")] == [True, False]


def test_on_noise_the_whole_search_scores_above_any_one_reading():
    rng, codes, settings = (
        np.random.default_rng(0),
        (np.arange(31) < 15).astype(np.int64),
        EvaluationSettings(permutations=20),
    )
    loops = {
        name: LeaveOneOut(rows_of(rng.normal(size=(31, 20)), codes, range(31), COLUMNS), "as-published", settings)
        for name in ("one_beat", "three_beats", "strip")
    }
    fakes = shuffles.shuffled_labels(codes, np.arange(31), settings)
    table = shuffles.search_accuracies(loops, fakes, settings)
    assert table["lo_sfs"].tolist() == [loops["one_beat"].accuracy(fake, 3) for fake in fakes]
    assert table[shuffles.WHOLE_SEARCH].mean() > table["lo_sfs"].mean() + 0.08


def test_four_errors_of_31_reach_the_published_figure():
    null = pd.DataFrame({"p": [27 / 31, 26 / 31]})
    assert shuffles.permutation_test({"p": 0.5}, null, 0.87, 31)["share_reaching_published"].item() == 0.5


def test_a_threshold_comes_from_the_training_rows_alone():
    x, ends = np.array([4.0, 5, 7, 8, 5.9, 6.1]), np.array([True, True, False, False, False, True])
    assert threshold_learner(x, ends)(np.arange(4), np.array([4, 5]))["model"] == pytest.approx([0.1, -0.1])


@pytest.mark.parametrize("kernel", ["linear", "poly"])
def test_the_other_kernels_are_stored_whole(kernel):
    x = np.random.default_rng(0).normal(size=(30, 4))
    model = SVC(kernel=kernel, coef0=1).fit(x, x[:, 0] > x[:, 1] ** 2 - 1)
    np.testing.assert_allclose(score(store(model), x), model.decision_function(x))


def test_each_aftdb_minute_has_the_rr_series_of_its_source_and_of_no_other(mirror):
    cohort = pd.read_csv(HOME / "config/cohorts/aftdb.tsv", sep="\t")
    holters = {}
    for subject in cohort["subject"].unique():
        samples, symbols = read_annotations(mirror / f"ltafdb/1.0.0/{subject.removeprefix('ltafdb-')}.hea", "atr")
        holters[subject] = samples[np.isin(symbols, BEAT_SYMBOLS)]

    def share_matched(beats, subject, second):
        """At the best shift within a minute, how many beats fall within two samples of an annotated one."""
        near = holters[subject][np.abs(holters[subject] - 128 * second) < 128 * 120]
        shifts = np.bincount((near[:, None] - beats + 128 * (240 - second)).ravel(), minlength=5)
        return np.convolve(shifts, np.ones(5)).max() / len(beats)

    for row, other in zip(cohort.itertuples(), np.roll(cohort["subject"], 7), strict=True):
        beats, second = (
            detect_beats(read_record(mirror / row.file).signal, 128),
            int(re.search(r"(\d+) s", row.note)[1]),
        )
        assert share_matched(beats, row.subject, second) > 0.8, row.file
        assert other == row.subject or share_matched(beats, other, second) < 0.7, row.file
    learning = set(cohort.query("split == 'train'")["subject"])
    assert set(cohort.query("split == 'b'")["subject"]) <= learning


@pytest.mark.parametrize(("effect", "delivered"), [(0, 0.5), (6, 1)])
def test_on_noise_the_protocol_promises_what_it_cannot_deliver(effect, delivered):
    x, is_left = np.random.default_rng(0).normal(size=(70, 20)), np.arange(70) % 2 == 0
    x[:, :2] += effect * is_left[:, None]
    draws = draw_cohorts(rows_of(x, np.where(is_left, "left", "right"), range(70), COLUMNS), EvaluationSettings(), 30)
    row = by_size(draws).set_index("patients").loc[31]
    assert row["delivered"] == pytest.approx(delivered, abs=0.06)
    assert row["promised"] > 0.6


def test_a_shipped_model_is_stale_when_its_settings_or_weights_change():
    shipped = load_model(shipped_path("paf_prediction", "best"))
    moved = shipped["classifier"] | {"from_times": shipped["classifier"]["from_times"] | {"bias": 9}}
    assert staleness(shipped, shipped) == ""
    assert "ectopic" in staleness(shipped, shipped | {"settings": shipped["settings"] | {"ectopic": "remove"}})
    assert "scores differ" in staleness(shipped, shipped | {"classifier": moved})
