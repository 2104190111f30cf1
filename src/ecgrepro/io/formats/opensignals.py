"""Text files of OpenSignals, from BITalino and biosignalsplux boards."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.samples import SPACES, check_count, parse_block
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import decode_export

# The converter's range at the electrodes, in mV: the supply voltage over the ECG sensor's gain.
_RANGES = {"bitalino": 3300 / 1100, "biosignalsplux": 3000 / 1019}


def describe(path: Path) -> Source:
    text = decode_export(path.read_bytes())
    header = re.search(r"^\s*#\s*(\{.*\})\s*#\s*EndOfHeader.*\n", text, re.MULTILINE | re.IGNORECASE)
    if not header:
        raise InputError("truncated: this OpenSignals file has no complete header")
    devices = sorted(json.loads(header[1]).values(), key=lambda device: device.get("position", 0))
    block = text[header.end() :]
    delimiter = next((mark for mark in ";," if mark in block[:1000] and "\t" not in block[:1000]), None)
    block = re.sub(rf"(?m){delimiter}$", "", block) if delimiter else block
    values = parse_block(block, delimiter or SPACES, text.count("\n", 0, header.end()) + 1)
    check_count(values.shape[1], sum(len(device["column"]) for device in devices), "columns")
    if len(rates := {float(device["sampling rate"]) for device in devices}) != 1:
        raise InputError("its devices differ in sampling rate")
    labels, units, columns = [], [], []
    for device in devices:
        own, values = np.hsplit(values, [len(device["column"])])
        if device["column"][0] == "nSeq" and (jumps := _jumps(own[:, 0])):
            warn(f"its sample counter jumps {jumps} time(s), so samples were lost there")
        for number, sensor in enumerate(device["sensor"]):
            # The sensors' columns come last, after the counter and the digital ports.
            from_end = number - len(device["sensor"])
            column, unit = own[:, from_end], "" if sensor == "RAW" else "converter steps"
            if is_ecg := sensor.upper().startswith("ECG"):
                column, unit = _millivolts(column, device, device["resolution"][from_end])
            labels.append("ECG" if is_ecg else sensor)
            units.append(unit)
            columns.append(column)
    return in_memory(np.column_stack(columns), rates.pop(), labels, units)


def _millivolts(column: np.ndarray, device: dict[str, Any], bits: int) -> tuple[np.ndarray, str]:
    """An ECG sensor's column and its unit, which is unknown for an unknown board."""
    if device.get("convertedValues"):
        return column, "mV"
    if (column % 1 > 0).any():
        return column, ""  # not converter steps, whatever the header says
    full = next((full for board, full in _RANGES.items() if device.get("device", "").startswith(board)), None)
    if full is None:
        return column, ""
    return (column / 2.0**bits - 0.5) * full, "mV"


def _jumps(counter: np.ndarray) -> int:
    return int(((np.diff(counter) != 1) & ((counter[1:] != 0) | (counter[:-1] != counter.max()))).sum())
