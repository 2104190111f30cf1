"""`predict` as a batch tool."""

import shlex
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import printed_rows, write

from ecgrepro import Beats, Record
from ecgrepro.io.download import sha256
from ecgrepro.io.output import write_json
from ecgrepro.models.stored import load_model, shipped_path
from ecgrepro.plots.evidence import scores_over_time
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.simulate.rhythms import focal_tachycardia, pre_excitation, sinus_rhythm
from ecgrepro.studies.af_termination.premises import rhythm_doubts

pytestmark = pytest.mark.filterwarnings("always::ecgrepro.InputWarning")
RNG = np.random.default_rng(0)
SINUS = 0.9 + 0.03 * np.sin(np.arange(700) / 1.5) + RNG.normal(0, 0.01, 700)
AF = 0.3 + RNG.gamma(4, 0.08, 700)
BEST = ("paf_prediction", "--method", "best")


@pytest.fixture
def predict(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return partial(printed_rows, capsys, "predict")


@pytest.mark.parametrize("options", [(), ("--every", 600)])
def test_a_bad_file_gets_a_row_and_the_others_their_answers(predict, options):
    files = "gone.txt", write("a.txt", SINUS), write("short.txt", SINUS[:50])
    rows, said = predict(*BEST, *files, *options, "--plot", "a.png", status=1)
    assert [(row["file"], row["status"]) for row in rows] == list(
        zip(files, ["unreadable", "ok", "unreadable"], strict=True)
    )
    assert (rows[0]["doubts"], rows[0]["label"], rows[0]["score"]) == ("no such file", "", "")
    assert "too short" in rows[2]["doubts"]
    assert said.count("error: ") == 2
    assert Path("a.png").is_file()


def test_a_stretch_is_answered_as_if_it_were_a_file(predict):
    record = fibrillation(1, 0, 6, seconds=100)[0]
    part = Record(record.signal[round(10 * record.fs) : round(80 * record.fs)], record.fs, record.leads)
    rule = "af_termination", "--method", "rule"
    (whole, alone), _ = predict(*rule, write("a.csv", record), write("b.csv", part))
    (stretch,), _ = predict(*rule, "a.csv", "--start", 10, "--seconds", 70)
    assert stretch["score"] == alone["score"] != whole["score"]
    assert [row["time"] for row in predict(*rule, "a.csv", "--start", 10, "--every", 40)[0]] == ["50", "90"]
    assert "outside its 100 s" in predict(*rule, "a.csv", "--start", 200, status=1)[0][0]["doubts"]


def test_keep_unfit_gives_the_label_and_keeps_the_status(predict):
    (refused,), (kept,) = (predict(*BEST, write("a.txt", AF), *flag)[0] for flag in ((), ("--keep-unfit",)))
    assert (refused["label"], bool(kept["label"]), kept["status"]) == ("", True, "not applicable")


def test_keep_unfit_gives_a_site_without_a_readable_p_wave(predict):
    record = sinus_rhythm(1, 75, fs=250, variation=0.1).record
    teeth = 0.2 * (5 * np.arange(len(record.signal)) / 250 % 1 - 0.5)
    flutter = record.signal + np.outer(teeth, [0, -1, -1, 0.5, 0.5, -1, 0.5, 0, 0, 0, 0, 0])
    words = "fat_focus", "--method", "rule", write("a.csv", Record(flutter, record.fs, record.leads))
    (refused,), (kept,) = (predict(*words, *flag)[0] for flag in ((), ("--keep-unfit",)))
    assert (refused["site"], bool(kept["site"]), kept["status"]) == ("", True, "not applicable")


@pytest.mark.parametrize(("even_beats", "is_refused"), [(0, False), (17, True)])
def test_af_must_last_to_the_end(even_beats, is_refused):
    times = np.cumsum(np.r_[AF[:90], SINUS[:even_beats]])
    doubts = rhythm_doubts(Beats(times, times[-1] + 0.2).between(times[-1] - 60, np.inf))
    assert [(doubt.rules_out, "it ends about 16 s before" in doubt.text) for doubt in doubts] == [
        (True, True)
    ] * is_refused


def test_a_real_episode_that_has_ended_gets_no_answer(predict, samples):
    (row,), _ = predict("af_termination", "--method", "rule", samples / "cpsc2021/data_92_19.hea", "--seconds", 330)
    assert (row["status"], row["label"]) == ("not applicable", "")
    assert "does not last to the end" in row["doubts"]


def test_that_af_is_about_to_stop_is_said_with_its_caveat(predict):
    files = [write(f"{hz}.csv", fibrillation(1, 0, hz)[0]) for hz in (4.6, 7.5)]
    rows, _ = predict("af_termination", "--method", "rule", *files)
    assert [(row["label"], "paroxysmal" in row["meaning"]) for row in rows] == [("T", True), ("N", False)]


def test_over_time_a_files_warnings_are_said_once_and_reach_every_row(predict):
    record = fibrillation(1, 0, 7, seconds=120)[0]
    write("a.csv", Record(record.signal * [1, 0], record.fs, record.leads))
    rows, said = predict("af_termination", "--method", "rule", "a.csv", "--every", 60)
    assert [(row["status"], "is flat" in row["doubts"]) for row in rows] == [("doubtful", True)] * 2
    assert said.count("a.csv: at 60 s: lead") == 1
    assert "at 120 s" not in said


def test_the_score_of_a_refused_row_is_not_drawn():
    rows = {
        "time": [1, 2, 3],
        "score": [0.5, 99, 0.7],
        "is_sound": [True, False, False],
        "is_refused": [False, True, False],
    }
    (axes,) = scores_over_time(pd.DataFrame(rows).assign(file="a"), "").axes
    drawn = {height for line in axes.lines for height in line.get_ydata()}
    assert {0.5, 0.7} <= drawn
    assert 99 not in drawn


@pytest.mark.parametrize(
    ("study", "content", "words"),
    [
        ("af_termination", lambda: fibrillation(1, 0, 7)[0], "f-waves"),
        ("wpw_side", lambda: pre_excitation(1, "left_lateral", fs=250, variation=0.3).record, "pre-excited"),
        ("fat_focus", lambda: focal_tachycardia(1, "koch_triangle", 100, 10, 250, variation=0.3).record, "P wave"),
    ],
)
def test_the_plot_shows_what_the_answer_rests_on(predict, monkeypatch, study, content, words):
    saved = []
    monkeypatch.setattr("ecgrepro.plots.style.save", lambda figure, *_: saved.append(figure))
    (row,), _ = predict(study, "--method", "rule", write("a.csv", content()), "--plot", "a.png")
    (panel,) = saved[0].subfigs
    assert row["label"] in panel.get_suptitle()
    assert words in panel.get_supxlabel() + panel.axes[-1].get_title("left")


def test_a_cohorts_model_is_announced_and_knows_the_files_it_learned_from(predict):
    files = write("seen.txt", SINUS), write("new.txt", SINUS[1:])
    own = {"cohort": "ward", "cohort_kind": "own", "performance": "Accuracy is 61%."}
    model = load_model(shipped_path("paf_prediction", "paper")) | own | {"learned_files": [sha256(Path(files[0]))[:16]]}
    write_json(model, "results/cohorts/ward/paf_prediction/ward/model-paper.json")
    _, said = predict("paf_prediction", *files)
    assert "instead of the shipped one" in said
    assert "Accuracy is 61%." in said
    assert ["trained on this file" in line for line in said.splitlines() if ".txt" in line] == [True]
    assert "seen.txt" in said
    advice = shlex.split(said.partition("add ")[2].splitlines()[0])
    _, said = predict("paf_prediction", *files, *advice)
    assert "the shipped model" in said
    assert "instead" not in said
