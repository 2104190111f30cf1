"""The XML exports of ECG carts, told apart by their root."""

from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.formats import aecg, cardiosoft, muse, philips, schiller
from ecgrepro.io.formats.xml_tree import parse_xml
from ecgrepro.io.source import Source

_BY_ROOT = {"AnnotatedECG": aecg, "CardiologyXML": cardiosoft, "restingecgdata": philips}


def describe(path: Path) -> Source:
    root = parse_xml(path)
    if root.tag in _BY_ROOT:
        return _BY_ROOT[root.tag].describe(root)
    if "schiller" in root.tag.lower():
        return schiller.describe(root)
    if root.find(".//Waveform") is None:
        raise InputError("XML, but no waveform of GE MUSE, GE CardioSoft, Philips, Schiller or HL7 aECG")
    return muse.describe(root)
