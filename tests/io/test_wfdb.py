"""What the WFDB specification allows."""

from itertools import combinations

import numpy as np
import pytest
import wfdb
from ecg_files import FS, LEAD_II, MICROVOLTS, assert_microvolts

from ecgrepro import InputError, InputWarning, Record, read_record
from ecgrepro.io.formats import wfdb_pair
from ecgrepro.io.formats.annotations import SYMBOLS
from ecgrepro.io.formats.wfdb_header import parse_header
from ecgrepro.io.formats.wfdb_pair import load_file


def read_wfdb(folder, header, samples=LEAD_II, **options):
    (folder / "a.hea").write_text(header)
    samples.astype("<i2").tofile(folder / "a.dat")
    return read_record(folder / "a.hea", **options)


@pytest.mark.parametrize(
    "header",
    [
        "a 1 125 500\na.dat 16x4 1000/mV 16 0 0 0 0 II",
        "a 1 1 4\na.dat 16x500 1000/mV 16 0 0 0 0 II",
        "medians/a 1 500 2000\nmedians/a.dat 16 1000/mV 16 0 0 0 0 II",
        "medians/1 1 500 2000\nC:\\ecg\\A.DAT 16 1000/mV 16 0 0 0 0 II",
        "a 1 5e2 2000\na.dat 16 1.0E+03/mV 16 0 0 0 0 II",
        "a 1 5.000E+02/1000(0) 0 12:00:00 01/01/2020\na.dat 16 1(0.0)/uV 16 7 0 0 0 II",
        "# note\n\na\t1\t500\n# note\na.dat 16:0+0 1000 16 0 II\nrecorded at rest",
    ],
)
def test_wfdb_headers_that_the_specification_allows(tmp_path, header):
    assert read_wfdb(tmp_path, header).leads == ["II"]
    assert_microvolts(read_record(tmp_path / "a"), LEAD_II)
    assert_microvolts(read_record(tmp_path / "a", start=1.002, seconds=1), LEAD_II[501:1001])


def test_wfdb_defaults_are_used_aloud(tmp_path):
    with pytest.warns(InputWarning, match="default of 250 Hz"), pytest.warns(InputWarning, match="default of 200"):
        assert_microvolts(read_wfdb(tmp_path, "a 1\na.dat 16"), 5 * LEAD_II, 250)


@pytest.mark.parametrize(
    "other",
    ["a.dat 16 1000 16 0 0 0 0 RESP", "a.dat 16 0/mmHg 16 0 0 0 0 ABP", "a.dat 16 1000 16 0 0 0 0 C3-A2"],
)
def test_wfdb_channels_of_another_kind_and_rate(tmp_path, other):
    frames = np.column_stack([np.arange(500), LEAD_II.reshape(-1, 4)])
    with pytest.warns(InputWarning, match="left out"):
        record = read_wfdb(tmp_path, f"a 2 125 500\n{other}\na.dat 16x4 1000 16 0 0 0 0 II", frames)
    assert_microvolts(record, LEAD_II)


@pytest.mark.parametrize("other", ["gone.dat 16 200 16 0 0 0 0 V1", "~ 0 200 16 0 0 0 0 V1"])
def test_a_wfdb_signal_without_a_file_does_not_cost_the_others(tmp_path, other):
    with pytest.warns(InputWarning, match="left out: V1"):
        assert_microvolts(read_wfdb(tmp_path, f"a 2 500\na.dat 16 1000 16 0 0 0 0 II\n{other}"), LEAD_II)


@pytest.mark.parametrize("storage", ["212", "80", "24", "32", "516"])
@pytest.mark.filterwarnings("ignore:.*are missing")
def test_a_stretch_of_each_wfdb_storage_format_equals_wfdbs_own_reading(tmp_path, storage):
    signal = MICROVOLTS[:1999, 6:9] / 1000
    signal[700:710, 1] = np.nan
    wfdb.wrsamp("a", FS, ["mV"] * 3, ["V1", "V2", "V3"], signal, fmt=[storage] * 3, write_dir=str(tmp_path))
    expected = wfdb.rdrecord(tmp_path / "a").p_signal
    (tmp_path / "a.hea").write_text((tmp_path / "a.hea").read_text().replace(" 1999", " 0", 1))
    np.testing.assert_array_equal(read_record(tmp_path / "a", start=1.002).signal, expected[501:])


