"""Beats without a signal, windows of long records, and what is made of them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro import Beats, InputError, InputWarning, read_beats
from ecgrepro.cli import main
from ecgrepro.evaluation.events import BEAT_SYMBOLS
from ecgrepro.features.timing import timing_features
from ecgrepro.io.beat_times import read_signal_or_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats import annotations, wfdb_pair
from ecgrepro.io.output import write_json
from ecgrepro.models.stored import load_model, shipped_path
from ecgrepro.pipeline.cohorts import check_cohort
from ecgrepro.signal.pan_tompkins import pan_tompkins
from ecgrepro.simulate.holter import sinus_with_ectopy
from ecgrepro.studies.paf_prediction.alarms import alarm_summary, with_alarms
from ecgrepro.studies.paf_prediction.features import extract
from ecgrepro.studies.paf_prediction.holter import holter_rows, read_holter
from ecgrepro.studies.paf_prediction.settings import FeatureSettings, HolterSettings

MS = [845, 802, 1204, 790] * 20


def intervals(count, early_from=None, seed=0):
    """Sinus rhythm; from one beat on, every sixth comes early and resets it."""
    rr = 0.8 + 0.02 * np.sin(np.arange(count) / 3) + np.random.default_rng(seed).normal(0, 0.01, count)
    rr[count if early_from is None else early_from :: 6] *= 0.65
    return rr


def write_list(path, rr):
    path.write_text("RR (ms)\n" + "\n".join(f"{1000 * x:.0f}" for x in rr))
    return path


def lines(form, values=MS):
    return "\n".join(form(x) for x in values)


@pytest.mark.filterwarnings("ignore::ecgrepro.InputWarning")
@pytest.mark.parametrize(
    "saved",
    [
        lines(str).encode(),
        lines(lambda x: f"{x / 1000}").encode(),
        lines(lambda x: f"{x / 1000:.3f}".replace(".", ",")).encode(),
        ("RR (ms)\n" + lines(str) + "\n\n").replace("\n", "\r\n").encode("utf-16"),
        ("RR [s]\n" + lines(lambda x: f"{x / 1000:.3f}".replace(".", ","))).encode("utf-8-sig"),
        ("My export\n\nbeat;RR interval (ms);HR\n" + lines(lambda x: f"1;{x};70")).encode(),
        ("Phone timestamp;RR-interval [ms]\n" + lines(lambda x: f"2024-01-01T10:00:00.000;{x}")).encode(),
        ("RR (ms)\n" + lines(str, MS[:40]) + "\n \n\n" + lines(str, MS[40:])).encode(),
        ("time,ibi\n" + lines(lambda x: f"0,{x / 1000}")).encode(),
    ],
)
def test_an_rr_list_however_it_was_saved(tmp_path, saved):
    (tmp_path / "rr.txt").write_bytes(saved)
    beats = read_signal_or_beats(Entry("", str(tmp_path / "rr.txt")))
    np.testing.assert_allclose(np.diff(beats.times), np.divide(MS, 1000))


def test_a_missing_interval_is_left_out_with_a_warning(tmp_path):
    (tmp_path / "rr.txt").write_text("RR (ms)\n" + lines(str, [*MS[:40], "NaN", *MS[40:]]))
    with pytest.warns(InputWarning, match="1 of its rows hold no interval"):
        assert len(read_beats(tmp_path / "rr.txt").times) == len(MS) + 1


def test_bare_numbers_are_taken_for_intervals_with_a_warning(tmp_path):
    (tmp_path / "rr.txt").write_text(lines(str))
    with pytest.warns(InputWarning, match="read as RR intervals in ms"):
        read_beats(tmp_path / "rr.txt")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("RR\n" + lines(str, [70] * 40), "neither 0.2 to 3 s"),
        ("RR\n" + lines(str, [*MS, -800]), "-800 ms"),
        ("RR1,RR,NN\n" + lines(lambda x: f"{x},{x},{x}"), "several columns"),
        ("ECG\n" + lines(str), "sampling rate is not stated"),
    ],
)
def test_a_doubtful_list_is_refused(tmp_path, text, cause):
    (tmp_path / "rr.csv").write_text(text)
    with pytest.raises(InputError, match=f"rr.csv.*{cause}"):
        read_signal_or_beats(Entry("", str(tmp_path / "rr.csv")))


@given(seed=st.integers(0, 99))
def test_annotations_equal_wfdbs(tmp_path_factory, seed):
    folder, rng = tmp_path_factory.mktemp("a"), np.random.default_rng(seed)
    samples = np.cumsum(rng.choice([1, 100, 1023, 1024, 70_000], 40))
    symbols = rng.choice(["N", "V", "A", "+", "~", "/"], 40).tolist()
    notes = [str(rng.choice(["(N", "(AFIB", "(B"])) if symbol == "+" else "" for symbol in symbols]
    wfdb.wrann("a", "atr", samples, symbols, chan=rng.integers(0, 2, 40), aux_note=notes, fs=250, write_dir=str(folder))
    found = annotations.read(folder / "a.atr")
    assert [(found.samples[at], text) for at, text in found.notes.items() if text.startswith("(")] == [
        pair for pair in zip(samples, notes, strict=True) if pair[1]
    ]
    np.testing.assert_array_equal(read_beats(folder / "a.atr").times, samples[np.isin(symbols, BEAT_SYMBOLS)] / 250)


def test_a_header_without_signals_gives_the_beats_beside_it(tmp_path):
    (tmp_path / "a.hea").write_text("a 0 128 0\n")
    with pytest.raises(InputError, match="no annotation file is beside it"):
        read_signal_or_beats(Entry("", str(tmp_path / "a.hea")))
    wfdb.wrann("a", "ecg", 128 * np.arange(1, 9), ["N"] * 8, write_dir=str(tmp_path))
    assert read_signal_or_beats(Entry("", str(tmp_path / "a.hea"), start=2.5, end=6)).times.tolist() == [
        0.5,
        1.5,
        2.5,
        3.5,
    ]
    (tmp_path / "a.ecg").write_bytes((tmp_path / "a.ecg").read_bytes()[:-3])
    with pytest.raises(InputError, match="truncated"):
        read_beats(tmp_path / "a.hea")


def test_the_papers_features_are_the_same_from_times_as_from_the_signal():
    record, settings = sinus_with_ectopy(1, 0, 310, (0.02, 0.02))[0], FeatureSettings(methods=["paper"], minutes=[5])
    beats = Beats(pan_tompkins(record.signal, record.fs) / record.fs, record.seconds)
    first, second = (
        next(r for r in extract(x, Entry("", ""), settings) if r["part"] == "5min") for x in (record, beats)
    )
    assert first == second


def test_early_beats_are_told_apart_by_their_pause_and_weighed_by_recency():
    def features(rr):
        return timing_features(np.r_[0, np.cumsum(rr)], rr.sum())

    reset = intervals(600, 500)
    paused = reset.copy()
    paused[501::6] *= 1.35
    assert features(intervals(600))["reset_1min"] == features(reset)["paused_1min"] == 0
    assert features(paused)["paused_1min"] > features(paused)["reset_1min"] + 1
    assert features(reset)["reset_1min"] > features(reset[::-1])["reset_1min"] + 1


def test_one_holter_gives_many_windows_and_those_that_overlap_stay_together(tmp_path):
    for name in "abc":
        write_list(tmp_path / f"{name}.txt", intervals(1200, seed=ord(name)))
    rows = [
        "a.txt,a,distant,0,300",
        "a.txt,a,pre-onset,600,900",
        "b.txt,b,distant,,",
        "c.txt,c,pre-onset,,",
        "a.txt,d,distant,10,310",
    ]
    (tmp_path / "t.csv").write_text("file,subject,label,start,end\n" + "\n".join(rows))
    spec = {"study": "paf_prediction", "table": str(tmp_path / "t.csv"), "name": "t", "kind": "own"}
    entries = check_cohort(spec)["entries"]
    assert [(e["record"], e["subject"]) for e in entries[::4]] == [("a@0-300", "a"), ("a@10-310", "a")]
    with pytest.raises(InputError, match="no ECG signal, which wpw_side needs"):
        check_cohort(spec | {"study": "wpw_side"})


def test_a_window_of_a_signal(tmp_path, sinus):
    wfdb_pair.write(sinus.record, tmp_path / "a.hea")
    found = read_signal_or_beats(Entry("", str(tmp_path / "a.hea"), start=2, end=7), ("last", 3))
    np.testing.assert_allclose(found.signal, sinus.record.signal[2000:3500], atol=0.001)
    with pytest.raises(InputError, match="within its 10 s"):
        read_signal_or_beats(Entry("", str(tmp_path / "a.hea"), start=2, end=70))


def predicted(capsys, *arguments):
    assert main(["predict", "paf_prediction", *map(str, arguments)]) == 0
    printed = capsys.readouterr()
    return list(csv.DictReader(io.StringIO(printed.out), delimiter="\t")), printed.err


@pytest.mark.parametrize("method", ["paper", "best"])
def test_the_shipped_models_take_rr_lists_and_say_how_they_did(tmp_path, monkeypatch, capsys, method):
    monkeypatch.chdir(tmp_path)
    files = [write_list(tmp_path / f"{n}.txt", intervals(2200, early)) for n, early in enumerate((None, 1900))]
    (quiet, restless), said = predicted(capsys, "--method", method, *files)
    assert float(quiet["score"]) < float(restless["score"])
    assert said.count("\n") == 1
    assert "shipped model" in said
    assert "chance" in said
    assert ("beat times alone" in said) == (method == "best")


def test_a_cohort_that_trained_no_model_does_not_hide_the_shipped_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    empty = load_model(shipped_path("paf_prediction", "best")) | {
        "cohort": "c",
        "cohort_kind": "own",
        "classifier": None,
    }
    write_json(empty, tmp_path / "results/cohorts/c/paf_prediction/c/model-best.json")
    file = write_list(tmp_path / "a.txt", intervals(2200))
    assert "shipped model" in predicted(capsys, "--method", "best", file)[1]
    assert main(["predict", "paf_prediction", "--method", "best", "--cohort", "c", str(file)]) != 0
    assert "holds no model" in capsys.readouterr().err


def test_a_long_record_is_scored_over_time_from_its_past_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rr = intervals(4600, 3800)
    rows, _ = predicted(
        capsys, "--method", "best", "--every", 600, "--plot", "a.png", write_list(tmp_path / "a.txt", rr)
    )
    assert [row["time"] for row in rows] == ["600", "1200", "1800", "2400", "3000", "3600"]
    assert [row["label"] for row in rows] == ["not pre-onset"] * 5 + ["pre-onset"]
    assert (tmp_path / "a.png").stat().st_size > 3000
    assert main(["inspect", "a.txt"]) == 0
    assert "beats     4601," in capsys.readouterr().out


@pytest.fixture
def holter(tmp_path):
    """Six hours. AF: 40 s in two notes at 2 h, a 10 s burst at 4 h, and an episode 20 minutes after that."""
    changes = {
        0: "(N",
        7200: "(AFIB",
        7220: "(N",
        7225: "(AFIB",
        7240: "(N",
        14400: "(AFIB",
        14410: "(N",
        15600: "(AFIB",
        16000: "(N",
    }
    events = sorted(
        [(round(128 * t), "N", "") for t in np.cumsum(intervals(27_000))]
        + [(128 * t, "+", n) for t, n in changes.items()]
    )
    samples, symbols, notes = zip(*events, strict=True)
    wfdb.wrann("h", "atr", np.array(samples), list(symbols), aux_note=list(notes), fs=128, write_dir=str(tmp_path))
    return tmp_path / "h.atr"


def test_episodes_are_merged_and_no_window_holds_af(holter):
    settings = HolterSettings(alarm_step_minutes=30, distant_windows=3)
    found = read_holter(holter, settings)
    assert (found.onsets(1800).tolist(), found.onsets(300).tolist()) == ([7200], [7200, 15600])
    rows = pd.DataFrame(holter_rows(holter, "paf", FeatureSettings(), settings))
    windows = rows[~rows["use"].isin(["episode", "burst"])]
    for start, end in found.bursts:
        assert ((windows["end"] <= start) | (windows["start"] >= end)).all()
        distant = windows[windows["label"] == "distant"]
        assert ((distant["end"] <= start - 2700) | (distant["start"] >= end + 2700)).all()
    assert sorted(windows.query("use == 'long' and label == 'pre-onset'")["end"]) == [6900, 7140, 7200]


def test_ltafdb_has_the_expected_onsets(mirror):
    counts = [len(read_holter(path, HolterSettings()).onsets(1800)) for path in mirror.glob("ltafdb/1.0.0/*.atr")]
    assert (sum(counts), np.count_nonzero(counts)) == (45, 31)


def test_alarms_by_hand():
    slide = pd.DataFrame(
        {"subject": np.repeat(["a", "b"], 10), "end": np.tile(600.0 * np.arange(1, 11), 2), "score": 0.0}
    )
    slide.loc[[1, 8], "score"] = 5, 5  # one alarm long before a's onset, and one 12 minutes before it
    episodes, settings = pd.DataFrame({"subject": ["a", "b"], "start": [6120.0, 6120.0]}), HolterSettings()
    found = alarm_summary(with_alarms(slide, episodes, settings), pd.Series([0.0]), settings)
    assert (found["onsets"], found["warned"], found["median_warning_minutes"]) == (2, 0.5, 12)
    assert found["false_alarms_a_day"] == pytest.approx(144 / 20)
    assert found["warned_at_random"] == pytest.approx(1 - 0.9**3)
