"""Exports of laboratory systems, and files that hold more or less than they seem to."""

import base64
import zlib

import numpy as np
import pytest
from ecg_files import FS, MICROVOLTS, aecg_text, dicom_group, write_dicom
from edfio import Edf, EdfSignal

from ecgrepro import InputError, InputWarning, read_record
from ecgrepro.errors import collected_warnings
from ecgrepro.io.leads import STANDARD

LEAD = MICROVOLTS[:, 1] / 1000
TIMES = np.arange(len(LEAD)) / FS


def rows(*columns, mark="\t", end=""):
    return "".join(mark.join(f"{x:g}" for x in row) + f"{end}\n" for row in zip(*columns, strict=True))


def carto(third_line):
    names = "".join(f"{f'{name}({100 + n})':14}" for n, name in enumerate(["CS1-CS2", *STANDARD]))
    samples = rows(MICROVOLTS[:, 0], *(2 * MICROVOLTS.T), mark="   ", end="  ")
    return f"ECG_Export_4.0\nRaw ECG to MV (gain) = 0.000500\n{third_line}{names}\n{samples}"


def labchart(*columns, end=""):
    header = f"Interval=\t{1 / FS} s\nTimeFormat=\tStartOfBlock\nChannelTitle=\tResp\tII\nRange=\t10.000 V\t2.000 mV\n"
    return header + rows(*columns, end=end)


def acqknowledge(*time, mark="\t"):
    header = f"rest.acq\n{1000 / FS:g} msec/sample\n2 channels\nII\nmV\nRSP100C\nVolts\n"
    header += mark.join(
        ["min"] * len(time) + ["CH1", "CH2", "\n" + mark * len(time) + str(len(LEAD)), str(len(LEAD)), "\n"]
    )
    return header + rows(*time, LEAD, np.sin(TIMES), mark=mark, end=mark)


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
    "acqknowledge": acqknowledge(TIMES / 60),
    "acqknowledge without times": acqknowledge(mark=","),
    "acqknowledge with commas": acqknowledge(TIMES / 60).replace(".", ","),
    "schiller": schiller(),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_samples(tmp_path, name):
    (tmp_path / "a").write_text(EXPORTS[name], newline="\r\n")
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
