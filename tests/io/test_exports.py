"""Exports of laboratory systems, and files that hold more or less than they seem to."""

import base64
import zlib

import numpy as np
import pytest
from ecg_files import FS, MICROVOLTS, aecg_text, dicom_group, edf_bytes, write_dicom
from edfio import Edf, EdfSignal
from scipy.io import savemat

from ecgrepro import InputError, InputWarning, read_record
from ecgrepro.errors import collected_warnings
from ecgrepro.io.beat_times import read_signal_or_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import STANDARD

LEAD = MICROVOLTS[:, 1] / 1000
TIMES = np.arange(len(LEAD)) / FS
MILLIVOLTS = "2.000 mV\t2.000 mV"


def rows(*columns, mark="\t", end=""):
    return "".join(mark.join(f"{x:g}" for x in row) + f"{end}\n" for row in zip(*columns, strict=True))


def carto(third_line):
    names = "".join(f"{f'{name}({100 + n})':14}" for n, name in enumerate(["CS1-CS2", *STANDARD]))
    samples = rows(MICROVOLTS[:, 0], *(2 * MICROVOLTS.T), mark="   ", end="  ")
    return f"ECG_Export_4.0\nRaw ECG to MV (gain) = 0.000500\n{third_line}{names}\n{samples}"


def labchart(*columns, end="", step=f"{1 / FS} s", titles="Resp\tII", ranges="10.000 V\t2.000 mV"):
    header = f"Interval=\t{step}\nTimeFormat=\tStartOfBlock\nChannelTitle=\t{titles}\nRange=\t{ranges}\n"
    return header + rows(*columns, end=end)


def acqknowledge(*time, mark="\t", notes="", count=f"{4 * FS}"):
    header = f"rest.acq\n{notes}{1000 / FS:g} msec/sample\n2 channels\nII\nmV\nRSP100C\nVolts\n"
    header += mark.join(["min"] * len(time) + ["CH1", "CH2", "\n" + mark * len(time) + count, count, "\n"])
    return header + rows(*time, LEAD, np.sin(TIMES), mark=mark, end=mark)


def one_cell(*recordings, position=1, seconds=4):
    cells = [",".join(map(str, samples)) for samples in recordings]
    lines = [f'"2020-01-01 10:00:00",ECG,{FS},{seconds},{position},"{cell}"' for cell in cells]
    return "\n".join(["date,type,frequency,duration,wearposition,signal", *lines])


def read_quietly(path, **options):
    with collected_warnings():
        return read_record(path, **options)


def schiller():
    def wave(kind, length):
        leads = "".join(
            f"<channel><name>{name.upper()}</name><samplecount>{length}</samplecount>"
            f"<data>{','.join(map(str, 2 * lead[:length]))},</data></channel>"
            for name, lead in zip(STANDARD, MICROVOLTS.T, strict=True)
        )
        rate = f"<samplerate><exponent>1</exponent><value>{FS}</value></samplerate>"
        step = "<yres><unitperbit>0.5</unitperbit><units>UV</units></yres>"
        return f"<wavedata><type>{kind}</type><resolution>{rate}{step}</resolution>{leads}</wavedata>"

    return f"<x.SchillerEDI><event>{wave('ECG_AVERAGES', FS)}{wave('ECG_RHYTHMS', len(LEAD))}</event></x.SchillerEDI>"


