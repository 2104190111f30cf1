"""GE CardioSoft XML."""

import re
from xml.etree.ElementTree import Element

from ecgrepro.errors import InputError
from ecgrepro.io.formats.xml_tree import number_in
from ecgrepro.io.samples import check_count, parse_list
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.text import parse_count, parse_rate


def describe(root: Element) -> Source:
    strip = root.find("StripData[WaveformData]")
    if strip is None:
        raise InputError("this CardioSoft export has no StripData; export it with the rhythm strip")
    resolution, rate = strip.find("Resolution"), strip.findtext("SampleRate")
    if resolution is None or not rate:
        raise InputError("the strip's Resolution or SampleRate is missing")
    step, unit = number_in(strip, "Resolution"), re.sub(r"(?i)perlsb", "", resolution.get("units", ""))
    channels, columns = [], []
    for lead in strip.findall("WaveformData"):
        label = lead.get("lead", "")
        digital = parse_list(lead.text or "", label)
        if promised := strip.findtext("ChannelSampleCountTotal"):
            check_count(len(digital), parse_count(promised), f"samples of {label}")
        channels.append(Channel(label, unit, parse_rate(rate), len(digital)))
        columns.append(digital * step)
    return from_columns(channels, columns)
