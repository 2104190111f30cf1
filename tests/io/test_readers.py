import base64
import warnings

import edfio
import numpy as np
import pandas as pd
import pydicom.data
import pytest
import wfdb

from ecgrepro import InputError, InputWarning, Record, detect_beats, read_record
from ecgrepro.io import limits
from ecgrepro.io.formats import bard, wfdb_pair
from ecgrepro.io.leads import INDEPENDENT, STANDARD
from ecgrepro.io.read import read_as_stated


def write_muse(record, path):
    leads = "".join(
        f"<LeadData><LeadID>{name}</LeadID><LeadAmplitudeUnitsPerBit>1</LeadAmplitudeUnitsPerBit>"
        f"<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><WaveFormData>"
        f"{base64.b64encode(np.round(1000 * record.lead(name)).astype('<i2')).decode()}</WaveFormData></LeadData>"
        for name in INDEPENDENT
    )
    strip = f"<Waveform><WaveformType>Rhythm</WaveformType><SampleBase>500</SampleBase>{leads}</Waveform>"
    path.write_text(f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<RestingECG>{strip}</RestingECG>')


def write_edf(record, path):
    leads = zip(record.leads, 1000 * record.signal.T, strict=True)
    edfio.Edf([edfio.EdfSignal(x, 500, label=f"ECG {name}", physical_dimension="uV") for name, x in leads]).write(path)


def write_cardiolab(record, path):
    np.savetxt(path, record.signal, "%.3f")
    lines = ["Patient = DOE, JANE", "Points for Each Channel = 5000", "Data Sampling Rate = 500 points/second"]
    lines += ["Units: mmHg for pressure and mV for all others", *(f"{n}    {x}" for n, x in enumerate(record.leads, 1))]
    path.with_suffix(".inf").write_text("\n".join(lines))


def write_csv(record, path):
    header = ",".join(["time (s)", *(f"{name} (mV)" for name in record.leads)])
    table = np.column_stack([np.arange(len(record.signal)) / record.fs, record.signal])
    np.savetxt(path, table, "%.4f", ",", header=header, comments="")


WRITERS = {
    "a.hea": wfdb_pair.write,
    "bard.txt": bard.write,
    "a.xml": write_muse,
    "a.edf": write_edf,
    "lab.txt": write_cardiolab,
    "a.csv": write_csv,
}


def assert_same(record, expected):
    assert (record.fs, record.leads) == (expected.fs, expected.leads)
    np.testing.assert_allclose(record.signal, expected.signal, atol=0.002)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_record(sinus, tmp_path, name):
    WRITERS[name](sinus.record, tmp_path / name)
    assert_same(read_record(tmp_path / name), sinus.record)


@pytest.mark.parametrize("name", ["a.hea", "bard.txt", "a.xml", "lab.txt", "a.csv"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_formats_survive_being_saved_on_windows(sinus, tmp_path, name, encoding):
    path = tmp_path / name
    WRITERS[name](sinus.record, path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert_same(read_record(path), sinus.record)


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "a.edf"])
def test_a_truncated_file_is_refused_by_name(sinus, tmp_path, name):
    WRITERS[name](sinus.record, tmp_path / name)
    data = tmp_path / name.replace(".hea", ".dat")
    data.write_bytes(data.read_bytes()[: data.stat().st_size // 2 + 30])
    with pytest.raises(InputError, match=f"{name}.*truncated"):
        read_record(tmp_path / name)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", "  "),
        lambda text: "نوار قلب\n2024\n\n" + text.replace("\n", "\n\n", 9) + ",,,\n\n",
        lambda text: text.upper().replace(",", " , "),
        lambda text: text.replace("\n", ",\n"),
        lambda text: text.replace(" (mV)", "").replace(" (s)", "").replace("\n", "\ns" + ",mV" * 12 + "\n", 1),
        lambda text: "\n".join(
            ",".join(f'"{c.replace(".", ",")}"' for c in line.split(",")) for line in text.splitlines()
        ),
    ],
)
def test_columns_as_spreadsheets_save_them(sinus, tmp_path, change):
    path = tmp_path / "a.csv"
    write_csv(sinus.record, path)
    path.write_text(change(path.read_text()), encoding="utf-8")
    assert_same(read_record(path), sinus.record)


def test_a_column_of_text_is_left_out_with_a_warning(sinus, tmp_path):
    write_csv(sinus.record, path := tmp_path / "a.csv")
    path.write_text(path.read_text().replace("\n", ",at rest\n"))
    with pytest.warns(InputWarning, match="column 14 holds text"):
        assert_same(read_record(path), sinus.record)


@pytest.mark.parametrize("index", [True, False])
def test_numbered_columns_from_pandas(sinus, tmp_path, index):
    pd.DataFrame(sinus.record.signal[:, :2]).to_csv(tmp_path / "a.csv", index=index)
    np.testing.assert_allclose(read_record(tmp_path / "a.csv", 500, units="mV").signal, sinus.record.signal[:, :2])


def test_one_column_with_decimal_commas(tmp_path):
    (tmp_path / "a.txt").write_text("II (mV)\n" + "0,5\n-1,25\n" * 100)
    assert read_record(tmp_path / "a.txt", 100).signal[:2].tolist() == [[0.5], [-1.25]]


def test_rate_and_units_are_asked_for_and_microvolts_give_the_same_beats(sinus, tmp_path):
    path = tmp_path / "a.csv"
    np.savetxt(path, 1000 * sinus.record.signal, "%.2f", ",", header=",".join(STANDARD), comments="")
    with pytest.raises(InputError, match="rate is not stated"):
        read_record(path)
    with pytest.raises(InputError, match="units of 'I' are not stated"):
        read_record(path, 500)
    with pytest.warns(InputWarning, match="check its units"):
        read_record(path, 500, units="mV")
    record = read_record(path, 500, units="µV")
    assert_same(record, sinus.record)
    np.testing.assert_array_equal(detect_beats(record.signal, 500), detect_beats(sinus.record.signal, 500))


def test_a_stated_rate_is_resampled_by_the_library_and_never_contradicted_by_a_cohort(sinus, tmp_path):
    wfdb_pair.write(sinus.record, tmp_path / "a.hea")
    assert read_record(tmp_path / "a", 250).signal.shape == (2500, 12)
    with pytest.raises(InputError, match="file says 500 Hz"):
        read_as_stated(tmp_path / "a.dat", 250, None)


@pytest.mark.parametrize("has_ludb_gains", [True, False])
def test_only_ludbs_own_gains_are_mended(sinus, tmp_path, has_ludb_gains):
    microvolts = np.round(1000 * sinus.record.signal).astype(int)
    header = {"fmt": ["16"] * 12, "comments": ["<age>: 51", "<diagnoses>:"], "write_dir": str(tmp_path)}
    wrong = {"d_signal": microvolts, "adc_gain": np.ptp(microvolts, axis=0).tolist(), "baseline": [0] * 12}
    samples = wrong if has_ludb_gains else {"p_signal": microvolts / 1000}
    wfdb.wrsamp("a", 500, ["mV"] * 12, sinus.record.leads, **samples, **header)
    np.testing.assert_allclose(read_record(tmp_path / "a").signal, microvolts / 1000, atol=1e-4)


def test_a_wfdb_header_in_microvolts(sinus, tmp_path):
    wfdb_pair.write(sinus.record, path := tmp_path / "a.hea")
    path.write_text(path.read_text().replace("1000.0(0)/mV", "1.0(0)/µV"), encoding="utf-8")
    assert_same(read_record(path), sinus.record)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("II (mV)\n1\n2\n", "too short: 2 samples"),
        ("I (mV),II (mV)\n1,2\n3,oops\n", "line 3: 'oops'"),
        ("I (mV),II (mV)\n#REF!,2\n3,4\n", "line 2: '#REF!'"),
        ("0,5\n1,5\n", "one number or two"),
        ("I (uV);II (uV)\n1.204;987\n", "thousands"),
        ("time (s),II (mV)\n0,1\n0.01,2\n0.02,1\n0.09,2\n", "evenly spaced"),
        ("II (mV)\n" + "0\n" * 500, "flat"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><RestingECG>&b;</RestingECG>', "entities"),
        ("\0\0\2\3" * 99, "not text"),
    ],
)
def test_bad_files_are_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "bad.txt").write_text(content)
    with pytest.raises(InputError, match=f"bad.txt.*{cause}"):
        read_record(tmp_path / "bad.txt", 100)


