"""A task's version, its splits and its development set, and the scoring of predictions that were made on them."""

import re

import numpy as np
import pandas as pd
import pytest
from feature_rows import feature_rows, made_up_task
from sklearn.linear_model import LogisticRegression
from small_tasks import NAMES, NOISE, Y, answers, changed, entries_of, scored, small_task, task_with_test_set

from ecgrepro import InputError, InputWarning, list_tasks, load_task, score_predictions
from ecgrepro._runtime.paths import HOME
from ecgrepro.io.cohort import Entry

# A published score names one of these. Change one only if the task's records, labels, splits or metric must change.
VERSIONS = {
    "af_termination/set_a": "6fc8a2ad",
    "af_termination/set_b": "9f4b8686",
    "paf_prediction/afpdb": "7ba304ca",
    "paf_prediction/afpdb_onset": "572b3b3e",
    "paf_prediction/event_1": "7147a8f7",
    "paf_prediction/event_2": "f86a90e3",
    "paf_prediction/ltafdb": "f807e137",
    "time_vcg/t_waves": "2f9d5176",
    "wpw_side/ptbxl_wpw": "68d7d33b",
    "wpw_side/bundle_branch": "b64fa6b1",
    "wpw_side/ptbxl_bundle_branch": "a1795241",
    "fat_focus/bundle_branch": "d76860f2",
}
FEATURES = NOISE.assign(a=NOISE["a"] + Y, record=NAMES)


def test_each_public_task_keeps_its_version_whatever_the_local_settings(mirror, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(
        "data_dir: elsewhere\nseed: 5\npaf_prediction: {evaluation: {folds: 3, svm: {C: 99}}, features: {unknown: 1}}"
    )
    tasks = {name: load_task(name) for name in list_tasks()["name"]}
    assert {name: task.version for name, task in tasks.items()} == VERSIONS
    afpdb = tasks["paf_prediction/afpdb"]
    assert afpdb.settings == afpdb.study.evaluation({})
    assert (tmp_path / "elsewhere/afpdb").is_dir()
    assert np.array_equal(*next(afpdb.records()).signal[-2:])


def test_the_version_follows_the_records_labels_splits_and_metric():
    entries, by_auc = entries_of(), small_task()
    by_auc.metric = "auc"
    others = [entries[1:], changed(entries, 0, sha256="x"), changed(entries, 0, label="paf")]
    others += [changed(entries, 0, subject="s1"), entries_of(splits=("train", "test"))]
    tasks = [small_task(), by_auc, small_task(folds=3), *(small_task(entries=own) for own in others)]
    assert len({task.version for task in tasks}) == len(tasks)
    assert small_task(entries=changed(entries, 0, path="/moved")).version == tasks[0].version


def test_the_splits_are_those_of_evaluate_and_keep_patients_apart():
    crossed, shared = small_task(entries=entries_of(a_patient=2), repeats=2), task_with_test_set(a_patient=4)
    for task in (crossed, shared):
        splits, keys = task.splits(3).merge(task.table), ["repeat", "fold", "record"]
        assert (splits.groupby(["repeat", "fold", "subject"])["role"].nunique() == 1).all()
        tested = splits.query("role == 'test'")[keys].to_numpy().tolist()
        assert tested == answers(LogisticRegression(), FEATURES, task, 3)[keys].to_numpy().tolist()
    assert shared.table["note"].str.contains("splits()", regex=False).all()
    assert "6 of the tested patients also have learning records" in repr(shared)
    assert "note" not in crossed.table


def test_development_holds_the_learning_rows_alone():
    task = made_up_task("af_termination", feature_rows("af_termination", tested=6))
    development, learning = task.development(), set(task.table.query("split == 'train'")["record"])
    assert set(development.splits()["record"]) == set(development.features["record"]) == learning
    assert set(development.our_predictions("best", 0)["record"]) == learning
    assert development.version != task.version
    assert "very patients that it scores" in repr(small_task().development())


def test_what_a_method_of_ours_learns_beyond_the_task_is_said():
    rows = feature_rows("af_termination")
    task = made_up_task("af_termination", rows.assign(label=rows["label"].mask(rows["subject"] == "s1", "S")))
    assert task.further_training("best").startswith("learns to tell N from S or T, with 2 records")
    assert task.further_training("paper") == task.further_training("forest") == ""


def test_a_large_cohort_gets_ten_folds_and_says_so():
    for patients, folds in ((100, 100), (101, 10)):
        entries = [Entry("", "", f"s{n}", ("left", "right")[n % 2], record=f"r{n}") for n in range(patients)]
        task = small_task("ptbxl_wpw", entries, "wpw_side")
        assert task.splits()["fold"].nunique() == folds
        assert ("ten folds take the place" in task.protocol) == (folds == 10)
    assert "ten folds take the place" in str(scored(LogisticRegression(), np.sin(np.arange(patients)), task))


def made_elsewhere(task):
    """Return a logistic model's probabilities, by a loop over `splits()` that owes nothing to the runner."""
    x, y, tables = FEATURES.set_index("record"), pd.Series(Y, NAMES), []
    for (repeat, _), rows in task.splits().groupby(["repeat", "fold"]):
        train, test = (rows["record"][rows["role"] == role] for role in ("train", "test"))
        scores = LogisticRegression().fit(x.loc[train], y[train]).predict_proba(x.loc[test])[:, 1]
        tables.append(pd.DataFrame({"repeat": repeat, "record": test.astype(int), "score": scores}))
    return pd.concat(tables).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "task",
    [
        small_task(repeats=2),
        task_with_test_set(a_patient=4),
        small_task("afpdb_onset", entries_of(("normal", "pre-onset"))),
    ],
    ids=["repeats", "test_set", "auc"],
)
def test_predictions_that_were_made_elsewhere_score_as_evaluate_does(task):
    ours = scored(LogisticRegression(), FEATURES, task, shuffles=9 * task.has_test_set)
    theirs = score_predictions(task, made_elsewhere(task), baselines=False, shuffles=9)
    assert 0.5 < ours.score < 1
    pd.testing.assert_frame_equal(theirs.metrics, ours.metrics)
    assert theirs.shuffled == ours.shuffled