@pytest.mark.parametrize(
    ("storage", "stored"),
    [
        ("61", LEAD_II.astype(">i2")),
        ("160", (LEAD_II.astype(int) + 32768).astype("<u2")),
        ("8", np.diff(LEAD_II // 8, prepend=LEAD_II[0] // 8).astype("i1")),
    ],
)
def test_wfdb_storage_formats_that_wfdb_cannot_write(tmp_path, storage, stored):
    expected = LEAD_II // 8 if storage == "8" else LEAD_II
    (tmp_path / "a.hea").write_text(f"a 1 500\na.dat {storage} 1000 16 0 {expected[0]} 0 0 II")
    stored.tofile(tmp_path / "a.dat")
    assert_microvolts(read_record(tmp_path / "a", start=1), expected[500:])


def test_wfdb_segments_with_a_gap_and_changing_signals(tmp_path):
    (tmp_path / "layout.hea").write_text("layout 2 500 0\n~ 0 1/mV 16 0 0 0 0 II\n~ 0 1/mV 16 0 0 0 0 V1")
    (tmp_path / "s1.hea").write_text("s1 1 500 2000\na.dat 16 1/uV 16 0 0 0 0 II")
    (tmp_path / "s2.hea").write_text("s2 2 500 2000\nb.dat 16 1000 16 0 0 0 0 V1\nb.dat 16 1000 16 0 0 0 0 II")
    MICROVOLTS[:, [6, 1]].tofile(tmp_path / "b.dat")
    with pytest.warns(InputWarning, match="missing"):
        record = read_wfdb(tmp_path, "a/4 2 500 4100\nlayout 0\ns1 2000\n~ 100\ns2 2000", start=3, seconds=2)
    expected = np.full((1000, 2), np.nan)
    expected[:500, 0], expected[600:] = LEAD_II[1500:], MICROVOLTS[:400, [1, 6]]
    assert_microvolts(record, expected)
    with pytest.raises(InputError, match="segments of its own"):
        read_wfdb(tmp_path, "a/1 1 500 2000\na 2000")


def test_a_wfdb_header_without_signals_says_what_it_is(tmp_path):
    (tmp_path / "a.hea").write_text("a 0 128 0\n")
    with pytest.raises(InputError, match=r"no signals.*no annotation file"):
        read_record(tmp_path / "a.hea")
    (tmp_path / "a.atr").write_bytes(b"\0\0")
    with pytest.raises(InputError, match=r"beats may be in a\.atr"):
        read_record(tmp_path / "a.hea")


@pytest.mark.parametrize("fs", [500, 128.5])
def test_written_files_are_those_that_wfdb_writes(tmp_path, fs):
    signal = np.random.default_rng(0).normal(0, 5, (101, 3))
    signal[7, 1] = np.nan
    leads, steps = ["I", "aVR", "V1"], {"fmt": ["16"] * 3, "adc_gain": [1000.0] * 3, "baseline": [0] * 3}
    wfdb.wrsamp("a", fs, ["mV"] * 3, leads, p_signal=signal, write_dir=str(tmp_path), **steps)
    theirs = {path: path.read_bytes() for path in tmp_path.iterdir()}
    wfdb_pair.write(Record(signal, fs, leads), tmp_path / "a.hea")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == theirs
    with pytest.raises(InputError, match="within"):
        wfdb_pair.write(Record(10 * signal, fs, leads), tmp_path / "b.hea")


@pytest.mark.parametrize("storage", ["16", "212"])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_any_window_of_the_commonest_formats_equals_wfdbs(tmp_path, storage, width):
    digital = np.random.default_rng(0).integers(-2047, 2048, (9, width))
    steps = {"fmt": [storage] * width, "adc_gain": [1.0] * width, "baseline": [0] * width}
    wfdb.wrsamp("a", 250, ["mV"] * width, list("xyz"[:width]), d_signal=digital, write_dir=str(tmp_path), **steps)
    signals, wanted = parse_header(tmp_path / "a.hea").signals, list(range(width))[::-1]
    for start, stop in combinations(range(10), 2):
        assert (load_file(tmp_path / "a.dat", signals, 9, wanted, start, stop) == digital[start:stop, wanted]).all()


@pytest.mark.parametrize("fs", [None, 360])
def test_annotations_of_every_kind_equal_wfdbs(tmp_path, fs):
    symbols = [symbol for symbol in SYMBOLS if symbol != " "]
    samples = np.cumsum(np.random.default_rng(0).integers(1, 3000, len(symbols)))
    notes = ["(AFIB" * (symbol == "+") for symbol in symbols]
    wfdb.wrann("a", "atr", samples, symbols, aux_note=notes, fs=fs, write_dir=str(tmp_path))
    assert [part.tolist() for part in wfdb_pair.read_annotations(tmp_path / "a.hea", "atr")] == [
        samples.tolist(),
        symbols,
    ]
