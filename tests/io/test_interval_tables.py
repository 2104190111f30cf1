"""Tables of intervals as straps, watches and loggers write them."""

import numpy as np
import pytest

from ecgrepro import InputError, InputWarning, read_beats
from ecgrepro.errors import collected_warnings
from ecgrepro.io import limits
from ecgrepro.io.beat_times import read_signal_or_beats
from ecgrepro.io.cohort import Entry, read_cohort

MS = (800 + 60 * np.sin(np.arange(400) / 2) + np.random.default_rng(0).normal(0, 15, 400)).astype(int) // 2 * 2
ENDS = np.cumsum(MS) / 1000


def table(header, *columns, mark=","):
    return "\n".join([header, *(mark.join(map(str, row)) for row in zip(*columns, strict=True))])


def clock(seconds):
    return [f"2020-01-01T10:{int(s // 60):02}:{s % 60:06.3f}" for s in seconds]


def packets(mark):
    seconds = np.unique(np.ceil(ENDS)).astype(int)
    cells = [mark.join(map(str, MS[np.ceil(ENDS) == second])) for second in seconds]
    return table("time (s),HR (bpm),RR (ms)", seconds, [75] * len(seconds), cells)


def logged(step):
    times = np.arange(ENDS[0], ENDS[-1] + step, step)
    return table(
        "timestamp,rRInterval",
        (1577872800000 + 1000 * times).astype(int),
        MS[np.searchsorted(ENDS, times, "right") - 1],
    )


def beats_of(tmp_path, text, rate=None):
    (tmp_path / "a.txt").write_text(text)
    return read_signal_or_beats(Entry("", str(tmp_path / "a.txt"), rate=rate))


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        (table("Phone timestamp;RR-interval [ms]", clock(np.ceil(ENDS)), MS, mark=";"), None),
        (table("time (s),RR (ms)", [f"{1 + s:.3f}" for s in ENDS], MS), None),
        (table("1577872800.000000, IBI", ENDS, MS / 1000), None),
        (table("RR (samples)", MS // 2), 500),
        ("[Params]\nInterval=238\n\n[HRZones]\n180\n\n" + table("[HRData]", MS), None),
        *((packets(mark), None) for mark in " |,"),
    ],
    ids=["stamps", "thousands", "empatica", "samples", "hrm", "spaces", "bars", "further cells"],
)
def test_each_layout_gives_the_same_beats_in_silence(tmp_path, text, rate):
    np.testing.assert_allclose(beats_of(tmp_path, text, rate).times, np.r_[0, ENDS])


def test_an_interval_that_is_logged_five_times_a_second_counts_once(tmp_path):
    with pytest.warns(InputWarning, match="repeated every 0.2 s"):
        np.testing.assert_allclose(beats_of(tmp_path, logged(0.2)).times, np.r_[0, ENDS])


@pytest.mark.parametrize("lost", [np.arange(100, 250), np.arange(20, 400, 20)], ids=["a dropout", "single beats"])
def test_lost_rows_become_gaps_and_never_intervals(tmp_path, lost):
    with pytest.warns(InputWarning, match="gap"):
        beats = beats_of(tmp_path, table("time,RR", clock(np.ceil(np.delete(ENDS, lost))), np.delete(MS, lost)))
    intervals = np.diff(beats.times)
    assert beats.seconds == pytest.approx(ENDS[-1], abs=3)
    np.testing.assert_allclose(intervals[intervals < 2.5], np.delete(MS, lost) / 1000)


@pytest.mark.parametrize(
    ("lost", "least_kept"), [(np.r_[:30, 100:150, 152:160, 300:306], 306), (np.arange(20, 400, 20), 320)]
)
@pytest.mark.parametrize(
    "header",
    ["1577872800.000000, IBI", "1.58E+09,IBI", "time (s),RR (s)", ", IBI", "2020-01-01 10:00:00, IBI", "#####,RR"],
)
def test_stamps_that_are_the_beats_own_put_each_gap_where_it_was(tmp_path, header, lost, least_kept):
    with pytest.warns(InputWarning, match="gap"):
        times = beats_of(tmp_path, table(header, np.delete(ENDS, lost), np.delete(MS, lost) / 1000)).times
    true = np.r_[0, ENDS]
    if not header.startswith("1"):  # only Empatica's stamps are known to count from the start
        times = times + true[np.setdiff1d(np.arange(400), lost)[0]]
    places = np.abs(times[:, None] - true).argmin(axis=1)
    np.testing.assert_allclose(times, true[places], atol=1e-6)
    is_interval = np.diff(times) < 2.5
    assert is_interval.sum() >= least_kept
    assert (np.diff(places)[is_interval] == 1).all()
    assert not np.isin(places[:-1][is_interval], lost).any()


