"""Carts, Holters and arrays: each format's freedoms, its damaged files, and the real samples."""

import io
import warnings

import edfio
import numpy as np
import pytest
import scipy.io
from ecg_files import (
    FS,
    LEAD_II,
    MICROVOLTS,
    PATIENT,
    aecg_text,
    assert_microvolts,
    cardiosoft_text,
    dicom_group,
    edf_bytes,
    ishne_bytes,
    opensignals_text,
    philips_text,
    scp_bytes,
    watch_text,
    with_crc,
    write_dicom,
)

from ecgrepro import InputError, InputWarning, read_record
from ecgrepro.io import limits
from ecgrepro.io.leads import STANDARD

BY_SECOND = LEAD_II.reshape(-1, FS)
GIVEN = {"fs": FS, "units": "uV", "leads": STANDARD}


def saved(save, *content, **options):
    save(file := io.BytesIO(), *content, **options)
    return file.getvalue()


def twelve_edf_leads(**options):
    return edf_bytes([(x, "uV", MICROVOLTS[:, at].reshape(-1, FS)) for at, x in enumerate(STANDARD)], **options)


TWELVE_LEADS = {
    "edf": twelve_edf_leads(),
    "bdf": twelve_edf_leads(bdf=True),
    "ishne": ishne_bytes(),
    "scp": scp_bytes(),
    "aecg": aecg_text().encode(),
    "cardiosoft": cardiosoft_text().encode(),
    "philips": philips_text().encode(),
    **{
        f"dicom {syntax}": saved(write_dicom, [dicom_group(STANDARD, MICROVOLTS, order=order)], syntax)
        for syntax, order in (("explicit", "<"), ("implicit", "<"), ("bare", "<"), ("big", ">"))
    },
    "npy": saved(np.save, MICROVOLTS),
    "npy by lead": saved(np.save, MICROVOLTS.T.astype(">f4")),
    "npz": saved(np.savez, signal=MICROVOLTS / 1000, fs=FS, leads=STANDARD, beats=np.arange(3)),
    "mat": saved(scipy.io.savemat, {"name": PATIENT, "val": MICROVOLTS.T}),
    "mat packed": saved(scipy.io.savemat, {"ECG": {"sex": "F", "data": 1.0 * MICROVOLTS}}, do_compression=True),
}
ALL = TWELVE_LEADS | {"watch": watch_text().encode(), "opensignals": opensignals_text().encode()}


@pytest.fixture
def read(tmp_path):
    """Reads content from a file whose name tells nothing."""

    def from_content(content, **options):
        (tmp_path / "a.bin").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_record(tmp_path / "a.bin", **options)

    return from_content


@pytest.mark.parametrize("name", TWELVE_LEADS)
def test_a_format_is_told_by_its_content_and_gives_the_same_ecg(read, name):
    given = GIVEN if name.startswith(("npy", "mat")) else {}
    record = read(TWELVE_LEADS[name], **given)
    assert record.leads == list(STANDARD)
    assert_microvolts(record, MICROVOLTS)
    assert_microvolts(read(TWELVE_LEADS[name], start=0.994, seconds=1.5, **given), MICROVOLTS[497:1247])


@pytest.mark.parametrize("name", ALL)
@pytest.mark.filterwarnings("ignore::ecgrepro.InputWarning")
def test_a_damaged_file_raises_nothing_but_an_input_error(read, name):
    rng, whole, refused = np.random.default_rng(0), ALL[name], 0
    given = GIVEN if name.startswith(("npy", "mat")) else {}
    for trial in range(40):
        content = bytearray(whole)
        if trial < 10:
            del content[int(len(whole) ** rng.random()) :]
        for at in (len(whole) ** rng.uniform(0.2, 1, 6 * (trial >= 10))).astype(int):
            content[at] = rng.choice([0, 0xFF, 0x7F, ord("9"), rng.integers(256)])
        try:  # A mended checksum lets the damage reach the decoder.
            read(with_crc(content[2:]) if name == "scp" and trial % 2 else content, **given)
        except InputError as error:
            refused += 1
            assert "a.bin" in str(error) and PATIENT not in str(error)
    assert refused >= 5