def test_limits_are_checked_before_loading(tmp_path):
    limits.check_extent(24 * 3600 * 1000, 12, 1000)
    (tmp_path / "a.hea").write_text("a 1 1000 999999999999\na.dat 16 200/mV\n")
    (tmp_path / "a.dat").write_bytes(b"00")
    with pytest.raises(InputError, match="over the limit"):
        read_record(tmp_path / "a.hea")


@pytest.mark.parametrize(("value", "reason"), [(0.0, "flat"), (np.nan, "all NaN")])
def test_a_dead_lead_is_named_and_unused(sinus, tmp_path, value, reason):
    signal = sinus.record.signal.copy()
    signal[:, 8] = value
    write_csv(Record(signal, 500, STANDARD), tmp_path / "a.csv")
    with pytest.warns(InputWarning, match=f"V3 is {reason}"):
        record = read_record(tmp_path / "a.csv")
    assert "V3" not in record.surface().leads
    with pytest.raises(InputError, match=f"V3 is {reason}"):
        record.select(["V3"])


def test_limb_leads_are_derived_from_any_two(sinus, tmp_path):
    write_csv(sinus.record.select(["aVF", "III"]), tmp_path / "a.csv")
    assert_same(read_record(tmp_path / "a.csv"), sinus.record.select(STANDARD[:6]))