EXPORTS = {
    "carto 4.0": carto("Unipolar Mapping Channel=M1 Reference Channel=CS1-CS2\n"),
    "carto 4.1": carto(""),
    "labchart": labchart(TIMES, np.sin(TIMES), LEAD),
    "labchart without times": labchart(np.sin(TIMES), LEAD, end="\t#* a comment"),
    "labchart with commas": labchart(TIMES, np.sin(TIMES), LEAD).replace(".", ","),
    "labchart with an empty last channel": labchart(TIMES, LEAD, end="\t", titles="II\tChannel 2", ranges=MILLIVOLTS),
    "labchart with that tab trimmed": labchart(TIMES, LEAD, titles="II\tChannel 2", ranges=MILLIVOLTS),
    "labchart with an empty first channel": labchart(TIMES, 0 * LEAD + 77, LEAD).replace("\t77\t", "\t\t"),
    "labchart with a rising channel and no times": labchart(TIMES**2, LEAD),
    "labchart past midnight": labchart((86398 + TIMES.round(1)) % 86400, np.sin(TIMES), LEAD),
    "labchart with dates": labchart(TIMES, 0 * LEAD + 77, TIMES, LEAD).replace("\t77\t", "\t1/2/2020\t"),
    **{f"labchart at {step}": labchart(TIMES, -TIMES, LEAD, step=step) for step in ("2000 µs", "2000 us", "2 ms")},
    "acqknowledge with notes": acqknowledge(TIMES, notes="Recording on: 2020-01-01 10:00:05.000\n" * 3),
    "acqknowledge with named counts": acqknowledge(TIMES, mark=",", count=f"{len(LEAD)} samples"),
    "acqknowledge from a spreadsheet": acqknowledge(TIMES, count=f"{4 * FS:.2E}").replace("CH2\t", "CH2\t\ns\tmV\tV"),
    "labchart under a title": "Our study\n\n" + labchart(TIMES, -TIMES, LEAD).replace("Range=", " RANGE= "),
    "acqknowledge in microseconds": acqknowledge(TIMES).replace("2 msec", "2000 µsec"),
    "acqknowledge": acqknowledge(TIMES / 60),
    "acqknowledge without times": acqknowledge(mark=","),
    "acqknowledge with commas": acqknowledge(TIMES / 60).replace(".", ","),
    "schiller": schiller(),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_samples(tmp_path, name):
    (tmp_path / "a").write_text(EXPORTS[name], "cp1252", newline="\r\n")
    with collected_warnings():
        record = read_record(tmp_path / "a").surface()
    assert record.fs == (1000 if "carto" in name else FS)
    assert len(record.leads) == (1 if name[0] in "la" else 12)
    np.testing.assert_allclose(record.lead("II"), LEAD, atol=1e-9)


def test_an_export_with_fewer_rows_than_it_counts_is_refused(tmp_path):
    (tmp_path / "a").write_text(EXPORTS["acqknowledge"].rsplit("\n", 9)[0])
    with pytest.raises(InputError, match="truncated"):
        read_record(tmp_path / "a")


def test_a_garbled_unit_must_be_given(tmp_path):
    Edf([EdfSignal(1000 * LEAD, FS, label="II", physical_dimension=".V")]).write(tmp_path / "a.edf")
    with pytest.raises(InputError, match="give units"):
        read_record(tmp_path / "a.edf")
    np.testing.assert_allclose(read_record(tmp_path / "a.edf", units="uV").lead("II"), LEAD, atol=1e-3)


def test_a_flipped_bit_fails_muses_checksum(tmp_path):
    raw = bytearray(MICROVOLTS[:, 1].astype("<i2").tobytes())
    facts = f"<LeadID>II</LeadID><LeadDataCRC32>{zlib.crc32(raw)}</LeadDataCRC32>"
    facts += "<LeadAmplitudeUnitsPerBit>1</LeadAmplitudeUnitsPerBit><LeadAmplitudeUnits>uV</LeadAmplitudeUnits>"

    def read():
        lead = f"<LeadData>{facts}<WaveFormData>{base64.b64encode(raw).decode()}</WaveFormData></LeadData>"
        wave = f"<Waveform><WaveformType>Rhythm</WaveformType><SampleBase>{FS}</SampleBase>{lead}</Waveform>"
        (tmp_path / "a.xml").write_text(f"<RestingECG>{wave}</RestingECG>")
        return read_record(tmp_path / "a.xml")

    np.testing.assert_allclose(read().lead("II"), LEAD)
    raw[101] ^= 16
    with pytest.raises(InputError, match="checksum"):
        read()


def test_further_stretches_of_the_same_leads_are_named(tmp_path):
    groups = [dicom_group(STANDARD, MICROVOLTS, MultiplexGroupTimeOffset=str(10_000 * n)) for n in range(3)]
    write_dicom(tmp_path / "a.dcm", groups)
    (tmp_path / "a.xml").write_text(aecg_text([(f"202001011200{n}0", range(12)) for n in range(3)]))
    for name in ("a.dcm", "a.xml"):
        with pytest.warns(InputWarning, match="2 more .* of the same leads"):
            read_record(tmp_path / name)


@pytest.mark.parametrize("version", ["4", "5"])
def test_labcharts_matlab_export_is_cut_into_its_channels(tmp_path, version):
    breath, n = np.sin(TIMES[::2]), len(LEAD)
    ends = np.array([[n // 2], [-1], [n // 2 + n], [n // 2 + 2 * n]], float)
    variables = {
        "data": np.r_[breath, MICROVOLTS[:, 0] / 1e6, LEAD][None],
        "datastart": np.array([[1], [-1], [n // 2 + 1], [n // 2 + n + 1]], float),
        "dataend": ends,
        "samplerate": np.array([[FS / 2], [0], [FS], [FS]]),
        "titles": ["Resp", "Channel 2", "I", "II"],
        "unittext": ["V", "mV"],
        "unittextmap": np.array([[1], [-1], [1], [2]], float),
    }
    savemat(tmp_path / "a.mat", variables, format=version)
    record = read_quietly(tmp_path / "a.mat")
    assert (record.fs, record.leads[:2]) == (FS, ["I", "II"])
    np.testing.assert_allclose(1000 * record.signal[:, :2], MICROVOLTS[:, :2], atol=1e-6)
    savemat(tmp_path / "a.mat", variables | {"dataend": ends + 5}, format=version)
    with pytest.raises(InputError, match="truncated"):
        read_record(tmp_path / "a.mat")


@pytest.mark.parametrize("kind", [str, object], ids=["rows of letters", "cells"])
@pytest.mark.parametrize(("isi", "unit"), [(1000 / FS, "ms"), (1 / FS, "s")])
def test_acqknowledges_matlab_export_names_its_channels(tmp_path, kind, isi, unit):
    texts = {"labels": np.array(["RSP100C", "ECG100C"], kind), "units": np.array(["Volts", "mV"], kind)}
    savemat(tmp_path / "a.mat", {"data": np.c_[np.sin(TIMES), LEAD], "isi": isi, "isi_units": unit, **texts})
    record = read_quietly(tmp_path / "a.mat")
    assert (record.fs, record.leads) == (FS, ["ECG100C"])
    np.testing.assert_allclose(record.signal[:, 0], LEAD)


def test_another_structures_unit_is_not_taken_for_the_ecgs(tmp_path):
    belt, ecg = {"values": np.sin(TIMES[::2]), "units": "V"}, {"values": LEAD, "units": "mV"}
    savemat(tmp_path / "a.mat", {"belt": belt, "ecg": ecg, "fs": FS})
    np.testing.assert_allclose(read_quietly(tmp_path / "a.mat").signal[:, 0], LEAD)


@pytest.mark.parametrize(
    ("filling", "bdf"), [(-32768, False), (32767, False), (-(2**23), True), (0, False)], ids=["low", "high", "bdf", "0"]
)
def test_what_fills_up_an_edfs_last_record_is_cut_off(tmp_path, filling, bdf):
    held = MICROVOLTS[:-200, 1] + 5000
    samples = np.r_[held, np.full(200, filling)].reshape(-1, FS)
    (tmp_path / "a.edf").write_bytes(edf_bytes([("II", "uV", samples)], bdf=bdf))
    np.testing.assert_allclose(1000 * read_record(tmp_path / "a.edf").lead("II"), held)


@pytest.mark.parametrize("name", ["a.edf", "a.csv", "a.npy", "a.mat"])
def test_wfdbs_mark_for_no_sample_is_missing_and_a_clipped_wave_is_not(tmp_path, name):
    def read(samples):
        writers = {
            "a.edf": lambda path: path.write_bytes(edf_bytes([("II", "uV", samples.reshape(-1, FS))])),
            "a.csv": lambda path: np.savetxt(path, samples, "%d"),
            "a.npy": lambda path: np.save(path, samples),
            "a.mat": lambda path: savemat(path, {"val": samples}),
        }
        writers[name](tmp_path / name)
        return 1000 * read_quietly(tmp_path / name, fs=FS, units="uV").signal[:, 0]

    is_lost = (TIMES > 1.2) & (TIMES < 1.5)
    marked = np.where(is_lost, -32768, MICROVOLTS[:, 1])
    np.testing.assert_allclose(read(marked), np.where(is_lost, np.nan, marked))
    clipped = (-40 * MICROVOLTS[:, 1].astype(int)).clip(-32768, 32767)
    assert (clipped == -32768).any()
    np.testing.assert_allclose(read(clipped), clipped)


@pytest.mark.parametrize(
    ("labels", "leads"),
    [
        ("C1 C2 C3 C4 D1 D2 D3 D4 ECG", "ECG"),
        ("A1 A2 B1 B2 D1 D2 EKG", "EKG"),
        ("Cz Oz CB1 CB2 ECG", "ECG"),
        ("D1 D2 D3 ECG", "D1 D2 D3 ECG"),
        ("D1 D2 aVR Flow", "D1 D2 aVR"),
    ],
)
def test_a_caps_electrodes_are_told_from_french_limb_leads(tmp_path, labels, leads):
    signals = [(label, "uV", MICROVOLTS[:, at].reshape(-1, FS)) for at, label in enumerate(labels.split())]
    (tmp_path / "a.edf").write_bytes(edf_bytes(signals))
    assert read_quietly(tmp_path / "a.edf").leads == leads.split()


@pytest.mark.parametrize(("leads", "cause"), [(None, "name the leads"), (["EGX1"], "neither pick from its channels")])
def test_an_edf_with_a_long_header_is_refused_for_its_own_fault(tmp_path, leads, cause):
    labels = [*(f"EEG {n}" for n in range(16)), "EXG1"]
    (tmp_path / "a.edf").write_bytes(edf_bytes([(label, "uV", MICROVOLTS[:, 1].reshape(-1, FS)) for label in labels]))
    with pytest.raises(InputError, match=cause):
        read_signal_or_beats(Entry("", str(tmp_path / "a.edf"), leads=leads))


def test_a_watchs_recording_in_one_cell_is_read_and_its_doubts_are_named(tmp_path):
    path, lead = tmp_path / "signal.csv", MICROVOLTS[:, 1]
    path.write_text(one_cell(lead))
    record = read_record(path)
    assert record.fs == FS
    np.testing.assert_allclose(record.signal[:, 0], LEAD)
    for text, doubt in [(one_cell(lead, -lead), "one of its 2 rows"), (one_cell(lead, seconds=30), "4 of its 30 s")]:
        path.write_text(text)
        with pytest.warns(InputWarning, match=doubt):
            np.testing.assert_allclose(read_record(path).signal[:, 0], LEAD)
    for text, cause in [(one_cell(lead)[:-9], "truncated"), (one_cell(lead, position=3), "give units")]:
        path.write_text(text)
        with pytest.raises(InputError, match=cause):
            read_record(path)
