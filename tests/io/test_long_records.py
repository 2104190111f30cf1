"""Stretches of a file, and whole files in blocks."""

import tracemalloc

import numpy as np
import pytest
from ecg_files import FS, MICROVOLTS, edf_bytes, ishne_bytes

from ecgrepro import InputError, InputWarning, Record, detect_beats, read_record
from ecgrepro.cli import main
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats import wfdb_pair
from ecgrepro.io.read import RecordFile, read_entry
from ecgrepro.plots.overview import overview
from ecgrepro.signal import blocks
from ecgrepro.simulate.holter import sinus_with_ectopy

WEEK = 7 * 24 * 3600


@pytest.fixture(params=["a.hea", "a.edf", "a.ecg"])
def week(request, tmp_path):
    """Seven days of 12 leads, too many values to load. All but the last 4 s is a hole that takes no disk space."""
    path = data = tmp_path / request.param
    head, tail = b"", MICROVOLTS.tobytes()
    if path.suffix == ".hea":
        path.write_text(f"a 12 {FS}\n" + "".join(f"a.dat 16 1000 16 0 0 0 0 ECG{n}\n" for n in range(12)))
        data = path.with_suffix(".dat")
    elif path.suffix == ".edf":
        signals = [(f"ECG{n}", "uV", lead.reshape(-1, FS)) for n, lead in enumerate(MICROVOLTS.T)]
        content = edf_bytes(signals, promised=WEEK)
        head, tail = content[: -len(tail)], content[-len(tail) :]
    else:
        head = ishne_bytes(promised=WEEK * FS)[: -len(tail)]
    with data.open("wb") as file:
        file.write(head)
        file.seek((WEEK - 4) * FS * 24, 1)
        file.write(tail)
    yield path
    data.unlink()


def test_only_the_stretch_is_read(week):
    assert RecordFile(week).seconds == WEEK
    with pytest.raises(InputError, match="over the limit"):
        read_record(week)
    np.testing.assert_allclose(1000 * read_record(week, start=WEEK - 3, seconds=60).signal, MICROVOLTS[FS:])
    tracemalloc.start()
    record = read_entry(Entry("", str(week)), ("last", 4.0))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    np.testing.assert_allclose(1000 * record.signal, MICROVOLTS)
    assert peak < 30e6


@pytest.fixture(scope="module")
def holter(tmp_path_factory):
    path = tmp_path_factory.mktemp("holter") / "a.hea"
    wfdb_pair.write(sinus_with_ectopy(1, 0, 900, (0, 0.1))[0], path)
    return path


@pytest.mark.parametrize(
    ("part", "rows"), [(None, slice(None)), (("first", 2.0), slice(2)), (("last", 3.0), slice(-3, None))]
)
def test_either_end_of_an_entry(holter, part, rows):
    whole, entry = read_record(holter), Entry("", str(holter))
    by_second = whole.signal.reshape(900, -1, len(whole.leads))
    np.testing.assert_array_equal(read_entry(entry, part).signal, np.concatenate(by_second[rows]))
    assert read_entry(entry, ("last", 1e9)).seconds == 900


@pytest.mark.parametrize("stretch", [{"start": -1}, {"start": 900}, {"start": np.nan}, {"seconds": 0}])
def test_a_stretch_outside_the_file(holter, stretch):
    with pytest.raises(InputError, match=r"a\.hea: a (start|length)"):
        read_record(holter, **stretch)


def test_blocks_find_the_same_beats_and_faults_as_the_whole(holter, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 1)
    record = read_record(holter)
    beats, minute = detect_beats(record.signal, record.fs), round(60 * record.fs)
    # One beat falls on a seam, and one block is empty.
    signal = record.signal[beats[np.searchsorted(beats, 2 * minute)] - 2 * minute :].copy()
    signal[6 * minute - 30 : 8 * minute + 30] = np.nan
    wfdb_pair.write(Record(signal, record.fs, record.leads), path := tmp_path / "a.hea")
    with pytest.warns(InputWarning, match=f"{np.isnan(signal).sum()} sample"):
        found = blocks.scan(RecordFile(path))
    assert len(list(blocks.blocks(RecordFile(path)))) == 8
    np.testing.assert_array_equal(found.beats, detect_beats(signal, record.fs))
    assert found.survey.span(record.leads[0]) == np.nanmax(signal[:, 0]) - np.nanmin(signal[:, 0])


def test_a_late_window_is_drawn_at_its_own_time(holter, tmp_path):
    np.save(tmp_path / "a.npy", np.tile(MICROVOLTS[:, :2], (5, 1)))
    stated = ["--rate", "500", "--units", "uV", "--lead-names", "I,II", "--seconds", "4"]
    for start in ("0", "16"):
        assert main(["vcg", str(tmp_path / "a.npy"), *stated, "--start", start, "-o", f"{tmp_path}/{start}.npy"]) == 0
    np.testing.assert_allclose(np.load(tmp_path / "16.npy"), np.load(tmp_path / "0.npy") + np.array([0, 0, 16]))

    window = read_record(holter, start=600, seconds=10)
    first, shaded = round(600 * window.fs), np.array([[10.0, 20.0], [602.0, 603.0]])
    axes = overview(window, np.array([5, first + 7]), first, first + 999, "", shaded, offset=first, seconds=900).axes
    assert axes[0].lines[1].get_xydata().tolist() == [[600 + 7 / window.fs, window.signal[7, 0]]]
    assert [len(own.collections[0].get_paths()) for own in (axes[0], axes[-1])] == [1, 2]