def test_predictions_may_be_classes_or_margins_and_may_be_repeated():
    task = task_with_test_set()
    table = made_elsewhere(task).drop(columns="repeat")
    calls = table.assign(predicted=np.where(table["score"] > 0.5, "paf", "normal")).drop(columns="score")
    flipped = table.assign(score=1 - table["score"], repeat=1)
    forms = [table, calls, table.assign(score=table["score"] * 9 - 4.5), pd.concat([table.assign(repeat=0), flipped])]
    *same, both = (score_predictions(task, form, baselines=False, shuffles=0).score for form in forms)
    assert len(set(same)) == 1
    assert both == pytest.approx(0.5) != same[0]
    with pytest.warns(InputWarning, match="All are on one side"):
        score_predictions(task, table.assign(score=table["score"] * 100), baselines=False, shuffles=0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t[(t["record"] != 107) | (t["repeat"] == 0)], "missing: 107 in repeat 1$"),
        (lambda t: t[t["repeat"] == 0], "missing: .* in repeat 1"),
        (lambda t: pd.concat([t, t[t["record"] == 103]]), "doubled: 103 in repeat"),
        (lambda t: t.replace({"record": {101: 999}}), "unknown: 999"),
        (lambda t: t.assign(fold=t["record"] % 2), "in other folds"),
        (lambda t: t.assign(label="paf"), "with another label"),
        (lambda t: t.assign(score=t["score"].mask(t["record"] == 102)), "`score` of 102 is no finite number"),
        (lambda t: t.assign(predicted="yes"), "`predicted` must be normal or paf"),
        (lambda t: t.assign(predicted=t["score"] < 0.5), "must be higher for paf"),
        (lambda t: t.drop(columns="score"), "need one column `record`, and one `score`"),
    ],
)
def test_faulty_predictions_are_named(change, cause):
    task = small_task(repeats=2)
    table = task.splits().query("role == 'test'")[["repeat", "record"]].astype(int)
    with pytest.raises(InputError, match=cause):
        score_predictions(task, change(table.assign(score=np.linspace(0, 1, len(table)))))


def test_predictions_for_learning_records_are_refused():
    with pytest.raises(InputError, match=f"not tested, so to be left out: {NAMES[0]}"):
        score_predictions(task_with_test_set(), pd.DataFrame({"record": NAMES, "predicted": Y}))


def test_the_manuals_worked_example_runs(mirror, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    manual = (HOME / "docs/your_method.md").read_text(encoding="utf-8")
    exec(re.search(r"## A worked example.*?```python\n(.*?)```", manual, re.DOTALL)[1], names := {})
    shown = capsys.readouterr().out
    for words in (names["task"].version, "p_adjusted", r"\begin{tabular}", "We scored the method", "@misc{aftdb"):
        assert words in shown
    assert {path.name for path in tmp_path.glob("waves.*")} == {"waves.json", "waves.pdf"}
