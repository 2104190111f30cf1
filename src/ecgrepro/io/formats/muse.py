"""GE MUSE resting-ECG XML."""

import base64
import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.record import Record
from ecgrepro.io.samples import check_count, voltage_scales
from ecgrepro.io.text import decode_export, parse_number


def read(path: Path, units: str | None) -> Record:
    limits.check_bytes(path, limits.MAX_XML_BYTES)
    # The declared encoding is often stale after an editor has saved the file.
    text = re.sub(r"^\s*<\?xml.*?\?>", "", decode_export(path.read_bytes()), count=1)
    try:
        root = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError("declares XML entities, which are never expanded") from None
    except ElementTree.ParseError as error:
        raise InputError(f"truncated or malformed XML ({error})") from None
    strips = [w for w in root.iter("Waveform") if w.findtext("WaveformType", "").strip().lower() == "rhythm"]
    leads = strips[0].findall("LeadData") if strips else []
    if not leads:
        raise InputError("not a GE MUSE export with a Rhythm waveform")
    labels = [lead.findtext("LeadID", "") for lead in leads]
    scales = voltage_scales(labels, [lead.findtext("LeadAmplitudeUnits", "") for lead in leads], units)
    columns = [_samples(leads[channel]) * scale for channel, scale in scales.items()]
    if len({len(column) for column in columns}) > 1 or len({_number(x, "LeadTimeOffset", 0) for x in leads}) > 1:
        raise InputError("the leads were not recorded over the same time")
    fs = _number(strips[0], "SampleBase") * 10 ** _number(strips[0], "SampleExponent", 0)
    return Record(np.column_stack(columns), fs, [labels[channel] for channel in scales])


def _samples(lead: Element) -> np.ndarray:
    name = lead.findtext("LeadID")
    if _number(lead, "LeadSampleSize", 2) != 2:
        raise InputError(f"lead {name} does not hold 16-bit samples")
    raw = base64.b64decode(lead.findtext("WaveFormData", ""))
    check_count(len(raw) // 2, int(_number(lead, "LeadSampleCountTotal", len(raw) // 2)), f"samples of {name}")
    return np.frombuffer(raw, "<i2") * _number(lead, "LeadAmplitudeUnitsPerBit")


def _number(parent: Element, tag: str, default: float | None = None) -> float:
    if text := parent.findtext(tag):
        return parse_number(text)
    if default is None:
        raise InputError(f"{tag} is missing")
    return default
