"""Schiller SEMA XML."""

from xml.etree.ElementTree import Element

from ecgrepro.errors import InputError, warn
from ecgrepro.io.formats.xml_tree import number_in
from ecgrepro.io.samples import check_count, parse_list
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.text import parse_count


def describe(root: Element) -> Source:
    strips = [one for one in root.iter("wavedata") if "RHYTHM" in one.findtext("type", "").upper()]
    if not strips:
        raise InputError("this Schiller export has no rhythm strip, only average beats")
    if strips[1:]:
        warn(f"only the first of its {len(strips)} rhythm strips is read")
    # The rate's `exponent` does not scale it.
    fs, step = (number_in(strips[0], f"resolution/{tag}") for tag in ("samplerate/value", "yres/unitperbit"))
    unit, channels, columns = strips[0].findtext("resolution/yres/units", ""), [], []
    for lead in strips[0].iter("channel"):
        digital = parse_list(lead.findtext("data", ""), label := lead.findtext("name", ""))
        if promised := lead.findtext("samplecount"):
            check_count(len(digital), parse_count(promised), f"samples of {label}")
        channels.append(Channel(label, unit, fs, len(digital)))
        columns.append(digital * step)
    return from_columns(channels, columns)