@pytest.mark.parametrize("name", ["aecg", "cardiosoft", "philips"])
def test_every_xml_format_keeps_the_guards(read, name, monkeypatch):
    assert_microvolts(read(ALL[name].decode().encode("utf-16-be")), MICROVOLTS)
    with pytest.raises(InputError, match="entities"):
        read(b'<!DOCTYPE a [<!ENTITY b "c">]>' + ALL[name])
    monkeypatch.setattr(limits, "MAX_XML_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        read(ALL[name])


@pytest.mark.parametrize("name", ALL)
def test_every_format_keeps_the_limit_on_values(read, name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 1000)
    with pytest.raises(InputError, match="over the limit"), warnings.catch_warnings(action="ignore"):
        read(ALL[name], **(GIVEN if name.startswith(("npy", "mat")) else {}))


@pytest.mark.parametrize(("file", "signal"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_edf_and_bdf_equal_edfios_reading(read, file, signal):
    lead = signal(LEAD_II / 997, FS, label="ECG", physical_dimension="mV", physical_range=(-3.1, 7))
    content = saved(file([lead], annotations=[edfio.EdfAnnotation(1, None, "note")]).write)
    np.testing.assert_array_equal(read(content).signal[:, 0], lead.data)


@pytest.mark.parametrize(
    "other",
    [
        ("-", "uV", BY_SECOND),
        ("", "uV", BY_SECOND),
        ("Marker", "", BY_SECOND),
        ("Aux", "", BY_SECOND),
        ("ECG2", "uV", BY_SECOND, 5, 5, 0, 0),
        ("ECG2", "uV", BY_SECOND, "", "", "", ""),
        ("ECG2", "uV", BY_SECOND[:, :0]),
        ("ECG trend", "uV", BY_SECOND[:, :1]),
        ("Fp1", "uV", BY_SECOND),
    ],
)
def test_an_odd_edf_channel_never_costs_the_ecg(read, other):
    with pytest.warns(InputWarning, match="left out"):
        assert_microvolts(read(edf_bytes([other, ("ECG", "µV", BY_SECOND)])), LEAD_II)


@pytest.mark.parametrize("width", [0, 30])
def test_an_empty_edf_annotation_channel(read, width):
    signals = [("ECG", "uV", BY_SECOND), ("EDF Annotations", "", np.zeros((4, width)))]
    assert_microvolts(read(edf_bytes(signals, kind="EDF+C", promised=-1, duration="1,0")), LEAD_II)


@pytest.mark.parametrize(("promised", "change", "records"), [(4, 100, 4), (4, -100, 3), (2, 0, 4), (9, 0, 4)])
def test_an_edf_of_the_wrong_length_gives_its_whole_records(read, promised, change, records):
    content = edf_bytes([("ECG", "uV", BY_SECOND)], promised=promised)
    with pytest.warns(InputWarning, match="whole"):
        record = read((content + bytes(100))[: len(content) + change])
    assert_microvolts(record, LEAD_II[: records * FS])


def test_a_discontinuous_edf_has_nan_in_its_gaps(read):
    def with_onsets(*onsets):
        stamps = np.array([np.frombuffer(f"+{t}\x14\x14".encode().ljust(16, b"\0"), "<i2") for t in onsets])
        return edf_bytes([("ECG", "uV", BY_SECOND), ("EDF Annotations", "", stamps)], kind="EDF+D")

    with pytest.warns(InputWarning, match="750 sample"):
        record = read(with_onsets(0.25, 1.25, 3.75, 4.75), start=1)
    assert_microvolts(record, np.r_[LEAD_II[500:1000], [np.nan] * 750, LEAD_II[1000:]])
    with pytest.raises(InputError, match="overlap"):
        read(with_onsets(0, 1, 1.5, 7))


def test_ishne_counts_and_lead_faults(read):
    samples = MICROVOLTS[:, :2].copy()
    assert read(ishne_bytes(samples, [0, 1], promised=samples.size)).leads == ["ECG 1", "ECG 2"]
    samples[:10, 0] = -32768
    with pytest.warns(InputWarning, match="promises 9999"), pytest.warns(InputWarning, match="10 sample"):
        assert len(read(ishne_bytes(samples, [2, 3], promised=9999)).signal) == len(samples)


@pytest.mark.parametrize("padding", [-32768, 0])
def test_dicom_padding_is_nan_and_a_passing_zero_is_not(read, padding):
    samples = LEAD_II.copy()
    samples[100], samples[-501], samples[-500:] = 0, 1, padding
    with pytest.warns(InputWarning, match="500 sample"):
        record = read(saved(write_dicom, [dicom_group(["II"], samples, padding=padding)]))
    assert_microvolts(record, np.r_[samples[:-500], [np.nan] * 500])


def test_simultaneous_groups_are_joined_and_others_are_not(read):
    median, limb = dicom_group(STANDARD, MICROVOLTS[:600]), dicom_group(STANDARD[:2], MICROVOLTS[:, :2])
    chest, later = (dicom_group(STANDARD[6:], MICROVOLTS[:, 6:], MultiplexGroupTimeOffset=t) for t in ("0", "4000"))
    for content in (saved(write_dicom, [median, limb, chest]), aecg_text([("1", range(2)), ("1.000", range(6, 12))])):
        np.testing.assert_allclose(1000 * read(content).signal, MICROVOLTS, atol=2)
    for content in (saved(write_dicom, [limb, later]), aecg_text([("1", range(2)), ("5", range(6, 12))])):
        with pytest.warns(InputWarning, match="V6 was not recorded over the same time"):
            assert read(content).leads == list(STANDARD[:6])


def test_scp_rates_and_checksum(read):
    assert [read(scp_bytes(interval)).fs for interval in (2778, 3000)] == [360, pytest.approx(1000 / 3)]
    with pytest.raises(InputError, match="checksum"):
        read(ALL["scp"][:-1] + b"\x55")


def test_arrays_ask_for_what_they_lack_and_are_never_unpickled(read):
    with pytest.raises(InputError, match="rate is not stated"):
        read(ALL["npy"])
    with pytest.raises(InputError, match="units of 'channel 1' are not stated"):
        read(ALL["mat"], fs=FS)
    objects = np.array([{}] * 1000)
    for content in (saved(np.save, objects), saved(np.savez, signal=objects, fs=FS, leads=["I"])):
        with pytest.raises(InputError, match="pickled"):
            read(content, **GIVEN)
    with pytest.raises(InputError, match="not one recording"):
        read(saved(np.save, np.ones((3, 1000, 12))), **GIVEN)


def test_which_matlab_array_is_the_ecg(read, tmp_path):
    times = np.arange(len(LEAD_II)) / FS
    assert_microvolts(read(saved(scipy.io.savemat, {"t": times, "x": LEAD_II, "Fs": FS}), units="uV"), LEAD_II)
    with pytest.warns(InputWarning, match="only rises"):
        assert_microvolts(read(saved(scipy.io.savemat, {"x": np.c_[times, LEAD_II]}), fs=FS, units="uV"), LEAD_II)
    with pytest.raises(InputError, match="could each be the ECG"):
        read(saved(scipy.io.savemat, {"a": LEAD_II, "b": LEAD_II}))
    with pytest.raises(InputError, match="-v7"):
        read(b"MATLAB 7.3 MAT-file".ljust(600))
    scipy.io.savemat(tmp_path / "old.mat", {"val": MICROVOLTS.T}, format="4")
    assert_microvolts(read_record(tmp_path / "old.mat", **GIVEN), MICROVOLTS)


@pytest.mark.parametrize(("board", "millivolts"), [("bitalino_rev", 3.0), ("biosignalsplux", 2.944)])
def test_opensignals_converter_steps_become_millivolts(read, board, millivolts):
    with pytest.warns(InputWarning, match="left out: EDA"):
        record = read(opensignals_text(board, millivolts))
    assert (record.fs, record.leads) == (FS, ["ECG"])
    np.testing.assert_allclose(1000 * record.signal[:, 0], LEAD_II, atol=0.1)


@pytest.mark.parametrize(
    ("name", "fs", "shape", "span", "warning"),
    [
        ("aecg/example.xml", 500, (5000, 12), 1.0025, ""),
        ("philips/sierra-1.03.xml", 500, (5500, 12), 1.465, ""),
        ("philips/sierra-1.04.xml", 500, (5500, 12), 2.32, ""),
        ("cardiosoft/dummy_ecg.xml", 500, (5000, 12), 0.475, ""),
        ("muse/example1.xml", 500, (5000, 12), 1.6202, ""),
        ("ptbdb/s0010_re", 1000, (38400, 15), 1.235, ""),
        ("wfdb/mixedsignals", 249.89, (57600, 7), 2.22, "ABP"),
        ("ishne/1-300m.ecg", 200, (300_000, 3), 2.9902, "promises"),
        ("wearables/apple_watch_nl.csv", 511.844, (15355, 1), 4.2587, ""),
        ("wearables/polar_h10.csv", 130, (5621, 1), 1.76, "Polar H10"),
        ("wearables/opensignals.txt", 1000, (10_000, 1), 0.7734, ""),
    ],
)
def test_real_samples(samples, name, fs, shape, span, warning):
    with warnings.catch_warnings(record=True, action="always") as caught:
        record = read_record(samples / name)
    lead = record.lead("II" if "II" in record.leads else record.leads[0])
    assert (record.fs, record.signal.shape) == (fs, shape)
    assert np.nanmax(lead) - np.nanmin(lead) == pytest.approx(span, abs=1e-4)
    assert warning in str(caught[0].message) if warning else not caught


@pytest.mark.parametrize("name", ["scp/example.scp", "dicom/example.dcm"])
def test_one_real_ecg_in_three_formats(samples, name):
    record, aecg = read_record(samples / name), read_record(samples / "aecg/example.xml")
    assert (record.fs, record.leads) == (aecg.fs, aecg.leads)
    np.testing.assert_allclose(record.signal, aecg.signal, atol=1e-12)


def test_a_real_matlab_file_equals_scipys_reading(samples):
    expected = scipy.io.loadmat(path := samples / "matlab/12LECG.mat")["ECG12Lead"]
    assert expected.shape == (4995, 12)
    assert_microvolts(read_record(path, **GIVEN), expected)
