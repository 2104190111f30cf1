"""`af_episodes` and `ecgrepro episodes`, on rhythms whose changes are known."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import wfdb
from command_line import printed_rows
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgrepro import Beats, InputError, Record, af_episodes
from ecgrepro.pipeline.cohorts import check_cohort
from ecgrepro.signal import blocks
from ecgrepro.signal.episodes import SURE, UNSEEN, UNSURE, Episodes, find_episodes, smoothed
from ecgrepro.studies.af_termination.stretches import labelled_stretches as minutes_of
from ecgrepro.studies.paf_prediction.stretches import labelled_stretches as half_hours_of
from ecgrepro.validation.episodes import agreement

pytestmark = pytest.mark.filterwarnings("always::ecgrepro.InputWarning")


def rhythms(*seconds, seed=0):
    """Return beats in sinus rhythm and AF by turns, for about so long each, and the first beat of each change."""
    rng, parts = np.random.default_rng(seed), []
    for turn, length in enumerate(seconds):
        count = int(3 * length)
        sinus = 0.95 + 0.03 * np.sin(np.arange(count) / 1.5) + rng.normal(0, 0.008, count)
        rr = 0.3 + rng.gamma(4, 0.07, count) if turn % 2 else sinus
        parts.append(rr[np.cumsum(rr) <= length])
    times = np.cumsum(np.concatenate(parts))
    return Beats(times, times[-1]), times[np.cumsum([len(part) for part in parts])[:-1]]


def write_intervals(path, beats):
    np.savetxt(path, 1000 * np.diff(beats.times, prepend=0), "%.2f", header="RR (ms)", comments="")


def signal_of(beats, fs=128):
    spikes = np.bincount((beats.times * fs).astype(int), minlength=int((beats.seconds + 0.5) * fs))
    lead = np.convolve(spikes, np.exp(-0.5 * (np.arange(-8, 9) / 1.5) ** 2), "same")
    return Record(
        np.outer(lead, [1, -0.6]) + np.random.default_rng(0).normal(0, 0.005, (len(lead), 2)), fs, ["II", "V1"]
    )


@pytest.fixture
def episodes(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return partial(printed_rows, capsys, "episodes")


@pytest.mark.parametrize("seed", range(4))
def test_each_start_and_end_is_placed_to_within_a_few_beats(seed):
    beats, changes = rhythms(300, 200, 100, 40, 300, seed=seed)
    found = af_episodes(beats)
    assert list(found) == ["start", "end"]
    assert found.to_numpy().ravel() == pytest.approx(changes, abs=2.5)


def test_a_signal_gives_the_episodes_of_its_beats_whatever_its_blocks(monkeypatch):
    beats, _ = rhythms(150, 200, 100)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 1)
    assert af_episodes(signal_of(beats)).to_numpy() == pytest.approx(af_episodes(beats).to_numpy(), abs=0.05)


def test_a_long_gap_is_neither_af_nor_its_end():
    beats, _ = rhythms(0, 1000)
    found = find_episodes(Beats(beats.times[(beats.times < 300) | (beats.times > 700)], beats.seconds))
    assert found.reviews() == ["start not recorded; end not recorded"] * 2
    assert found.af_seconds == found.judged_seconds == pytest.approx(600, abs=3)


@pytest.mark.parametrize("given", [Beats(np.arange(4.0), 4), Beats(np.arange(50.0)[::-1], 50), [0.8, 0.9]])
def test_what_cannot_be_judged_is_refused(given):
    with pytest.raises(InputError):
        af_episodes(given)


@given(st.lists(st.floats(-4, 4), min_size=1, max_size=8), st.floats(0.1, 5))
def test_smoothing_finds_the_best_of_all_labellings(gains, cost):
    def worth(taken):
        return np.dot(gains, taken) - cost * np.count_nonzero(np.diff(taken))

    assert worth(smoothed(np.array(gains), cost)) == pytest.approx(max(map(worth, product((0, 1), repeat=len(gains)))))


@settings(max_examples=15)
@given(st.lists(st.integers(8, 60), min_size=1, max_size=8), st.integers(0, 99))
def test_episodes_are_in_order_and_inside_the_recording(seconds, seed):
    beats, _ = rhythms(*seconds, seed=seed)
    edges = af_episodes(beats).to_numpy().ravel()
    assert (np.diff(edges) > 0).all()
    assert ((edges >= 0) & (edges <= beats.seconds)).all()


def known(seconds, *spans, mark=SURE):
    beats, spans = Beats(np.arange(0.5, seconds, 0.8), seconds), np.reshape(spans, (-1, 2)).astype(float)
    return Episodes(beats, spans, np.full(spans.shape, mark), np.array([[0, seconds]]), has_signal=True)


def test_agreement_is_counted_by_time_and_by_edge():
    tally = agreement(known(3600, (100.5, 1000)), np.array([[100.0, 1900]]), np.array([0, 3600]))
    assert 3600 * tally["hours in AF, found"] == pytest.approx([899.5, 1800])
    assert 3600 * tally["hours without AF, cleared"] == pytest.approx([1800, 1800])
    assert [list(tally[f"annotated {edge}, found within 1 s"]) for edge in ("starts", "ends")] == [[1, 1], [0, 1]]


def test_the_minutes_are_those_of_the_af_database():
    found = known(6000, (100, 4000), (4500, 4590), (5000, 5040))
    n, s, t, brief = minutes_of(found)
    assert [each.label for each in (n, s, t, brief)] == ["N", "S", "T", "T"]
    assert 100 <= n.start < n.end <= 4000 - 3600
    assert (s.end, t.end, brief.end) == pytest.approx((t.start, 4000, 4590), abs=1)
    for each in (n, s, t):
        assert each.end - each.start == pytest.approx(60)
        assert each.end - found.beats.times[found.beats.times < each.end][-1] == pytest.approx(0.2)


def test_an_end_that_is_unsure_is_marked_and_one_that_is_no_end_is_left_out():
    assert all("unsure" in each.review for each in minutes_of(known(900, (100, 400), mark=UNSURE))[:2])
    assert not minutes_of(known(900, (100, 400), mark=UNSEEN))
    assert not minutes_of(known(900, (100, 400), (410, 890)))


def test_the_half_hours_are_those_of_the_paf_database():
    assert {each.label for each in half_hours_of(known(9000))} == {"normal"}
    assert {(each.label, bool(each.review)) for each in half_hours_of(known(9000, (8000, 8010)))} == {("normal", True)}
    distant, near = half_hours_of(known(9000, (5000, 5600), (6000, 6100)))
    assert (distant[:3], near[:3]) == (("distant", 0, 1800), ("pre-onset", 3200, 5000))
    _, near = half_hours_of(known(9000, (5000, 5600), mark=UNSURE))
    assert (near.end, "unsure" in near.review) == (4970, True)


def test_a_bad_file_does_not_cost_the_others_their_episodes(episodes):
    beats, changes = rhythms(300, 100, 100)
    write_intervals("=a.txt", beats)
    (row,), said = episodes("gone.txt", "=a.txt", "--plot", "day.png", status=1)
    assert list(row) == ["file", "start", "end", "seconds"]
    assert (row["file"], float(row["seconds"])) == ("./=a.txt", pytest.approx(np.ptp(changes), abs=2))
    assert "AF burden 20." in said
    assert "gone.txt: no such file" in said
    assert Path("day.png").stat().st_size > 5000


def test_a_files_own_rhythm_notes_are_used_only_when_asked_for(episodes):
    beats = np.arange(100, 30000, 100)
    notes = {5050: "(AFIB", 7050: "(AFIB", 9050: "(N"}
    samples = np.sort([*beats, *notes])
    symbols, texts = ["+" if at in notes else "N" for at in samples], [notes.get(at, "") for at in samples]
    wfdb.wrann("a", "atr", samples, symbols, aux_note=texts, fs=100)
    assert episodes("a.atr")[0] == []
    assert [(row["start"], row["end"]) for row in episodes("a.atr", "--annotations")[0]] == [("50.50", "90.50")]


def test_a_folder_becomes_a_cohort_that_passes_its_check(episodes):
    Path("holters").mkdir()
    Path("holters/notes.txt").write_text("Ward 3")
    for number in range(4):
        write_intervals(f"holters/{number}.txt", rhythms(*(2000, 400, 60) if number % 2 else [4600], seed=number)[0])
    _, said = episodes("holters", "--cohort", "paf_prediction", "-o", "tables/paf.csv")
    assert "left out holters/notes.txt" in said
    checked = check_cohort({"study": "paf_prediction", "kind": "own", "table": "tables/paf.csv"})
    found = [(entry["subject"], entry["label"], entry["unfit"]) for entry in checked["entries"]]
    assert found == [(str(number), "pre-onset" if number % 2 else "normal", "") for number in range(4)]
    assert not checked["notes"]
    assert "already exists" in episodes("holters", "--cohort", "paf_prediction", "-o", "tables/paf.csv", status=1)[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--cohort", "af_termination"], "no ECG signal"),
        (["--cohort", "paf_prediction"], "was not written"),
        (["--cohort", "wpw_side"], "af_termination or paf_prediction"),
        (["-o", "a.csv"], "--cohort"),
        (["--plot", "a.txt"], "must end in .png"),
        (["--annotations"], "no rhythm annotations"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(episodes, words, cause):
    write_intervals("a.txt", rhythms(100, 200, 100)[0])
    assert cause in episodes("a.txt", *words, status=1)[1]
    assert list(Path().iterdir()) == [Path("a.txt")]
