"""`list_tasks`, `load_task` and `evaluate`, as a researcher would call them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from feature_rows import feature_rows, made_up_task
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from ecgrepro import InputError, evaluate, list_tasks, load_task
from ecgrepro._runtime.paths import HOME
from ecgrepro.io.formats import bard
from ecgrepro.io.output import read_table
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.simulate.rhythms import pre_excitation
from ecgrepro.studies.af_termination.methods.paper import build_vote
from ecgrepro.studies.paf_prediction.holter import read_holter
from ecgrepro.studies.paf_prediction.methods.paper import build_svm
from ecgrepro.studies.paf_prediction.settings import HolterSettings

pytestmark = pytest.mark.xdist_group("evaluate")


@pytest.fixture(scope="module")
def task():
    made = made_up_task("wpw_side", feature_rows("wpw_side", effect=1))
    made.method_names.remove("forest")  # it takes most of the time
    return made


def test_every_task_says_what_its_labels_mean_and_what_it_cannot_show():
    tasks = list_tasks().set_index("name")
    assert {"af_termination/set_a", "paf_prediction/afpdb", "wpw_side/ptbxl_wpw"} <= set(tasks.index)
    assert (tasks[["question", "meaning", "limits", "protocol"]].map(len) > 20).all(axis=None)


@pytest.mark.parametrize("estimator", [RandomForestClassifier(5), GaussianNB(), ForwardSelectionKNN(3)], ids=type)
def test_any_classifier_is_scored_beside_ours(task, estimator):
    result = evaluate(estimator, task, shuffles=0)
    assert result.value == (result.predictions["label"] == result.predictions["predicted"]).mean() > 0.7
    table = result.comparison.set_index("method").drop(index="yours")
    assert {"paper", "rule", "logistic"} <= set(table.index)
    np.testing.assert_allclose(table["difference"], result.score - table["score"], atol=1e-12)
    assert f"{len(table)} comparisons were made" in str(result)


def test_our_slow_methods_are_left_out_of_a_huge_cohort_and_the_result_says_so(task, monkeypatch):
    monkeypatch.setattr("ecgrepro.benchmark.scoring._MOST_ROWS", 35)
    result = evaluate(GaussianNB(), task, shuffles=0)
    assert result.comparison["method"].tolist() == ["yours", "best", "rule"]
    assert "too slow on 36 rows" in str(result)


def test_the_shuffle_test_tells_an_effect_from_noise(task):
    noise = np.random.default_rng(0).normal(size=(len(task.table), 3))
    found, nothing = (evaluate(GaussianNB(), task, features, shuffles=19) for features in ("paper", noise))
    assert found.p_value == 0.05 < nothing.p_value
    assert "With 19 shuffles of the labels" in str(found)
    assert "'yours' is worse than best" in str(nothing)
    assert "<td>paper</td>" in found._repr_html_()
    assert found.plot().axes


def test_a_table_of_features_is_matched_by_record_and_its_label_column_is_ignored(task):
    table = task.table.assign(x=(task.table["label"] == "left") + np.sin(task.table.index) / 9).sample(
        frac=1, random_state=0
    )
    assert evaluate(LogisticRegression(), task, table, shuffles=0).value == 1
    assert evaluate(LogisticRegression(), task, table.assign(x=0.0), shuffles=0).value <= 0.5


@pytest.mark.parametrize(
    ("estimator", "features", "cause"),
    [
        (LinearRegression(), "paper", "must be a scikit-learn classifier"),
        (GaussianNB, "paper", "must be a scikit-learn classifier"),
        (GaussianNB(), "papr", "did you mean 'paper'"),
        (GaussianNB(), np.zeros((5, 2)), "have 5 rows"),
        (GaussianNB(), pd.DataFrame({"x": ["a"] * 36}), "'x' is not a real number"),
        (GaussianNB(), pd.DataFrame({"x": range(36)})[::-1], "out of order"),
    ],
)
def test_a_wrong_argument_is_named(task, estimator, features, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(estimator, task, features)


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sides = ["left", "right"] * 4
    for n, side in enumerate(sides):
        bard.write(pre_excitation(n, f"{side}_lateral", 6, 250, 0.3).record, tmp_path / f"p{n}.txt")
    (tmp_path / "mine.csv").write_text(
        "file,subject,label\n" + "".join(f"p{n}.txt,{n},{side}\n" for n, side in enumerate(sides))
    )


def test_other_processes_check_and_measure_a_cohort_alike(lab, tmp_path, monkeypatch):
    alone = load_task("wpw_side/ptbxl_wpw", cohort="mine.csv")
    features = alone.features
    monkeypatch.chdir(tmp_path / "work")
    # As in a worker, the function and each item are copies.
    for module in ("benchmark.loading", "pipeline.cohorts"):
        monkeypatch.setattr(f"ecgrepro.{module}.process_map", lambda *call: map(*pickle.loads(pickle.dumps(call))))
    shared = load_task("wpw_side/ptbxl_wpw", cohort="../mine.csv")
    assert shared.tested.entries == alone.tested.entries
    pd.testing.assert_frame_equal(shared.features, features)


def test_the_cache_of_our_predictions_follows_the_seed(lab):
    task = load_task("wpw_side/ptbxl_bundle_branch", cohort="mine.csv")
    first, other, again = (task.our_predictions("forest", seed)["score"].tolist() for seed in (0, 1, 0))
    assert first == again != other


def test_the_cache_of_features_follows_their_settings(lab, tmp_path):
    usual = load_task("wpw_side/ptbxl_wpw", cohort="mine.csv").features
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("wpw_side: {features: {recurrence_rate: 0.3}}")
    task = load_task("wpw_side/ptbxl_wpw", cohort="mine.csv")
    assert not task.features.equals(usual)
    assert "wpw_side.features.recurrence_rate: 0.3" in repr(task)


def test_a_users_cohort_is_cached_until_a_file_changes_or_the_cache_is_damaged(lab, tmp_path):
    def features():
        return load_task("wpw_side/ptbxl_wpw", cohort="mine.csv").features

    first = features()
    [cache] = tmp_path.glob("work/tasks/*/features.npz")
    written = cache.stat().st_mtime_ns
    pd.testing.assert_frame_equal(features(), first)
    assert cache.stat().st_mtime_ns == written
    cache.write_bytes(cache.read_bytes()[:500])
    pd.testing.assert_frame_equal(features(), first)
    bard.write(pre_excitation(99, "left_lateral", 6, 250, 0.3).record, tmp_path / "p0.txt")
    assert not features().equals(first)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("name", "claim", "estimator"),
    [
        ("af_termination/set_a", "set_a", make_pipeline(StandardScaler(), build_vote({}))),
        ("paf_prediction/afpdb", "accuracy_5min", make_pipeline(MinMaxScaler(), build_svm({}))),
    ],
    ids=["af", "paf"],
)
def test_a_papers_own_estimator_reproduces_its_row_of_the_claims(mirror, tmp_path, monkeypatch, name, claim, estimator):
    monkeypatch.chdir(tmp_path)
    task = load_task(name)
    result = evaluate(estimator, task, shuffles=0)
    claims = read_table(HOME / "results/claims.tsv").query("method == 'paper' and protocol == 'subject-held-out'")
    [row] = claims[claims["claim"] == claim].itertuples()
    assert (result.value, result.low, result.high) == pytest.approx((row.value, row.low, row.high), abs=1e-5)


def test_each_task_tests_as_many_patients_as_it_declares():
    ranked = read_table(HOME / "results/leaderboard.tsv").query("method == 'paper'").set_index("task")["subjects"]
    assert ranked.to_dict() == list_tasks().set_index("name")["patients"].to_dict()


def test_the_onset_windows_are_those_that_the_annotations_give(mirror):
    settings = HolterSettings()
    for file, rows in read_table(HOME / "config/cohorts/ltafdb_onsets.tsv").groupby("file"):
        holter, ends = read_holter(mirror / file, settings), rows.groupby("label")["end"]
        np.testing.assert_allclose(ends.get_group("pre-onset").astype(float), holter.onsets(1800), atol=0.01)
        np.testing.assert_allclose(ends.get_group("distant").astype(float), holter.distant_ends(1800, settings))
