"""Text exports of the GE CardioLab (Prucka): samples in a `.txt`, described by an `.inf` beside it."""

import re
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.record import Record
from ecgrepro.io.samples import SPACES, check_count, parse_block, voltage_scales
from ecgrepro.io.text import decode_export, fold, parse_number

_PRESSURE = re.compile(r"P\d|AO|ART|ABP|PRESS.*", re.IGNORECASE)


def read(samples: Path, description: Path, units: str | None) -> Record:
    text = decode_export(description.read_bytes())
    fields = {fold(key): value for key, value in re.findall(r"^(.*?)=\s*([\d.,]+)", text, re.MULTILINE)}
    labels = [label.strip() for label in re.findall(r"^\s*\d+[ \t]+(\S.*)$", text, re.MULTILINE)]
    if "data_sampling_rate" not in fields or not labels:
        raise InputError(f"{description.name} states no sampling rate or no channel labels")
    values = parse_block(decode_export(samples.read_bytes()), SPACES)
    check_count(values.shape[1], len(labels), "channels")
    if "points_for_each_channel" in fields:
        check_count(len(values), int(parse_number(fields["points_for_each_channel"])), "samples")
    stated = re.search(r"(\S+) for all others", text, re.IGNORECASE)
    unit = stated[1] if stated else ""
    scales = voltage_scales(labels, ["mmHg" if _PRESSURE.fullmatch(x) else unit for x in labels], units)
    signal = values[:, list(scales)] * list(scales.values())
    return Record(signal, parse_number(fields["data_sampling_rate"]), [labels[i] for i in scales])