def test_a_count_of_beats_is_not_taken_for_their_stamps(tmp_path):
    paced = 1000 + np.random.default_rng(0).integers(-4, 5, 400)
    beats = beats_of(tmp_path, table("beat,RR", np.r_[:200, 210:410], paced))
    np.testing.assert_allclose(beats.times, np.r_[0, np.cumsum(paced)] / 1000)


@pytest.mark.parametrize("heading", ["RRData", "rrIntervalsMs", "R-R", "RtoR", "ibi_list", "BeatToBeat", "NNI"])
def test_a_straps_own_heading_names_intervals_even_if_a_rate_is_given(tmp_path, heading):
    text = table(f"HeartRate\nAverage,{heading}", np.round(60000 / MS, 1), MS)
    for rate in (None, 250):
        np.testing.assert_allclose(beats_of(tmp_path, text, rate).times, np.r_[0, ENDS])


@pytest.mark.parametrize("limit", ["MAX_INTERVAL_BYTES", "MAX_INTERVAL_ROWS"])
def test_a_list_that_is_too_long_is_refused_as_that(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 100)
    for header in ("RR", ""):
        with pytest.raises(InputError, match="list of RR intervals is over the limit"):
            beats_of(tmp_path, table(header, MS))
    with pytest.raises(InputError, match="sampling rate is not stated"):
        beats_of(tmp_path, table("ECG (uV)", MS))


def test_a_list_may_be_larger_than_a_cohort_table(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 100)
    assert len(beats_of(tmp_path, table("RR", MS)).times) == 401


def test_a_row_of_totals_is_no_interval(tmp_path):
    with pytest.warns(InputWarning, match="total"):
        beats = beats_of(tmp_path, table("time,RR", [*clock(ENDS), "Total"], [*MS, MS.sum()]))
    assert beats.seconds == pytest.approx(ENDS[-1])


def test_a_watchs_mark_for_no_value_is_no_interval(tmp_path):
    with pytest.warns(InputWarning, match="65535"):
        assert beats_of(tmp_path, table("RR (ms)", np.insert(MS, [5, 90], 65535))).seconds == pytest.approx(ENDS[-1])


@pytest.mark.parametrize(
    ("text", "rate", "cause"),
    [
        (logged(1), None, "logs a value every 1 s"),
        (table("RR (ms)", np.repeat(MS, 4)), None, "a row is not a beat"),
        (table("RR (samples)", MS // 2), None, "give the sampling rate"),
        (table("RR (s)", MS), None, "said to be in s"),
        (table("time (s),RR (ms)", np.repeat(ENDS, 2), np.repeat(MS, 2)), None, "add up to"),
        (table("time,ecg,rr", np.arange(400) / 100, MS / 9000, MS), None, "units of 'ecg' are not stated"),
        (table("", MS), 130, "units of 'channel 1' are not stated"),
        ("[Params]\nInterval=5\n" + table("[HRData]", MS // 10), None, "mean heart rates"),
    ],
    ids=["held", "held without stamps", "samples", "unit", "doubled", "ecg", "rate given", "hrm of rates"],
)
def test_what_is_no_list_of_beats_is_refused_with_the_cause(tmp_path, text, rate, cause):
    with pytest.raises(InputError, match=cause):
        beats_of(tmp_path, text, rate)


def test_read_beats_refuses_a_file_with_an_ecg_column(tmp_path):
    (tmp_path / "a.csv").write_text(table("ecg,rr", MS / 9000, MS))
    with pytest.raises(InputError, match="holds an ECG"):
        read_beats(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("other", "typed", "seconds"),
    [
        ("10.5", "1,200", 1200),
        ("10,5", "1,200", 1.2),
        ("10,5", "1.200", 1200),
        ("10", "1.200", 1.2),
        ("10", "1,200", None),
    ],
)
def test_a_cohorts_other_times_say_whether_a_mark_is_for_thousands(tmp_path, other, typed, seconds):
    (tmp_path / "a.csv").write_text(f'file,subject,label,start\na,1,x,"{other}"\na,1,x,"{typed}"\n')
    with collected_warnings():
        entries, faults = read_cohort(tmp_path / "a.csv")
    assert entries[1].start == seconds
    assert any("thousands" in fault for fault in faults) == (seconds is None)
