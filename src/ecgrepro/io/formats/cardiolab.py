"""Text exports of the GE CardioLab (Prucka): samples in a `.txt`, described by an `.inf` beside it."""

import re
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import SPACES, check_count, parse_block
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import decode_export, fold, parse_count, parse_rate, plain_digits

_FIELD = re.compile(r"^(.*?)=\s*([\d.,']+(?: \d{3})*(?:[eE][-+]?\d+)?)", re.MULTILINE)
_PRESSURE = re.compile(r"P\d|AO|ART|ABP|PRESS.*", re.IGNORECASE)


def describe(samples: Path, description: Path) -> Source:
    text = plain_digits(decode_export(description.read_bytes()))
    fields = {fold(key): value for key, value in _FIELD.findall(text)}
    labels = [label.strip() for label in re.findall(r"^\s*\d+[ \t]+(\S.*)$", text, re.MULTILINE)]
    if "data_sampling_rate" not in fields or not labels:
        raise InputError(f"{description.name} states no sampling rate or no channel labels")
    values = parse_block(decode_export(samples.read_bytes()), SPACES)
    check_count(values.shape[1], len(labels), "channels")
    if "points_for_each_channel" in fields:
        check_count(len(values), parse_count(fields["points_for_each_channel"]), "samples")
    stated = re.search(r"(\S+) for all others", text, re.IGNORECASE)
    unit = stated[1] if stated else ""
    units = ["mmHg" if _PRESSURE.fullmatch(label) else unit for label in labels]
    return in_memory(values, parse_rate(fields["data_sampling_rate"]), labels, units, all_cardiac=True)


def read(samples: Path, description: Path, units: str | None) -> Record:
    return Recording(describe(samples, description), units=units).load()
