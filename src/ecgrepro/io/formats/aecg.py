"""HL7 annotated ECG. Read here because ecgdatakit takes one sequence set, and so can lose the chest leads."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import millivolts_per
from ecgrepro.io.samples import parse_list
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.text import parse_number
from ecgrepro.io.times import SECONDS_PER, rounded_rate

# When a sequence set starts, and its channels with their samples.
_Set = tuple[str, list[tuple[Channel, np.ndarray]]]


def describe(root: Element) -> Source:
    series = [one for one in root.iter("series") if _code(one) != "REPRESENTATIVE_BEAT"]
    sets = [_sequence_set(one) for one in series[0].findall("component/sequenceSet")] if series else []
    if not any(leads for _, leads in sets):
        raise InputError("this aECG file holds no rhythm waveform of its own")
    if len(series) > 1:
        warn(f"only the first of its {len(series)} rhythm series is read")
    start, longest = max(sets, key=lambda found: max((channel.length for channel, _ in found[1]), default=0))
    # Of a lead that appears twice, as in a rhythm strip under a 3 x 4 page, the longer is kept.
    kept: dict[str, tuple[Channel, np.ndarray]] = {}
    for channel, column in (lead for own_start, leads in sets if own_start == start for lead in leads):
        if channel.label not in kept or channel.length > kept[channel.label][0].length:
            kept[channel.label] = channel, column
    if others := {channel.label for _, leads in sets for channel, _ in leads} - set(kept):
        warn(f"lead {', '.join(sorted(others))} was not recorded over the same time as the rest, and is left out")
    repeats = [
        leads[0][0].length / (leads[0][0].fs or 1)
        for own_start, leads in sets
        if leads and leads is not longest and {c.label for c, _ in leads} <= {c.label for c, _ in longest}
        if own_start != start or leads[0][0].length == longest[0][0].length
    ]
    if repeats:
        warn(f"only one stretch is read; {len(repeats)} more set(s) of the same leads, {sum(repeats):g} s, are not")
    return from_columns([channel for channel, _ in kept.values()], [column for _, column in kept.values()])


def _sequence_set(element: Element) -> _Set:
    sequences = element.findall("component/sequence")
    clock = next((sequence for sequence in sequences if _code(sequence).startswith("TIME")), None)
    step, unit = (0.0, "") if clock is None else _quantity(clock, "increment", 0)
    if clock is None or not step > 0 or unit not in SECONDS_PER:
        raise InputError("a sequence set states no time increment")
    fs, head = rounded_rate(step * SECONDS_PER[unit]), clock.find("value/head")
    start = re.sub(r"\.0*$", "", "" if head is None else head.get("value", ""))
    return start, [_lead(sequence, fs) for sequence in sequences if not _code(sequence).startswith("TIME")]


def _lead(sequence: Element, fs: float) -> tuple[Channel, np.ndarray]:
    label = re.sub(r"^.*ECG_LEAD_", "", _code(sequence))
    (scale, unit), (origin, origin_unit) = _quantity(sequence, "scale", np.nan), _quantity(sequence, "origin", 0)
    if (per_origin := millivolts_per(origin_unit)) and (per_step := millivolts_per(unit)):
        origin *= per_origin / per_step
    digits = parse_list(sequence.findtext("value/digits", ""), label)
    fault = "no samples" if not len(digits) else "no calibration" if np.isnan(scale) else ""
    return Channel(label, unit, fs, len(digits), fault), origin + scale * digits


def _quantity(sequence: Element, tag: str, default: float) -> tuple[float, str]:
    element = sequence.find(f"value/{tag}[@value]")
    return (
        (default, "") if element is None else (parse_number(element.attrib["value"]), element.get("unit", "").strip())
    )


def _code(element: Element) -> str:
    code = element.find("code")
    return "" if code is None else code.get("code", "").strip().upper()