def test_a_wrong_gain_breaks_einthovens_law(sinus, tmp_path):
    write_csv(Record(sinus.record.signal * [2, *[1] * 11], 500, STANDARD), tmp_path / "a.csv")
    with pytest.warns(InputWarning, match=r"I \+ III"):
        read_record(tmp_path / "a.csv")


def test_dicom():
    path = pydicom.data.get_testdata_file("waveform_ecg.dcm", download=False)
    record = read_record(path)
    assert (record.fs, record.leads) == (1000, list(STANDARD))
    np.testing.assert_allclose(record.signal, pydicom.dcmread(path).waveform_array(0) / 1000)


def test_public_data_traps(mirror):
    """Any warning, such as a breach of Einthoven's law, fails this test."""
    assert read_record(mirror / "aftdb/1.0.0/learning-set/n01").leads == ["ECG", "ECG_2"]
    ludb = mirror / "ludb/1.0.1/data/1"
    np.testing.assert_allclose(read_record(ludb).signal, wfdb.rdrecord(ludb, physical=False).d_signal / 1000)
    georgia = mirror / "challenge-2020/1.0.2/training/georgia"
    assert read_record(georgia / "g8/E07500.mat").signal[0, :2].tolist() == [-0.068, -0.058]
    assert read_record(georgia / "g1/E00015.hea").signal[0, 0] == 0.058


def test_laboratory_exports(samples):
    record = read_record(samples / "bard/bard-avnrt.txt")
    assert record.lead("II")[0] == pytest.approx((160 - 40) * 5 / 32768)
    assert record.surface().leads == [*STANDARD[:6], "V1"]
    with pytest.warns(InputWarning, match="clipping.*RV 1-2"):
        read_record(samples / "bard/bard-pac-svt.txt")
    with warnings.catch_warnings(action="ignore"):
        record = read_record(samples / "cardiolab/prucka.txt")
    assert (record.fs, record.leads[12], record.signal[0, 0]) == (977, "ABL d", 0.128)
    assert read_record(samples / "ptbdb/s0010_re").leads[:12] == list(STANDARD)


@pytest.mark.parametrize("rate", ["1,000", "1.000E+03", "1 000"])
def test_a_cardiolab_rate_as_a_locale_writes_it(sinus, tmp_path, rate):
    write_cardiolab(sinus.record, path := tmp_path / "a.txt")
    text = path.with_suffix(".inf").read_text().replace("= 5000", "= 5,000").replace("= 500 ", f"= {rate} ")
    path.with_suffix(".inf").write_text(text)
    assert read_record(path).fs == 1000


def test_bard_variants(sinus, tmp_path):
    path = tmp_path / "a.txt"
    bard.write(sinus.record.select(STANDARD[::-1]), path, range_mv=10)
    text = path.read_text().replace("Version: 2", "Version: 1\nPatient: X").replace("500Hz", ".5kHz")
    path.write_text(text.replace("aV", "AV").replace("Range", "High: 1kHz\nScale: -7\nRange"))
    assert_same(read_record(path), sinus.record)
