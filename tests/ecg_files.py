"""Writers of the formats that ecgrepro only reads, each from its specification, and one ECG to put in them."""

import base64
import binascii
import json
import struct

import numpy as np
from pydicom import Dataset
from pydicom.uid import ExplicitVRBigEndian, ExplicitVRLittleEndian, ImplicitVRLittleEndian

from ecgrepro.io.leads import STANDARD
from ecgrepro.simulate.rhythms import sinus_rhythm

FS = 500
# Four seconds of twelve leads, in whole microvolts.
MICROVOLTS = np.round(1000 * sinus_rhythm(seed=1).record.signal[: 4 * FS]).astype(np.int16)
LEAD_II = MICROVOLTS[:, 1]
PATIENT = "Doe"


def assert_microvolts(record, expected, fs=FS):
    assert record.fs == fs
    np.testing.assert_allclose(1000 * record.signal, np.reshape(expected, (len(expected), -1)), atol=1e-6)


def edf_bytes(signals, *, promised=None, duration=1, bdf=False, kind=""):
    """`signals` holds (label, unit, records x samples), and perhaps the physical and digital ranges."""
    count = len(signals[0][2])
    general = [(PATIENT, 80), ("", 80), ("01.01.20", 8), ("00.00.00", 8), (256 * (len(signals) + 1), 8), (kind, 44)]
    general += [(count if promised is None else promised, 8), (duration, 8), (len(signals), 4)]
    rows = [
        (label, "", unit, *(ranges or (-32768, 32767, -32768, 32767)), "", samples.shape[1], "")
        for label, unit, samples, *ranges in signals
    ]
    fields = [(row[at], width) for at, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)) for row in rows]
    header = b"".join(str(value).encode("latin-1").ljust(width) for value, width in general + fields)
    samples = np.hstack([signal[2] for signal in signals]).astype("<i4").reshape(-1, 1).view(np.uint8)
    return (b"\xffBIOSEMI" if bdf else b"0       ") + header + samples[:, : 3 if bdf else 2].tobytes()


def ishne_bytes(samples=MICROVOLTS, codes=range(5, 17), promised=None):
    header = bytearray(b"ISHNE1.0".ljust(28, b"\0") + PATIENT.encode().ljust(494, b"\0"))
    struct.pack_into("<4i", header, 10, 6, len(samples) if promised is None else promised, 522, 528)
    struct.pack_into(f"<{len(codes) + 1}h", header, 156, len(codes), *codes)
    struct.pack_into("<12h", header, 206, *[1000] * 12)
    struct.pack_into("<h", header, 272, FS)
    return bytes(header) + b"a note" + samples.astype("<i2").tobytes()


def _dataset(**elements):
    dataset = Dataset()
    dataset.update(elements)
    return dataset


def dicom_group(labels, samples, *, order="<", padding=None, **more):
    channels = [
        _dataset(
            ChannelSourceSequence=[_dataset(CodeValue="x", CodeMeaning=f"Lead {label}")],
            ChannelSensitivity="1",
            ChannelSensitivityUnitsSequence=[_dataset(CodeValue="uV")],
        )
        for label in labels
    ]
    group = _dataset(
        NumberOfWaveformChannels=len(labels),
        NumberOfWaveformSamples=len(samples),
        SamplingFrequency=str(FS),
        ChannelDefinitionSequence=channels,
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
        **more,
    )
    group.add_new("WaveformData", "OW", samples.astype(f"{order}i2").tobytes())
    if padding is not None:
        group.add_new("WaveformPaddingValue", "OW", struct.pack(f"{order}h", padding))
    return group


def write_dicom(path, groups, syntax="explicit"):
    """The syntax is explicit, implicit, big, or bare for a file with no preamble."""
    kind = "1.2.840.10008.5.1.4.1.1.9.1.1"
    dataset = _dataset(SOPClassUID=kind, SOPInstanceUID="1.2.3", PatientName=PATIENT, WaveformSequence=groups)
    if syntax == "bare":
        dataset.save_as(path, implicit_vr=True, little_endian=True)
        return
    syntaxes = {"explicit": ExplicitVRLittleEndian, "implicit": ImplicitVRLittleEndian, "big": ExplicitVRBigEndian}
    dataset.ensure_file_meta()
    dataset.file_meta.TransferSyntaxUID = syntaxes[syntax]
    dataset.save_as(path, enforce_file_format=True)


