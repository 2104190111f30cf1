"""Text exports of the Bard (Boston Scientific) LabSystem Pro."""

import re
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import millivolts_per
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import SPACES, check_count, parse_block
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import decode_export, fold, parse_count, parse_number, parse_rate

FULL_SCALE = 32768


def describe(path: Path) -> Source:
    text = decode_export(path.read_bytes())
    marker = re.search(r"^\s*\[data\].*\n", text, re.IGNORECASE | re.MULTILINE)
    if not marker:
        raise InputError("truncated: this Bard export has no [Data] section")
    general, *channels = _sections(text[: marker.start()])
    if not channels or any("label" not in channel or "range" not in channel for channel in channels):
        raise InputError("every channel of a Bard export needs a Label and a Range")
    rates = {parse_rate(part["sample_rate"]) for part in (general, *channels) if "sample_rate" in part}
    if len(rates) != 1:
        raise InputError(f"the header must state one sample rate, and states {len(rates)}")

    block = text[marker.end() :]
    delimiter = next((mark for mark in ",;" if mark in block[:1000]), SPACES)
    counts = parse_block(block, delimiter, text.count("\n", 0, marker.end()) + 1)
    if counts.shape[1] == len(channels) + 1 and np.isnan(counts[:, -1]).all():
        counts = counts[:, :-1]
    check_count(counts.shape[1], len(channels), "channels")
    if "samples_per_channel" in general:
        check_count(len(counts), parse_count(general["samples_per_channel"]), "samples")

    labels = [channel["label"] for channel in channels]
    at_rail = (np.abs(counts) >= FULL_SCALE - 1).any(axis=0)
    if at_rail.any():
        warn(f"clipping: samples reach the rail in {', '.join(np.array(labels)[at_rail])}")
    ranges, units = zip(*(_range(channel["range"]) for channel in channels), strict=True)
    return in_memory(counts * ranges / FULL_SCALE, rates.pop(), labels, units, all_cardiac=True, converted=True)


def read(path: Path) -> Record:
    return Recording(describe(path)).load()


def write(record: Record, path: Path, range_mv: float = 5.0) -> None:
    rate = f"{record.fs:g}Hz"
    lines = ["[Header]", "File Type: 1", "Version: 2", f"Channels exported: {len(record.leads)}"]
    lines += [f"Samples per channel: {len(record.signal)}", "Data Format 1", f"Sample Rate: {rate}"]
    for number, lead in enumerate(record.leads, 1):
        lines += [f"Channel #: {number:3}", f"Label: {lead}", f"Range: {range_mv:g}mv", f"Sample rate: {rate}"]
    counts = np.clip(np.round(record.signal * FULL_SCALE / range_mv), -FULL_SCALE, FULL_SCALE - 1)
    rows = (",".join(["%d"] * len(record.leads)) + "\n") * len(counts)
    lines += ["", "[Data]", rows % tuple(counts.astype(int).ravel().tolist())]
    path.write_text("\n".join(lines), encoding="ascii")


def _sections(header: str) -> list[dict[str, str]]:
    """The general fields, then those of each channel."""
    sections: list[dict[str, str]] = [{}]
    for line in header.split("\n"):
        key, _, value = line.partition(":")
        if fold(key) == "channel":
            sections.append({})
        sections[-1][fold(key)] = value.strip()
    return sections


def _range(text: str) -> tuple[float, str]:
    """In mV, or for a pressure channel in its own unit."""
    found = re.fullmatch(r"([\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s.,]\S*)", text)
    if not found:
        raise InputError(f"the Range '{text}' is not a voltage")
    scale = millivolts_per(found[2])
    return (parse_number(found[1]) * scale, "mV") if scale else (1.0, found[2])
