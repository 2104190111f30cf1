"""Philips (Sierra) XML, decoded by ecgdatakit."""

import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.source import Source, in_memory


def describe(root: Element) -> Source:
    from ecgdatakit import UnsupportedFormatError
    from ecgdatakit.parsing.parsers.sierra_xml import SierraXMLParser

    waveforms = root.find(".//parsedwaveforms")
    if waveforms is None or not waveforms.text:
        raise InputError("this Philips export holds no waveform")
    if "XLI" in str(waveforms.attrib).upper() and len(waveforms.text) > limits.MAX_PACKED_STRIP_BYTES:
        raise InputError(f"its compressed strip is over the limit of {limits.MAX_PACKED_STRIP_BYTES // 2**20} MB")
    # The library wants a file. It gets one that has passed the guards, and holds nothing about the patient.
    bare = Element(root.tag)
    SubElement(bare, "documentinfo").extend(root.findall(".//documenttype") + root.findall(".//documentversion"))
    SubElement(bare, "dataacquisition").extend(root.findall(".//signalcharacteristics"))
    SubElement(bare, "waveforms").append(waveforms)
    with tempfile.TemporaryDirectory() as folder:
        ElementTree(bare).write(path := Path(folder, "strip.xml"))
        try:
            leads = SierraXMLParser().parse(path).leads
        except UnsupportedFormatError:
            raise InputError("this version or compression of Philips XML is not read; 1.03 and 1.04 are") from None
    values = np.column_stack([lead.samples * lead.resolution + lead.offset for lead in leads])
    return in_memory(values, leads[0].sampling_rate, [x.label for x in leads], [x.resolution_unit for x in leads])
