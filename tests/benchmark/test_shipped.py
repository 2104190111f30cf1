"""What ships with the frozen tasks, and the check that keeps it fresh."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from feature_rows import QUICK, feature_rows
from sklearn.naive_bayes import GaussianNB

from ecgrepro import evaluate
from ecgrepro.benchmark import shipped
from ecgrepro.benchmark.leaderboard import our_rows
from ecgrepro.benchmark.task import Cohort, Task
from ecgrepro.evaluation.printing import SCORE
from ecgrepro.io.cohort import Entry

ROWS = feature_rows("paf_prediction", subjects=12)


def public_task(name="afpdb", rows=ROWS, features=None):
    rows = rows.assign(label=np.where(rows["label"] == "normal", "normal", "pre-onset"))
    who = rows.drop_duplicates("record")[["record", "subject", "recording", "label", "split"]]
    entries = [Entry(f"{row['record']}.hea", "", **row) for row in who.to_dict("records")]
    task = Task(
        "paf_prediction", name, [Cohort("afpdb", "paper", entries, features or rows.copy)], QUICK["paf_prediction"]
    )
    task.method_names = ["paper", "logistic"]
    return task


@pytest.fixture(params=["afpdb", "afpdb_onset"])
def packed(request, tmp_path, monkeypatch):
    """A task, the runs that were shipped for it, and their packed file. The paper's method has been repeated."""
    monkeypatch.setattr(shipped, "FOLDER", tmp_path / "package")
    runs = (task := public_task(request.param)).predictions_of_ours(0)
    again = task.our_predictions("paper", 1)
    runs["paper"] = pd.concat([runs["paper"].assign(repeated=False), again.assign(repeated=True)], ignore_index=True)
    shipped.pack([task], {task.name: runs}, path := tmp_path / "frozen.json.gz")
    assert shipped.shipping_faults([path])
    shipped.ship([path])
    assert not shipped.shipping_faults([path])
    return task, runs, path


def test_a_frozen_task_shows_the_leaderboards_numbers_and_computes_no_features(packed, tmp_path):
    task, runs, _ = packed
    frozen = public_task(task.declared.name, features=lambda: pytest.fail("the features were computed"))
    frozen.shipped = shipped.shipped_for(frozen)
    result = evaluate(GaussianNB(), frozen, shuffles=0)
    ranked = our_rows([task], {task.name: {name: own.assign(kind="ours") for name, own in runs.items()}})
    shown, listed = (
        rows.set_index("method").loc[list(runs), [*SCORE, "value"]] for rows in (result.comparison, ranked)
    )
    np.testing.assert_allclose(shown, listed)
    assert result.score == evaluate(GaussianNB(), task, shuffles=0, baselines=False).score
    assert evaluate(GaussianNB(), frozen.development(), shuffles=0, baselines=False).score == result.score
    entries = shipped.shipped_entries("paf_prediction", "afpdb", tmp_path)
    assert entries == [replace(entry, path=str(tmp_path / entry.file)) for entry in task.tested.entries]


def test_other_splits_or_records_do_not_get_the_shipped_predictions(packed):
    task, _, _ = packed
    task.shipped = shipped.shipped_for(task)
    assert "run once on these splits" in str(evaluate(GaussianNB(), task, shuffles=0, seed=1))
    assert not shipped.shipped_for(public_task(task.declared.name, ROWS[ROWS["record"] != "r0"])).runs


def test_the_check_names_what_is_stale_and_overlooks_the_last_digits(packed):
    task, runs, path = packed

    def faults(task=task, **changed):
        shipped.pack([task], {task.name: runs | changed}, path)
        return " ".join(shipped.shipping_faults([path]))

    def scaled(factor):
        return public_task(task.declared.name, ROWS.apply(lambda x: x * factor if x.dtype == float else x))

    assert not faults(scaled(1 + 3e-6), logistic=runs["logistic"].assign(score=lambda own: own["score"] + 1e-9))
    assert "the features of" in faults(scaled(1.01))
    assert "predictions of 'logistic'" in faults(logistic=runs["logistic"].assign(predicted=task.classes[0]))
    is_named = "'logistic'" in faults(logistic=runs["logistic"].assign(score=lambda own: -own["score"]))
    assert is_named == (task.metric == "auc")
    assert "the task paf_prediction" in faults(public_task(task.declared.name, ROWS[ROWS["record"] != "r0"]))