def aecg_text(sets=(("20200101120000", range(12)),)):
    """`sets` holds each sequence set's start and leads."""

    def sequence(code, value):
        return f'<component><sequence><code code="{code}"/><value>{value}</value></sequence></component>'

    def lead(at):
        digits = " ".join(map(str, 2 * (MICROVOLTS[:, at] - 100)))
        scaling = '<origin value="0.1" unit="mV"/><scale value="0.5" unit="uV"/>'
        return sequence(f"MDC_ECG_LEAD_{STANDARD[at].upper()}", f"{scaling}<digits>{digits}</digits>")

    body = ""
    for start, leads in sets:
        clock = sequence("TIME_ABSOLUTE", f'<head value="{start}"/><increment value="2" unit="ms"/>')
        body += f"<component><sequenceSet>{clock}{''.join(map(lead, leads))}</sequenceSet></component>"
    series = f'<component><series><code code="RHYTHM"/>{body}</series></component>'
    return f'<AnnotatedECG xmlns="urn:hl7-org:v3"><name>{PATIENT}</name>{series}</AnnotatedECG>'


def cardiosoft_text():
    leads = "".join(
        f'<WaveformData lead="{name}">\n{",".join(map(str, 2 * lead))}</WaveformData>'
        for name, lead in zip(STANDARD, MICROVOLTS.T, strict=True)
    )
    strip = f'<SampleRate units="Hz">{FS}</SampleRate><Resolution units="uVperLsb">0.5</Resolution>'
    strip += f"<ChannelSampleCountTotal>{len(MICROVOLTS)}</ChannelSampleCountTotal>{leads}"
    return f"<CardiologyXML><FamilyName>{PATIENT}</FamilyName><StripData>{strip}</StripData></CardiologyXML>"


def philips_text():
    samples = base64.b64encode(MICROVOLTS.T.astype("<i2").tobytes()).decode()
    return (
        f'<restingecgdata xmlns="http://www3.medical.philips.com"><lastname>{PATIENT}</lastname><documentinfo>'
        "<documenttype>PhilipsECG</documenttype><documentversion>1.04</documentversion></documentinfo>"
        f'<waveforms><parsedwaveforms dataencoding="Base64" numberofleads="12" leadlabels="{" ".join(STANDARD)}" '
        f'durationperchannel="4000" samplespersecond="{FS}" resolution="1">{samples}</parsedwaveforms></waveforms>'
        "</restingecgdata>"
    )


def with_crc(body):
    return struct.pack("<H", binascii.crc_hqx(body, 0xFFFF)) + body


def scp_bytes(interval=2000):
    def section(number, body):
        return with_crc(struct.pack("<HIBB6s", number, 16 + len(body), 20, 20, b"SCPECG" * (number == 0)) + body)

    codes, count = (1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), len(MICROVOLTS)
    sections = {
        1: section(1, struct.pack("<BH4sBH", 0, 4, PATIENT.encode(), 255, 0)),
        3: section(3, bytes([12, 0x64]) + b"".join(struct.pack("<IIB", 1, count, code) for code in codes)),
        6: section(6, struct.pack("<HHBB12H", 1000, interval, 0, 0, *[2 * count] * 12) + MICROVOLTS.T.tobytes()),
    }
    at = 7 + 16 + 10 * (len(sections) + 1)
    pointers = struct.pack("<HII", 0, at - 7, 7)
    for number, content in sections.items():
        pointers, at = pointers + struct.pack("<HII", number, len(content), at), at + len(content)
    body = section(0, pointers) + b"".join(sections.values())
    return with_crc(struct.pack("<I", 6 + len(body)) + body)


def opensignals_text(board="bitalino_rev", millivolts=3.0):
    device = {"sensor": ["EDA", "ECG"], "column": ["nSeq", "I1", "A1", "A2"], "resolution": [4, 1, 10, 16]}
    device |= {"device": board, "sampling rate": FS, "comments": PATIENT}
    steps = np.round((LEAD_II / 1000 / millivolts + 0.5) * 2**16).astype(int)
    rows = "".join(f"{row % 16}\t1\t{row % 7}\t{step}\t\n" for row, step in enumerate(steps))
    return f"# OpenSignals Text File Format\n# {json.dumps({'00:00': device})}\n# EndOfHeader\n{rows}"


def watch_text(rate="Sample Rate,512 hertz", lead="Lead,Lead I", unit="Unit,µV", number="{:.3f}".format):
    head = f'Name,{PATIENT}\nDate of Birth,"Feb 3, 1961"\nSoftware Version,1.90\nDevice,"Watch4,2"\n{rate}\n\n\n'
    return f"{head}{lead}\n{unit}\n\n" + "".join(f"{number(value + 0.125)}\n" for value in LEAD_II)
