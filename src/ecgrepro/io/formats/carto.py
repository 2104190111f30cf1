"""The ECG export of a point of a CARTO 3 map."""

import re
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.samples import SPACES, check_count, parse_block
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import decode_export, parse_number

RATE = 1000.0  # the file does not state it
_CHANNEL = re.compile(r"(\S.*?)\(\d+\)")


def describe(path: Path) -> Source:
    lines = decode_export(path.read_bytes()).lstrip().split("\n")
    gain = re.search(r"\(gain\)\s*=\s*(\S+)", "\n".join(lines[:3]), re.IGNORECASE)
    header = next((at for at, line in enumerate(lines[:8]) if _CHANNEL.search(line) and "=" not in line), None)
    if not gain or header is None:
        raise InputError("this CARTO export lacks its gain or its row of channel names")
    labels = _CHANNEL.findall(lines[header])
    values = parse_block("\n".join(lines[header + 1 :]), SPACES, header + 2)
    check_count(values.shape[1], len(labels), "channels")
    units = ["mV"] * len(labels)
    return in_memory(values * parse_number(gain[1]), RATE, labels, units, all_cardiac=True, converted=True)
