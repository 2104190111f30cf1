"""The leaderboard's shortcuts, and the scores that other groups published."""

import numpy as np
import pytest
from feature_rows import feature_rows, made_up_task

from ecgrepro.benchmark.leaderboard import our_rows
from ecgrepro.benchmark.shortcuts import properties, shortcut_runs
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.record import Record
from ecgrepro.simulate.rhythms import sinus_rhythm


def recorded(record, gain, noise=0.0, seed=0):
    signal = record.signal + np.random.default_rng(seed).normal(0, noise, record.signal.shape)
    return Record(np.round(signal * gain) / gain, record.fs, record.leads)


@pytest.fixture(scope="module")
def task(sinus):
    """A task whose label is given away by the recorder's gain."""
    task = made_up_task("af_termination", feature_rows("af_termination"))
    records = [recorded(sinus.record, 200 if label == "T" else 1000) for label in task.table["label"]]
    task.records = lambda: iter(records)
    return task


def test_a_records_properties_are_those_that_it_was_made_with():
    record = sinus_rhythm(3, 90).record
    quiet, noisy = (properties(recorded(record, 4000, noise)) for noise in (0.05, 0.1))
    assert np.exp(quiet["gain"]) == pytest.approx(4000)
    assert np.exp(noisy["noise_level"] - quiet["noise_level"]) == pytest.approx(2, rel=0.05)
    assert quiet["mean_rate"] == pytest.approx(90, abs=2)
    assert properties(Beats(np.arange(0, 900, 0.75), 900)) == {"mean_rate": pytest.approx(80)}


def test_a_label_that_the_gain_gives_away_is_found(task):
    rows = our_rows([task], {task.name: shortcut_runs(task)}).set_index("method")
    assert rows.loc["gain", ["kind", "score"]].tolist() == ["shortcut", 1]
    assert rows.loc["gain", "score_low"] < rows.loc["gain", "low"]
    assert "published" not in set(rows["kind"])


def test_a_property_that_every_record_shares_gets_no_row(task, monkeypatch):
    monkeypatch.setattr(task, "records", lambda: [Beats(np.arange(60.0), 60)] * len(task.table))
    assert shortcut_runs(task) == {}


def test_entrants_stand_beside_their_own_test_set_with_no_interval(task, monkeypatch):
    runs = {task.name: shortcut_runs(task)}
    monkeypatch.setattr(task, "tested", task.tested._replace(name="aftdb", kind="paper"))
    rows = our_rows([task], runs).query("kind == 'published'").set_index("method")
    assert rows.loc["Petrutiu", "score"] == 29 / 30
    assert rows["score_low"].isna().all()
    assert rows["source"].str.contains("best of several").all()
