"""GE MUSE resting-ECG XML."""

import base64
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.formats.xml_tree import number_in, parse_xml
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import check_count
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import parse_count, parse_rate


def describe(root: Element) -> Source:
    strips = [w for w in root.iter("Waveform") if w.findtext("WaveformType", "").strip().lower() == "rhythm"]
    leads = strips[0].findall("LeadData") if strips else []
    if not leads:
        raise InputError("not a GE MUSE export with a Rhythm waveform")
    columns = [_samples(lead) for lead in leads]
    if len({len(column) for column in columns}) > 1 or len({number_in(x, "LeadTimeOffset", 0) for x in leads}) > 1:
        raise InputError("the leads were not recorded over the same time")
    if not (base := strips[0].findtext("SampleBase")):
        raise InputError("SampleBase is missing")
    fs = parse_rate(base) * 10 ** number_in(strips[0], "SampleExponent", 0)
    labels, units = ([lead.findtext(tag, "") for lead in leads] for tag in ("LeadID", "LeadAmplitudeUnits"))
    return in_memory(np.column_stack(columns), fs, labels, units)


def read(path: Path, units: str | None) -> Record:
    return Recording(describe(parse_xml(path)), units=units).load()


def _samples(lead: Element) -> np.ndarray:
    name = lead.findtext("LeadID")
    if number_in(lead, "LeadSampleSize", 2) != 2:
        raise InputError(f"lead {name} does not hold 16-bit samples")
    raw = base64.b64decode(lead.findtext("WaveFormData", ""))
    if promised := lead.findtext("LeadSampleCountTotal"):
        check_count(len(raw) // 2, parse_count(promised), f"samples of {name}")
    if (stated := int(number_in(lead, "LeadDataCRC32", 0))) and stated % 2**32 != zlib.crc32(raw):
        raise InputError(f"damaged: the samples of lead {name} do not match their checksum (LeadDataCRC32)")
    return np.frombuffer(raw, "<i2") * number_in(lead, "LeadAmplitudeUnitsPerBit")
