"""WFDB annotation files. wfdb takes a second over a day's beats, and the Holter cohorts have 138 such files."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io import limits

# The codes of N L R a V F J A S E j / Q, and of B ? e n f r.
BEAT_CODES = [*range(1, 14), 25, 30, 34, 35, 38, 41]
RHYTHM = 28
# By code; 15 and 17 have none.
SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
_SKIP, _AUX = 59, 63


class Annotations(NamedTuple):
    """`notes` has the text of those annotations that carry one, by their position. `rate` is the file's own, if any."""

    samples: np.ndarray
    codes: np.ndarray
    notes: dict[int, str]
    rate: float | None


def read(path: Path) -> Annotations:
    limits.check_bytes(path, limits.MAX_XML_BYTES)
    raw = path.read_bytes()
    words = np.frombuffer(raw[: len(raw) // 2 * 2], "<u2")
    codes, steps = words >> 10, (words & 1023).astype(np.int64)
    is_event = (codes < _SKIP) & (codes > 0)
    steps[codes >= _SKIP] = 0
    texts, free, end = {}, 0, None
    # Only the words that are followed by other data need to be walked in order.
    for at in np.flatnonzero((codes == _SKIP) | (codes == _AUX) | (words == 0)).tolist():
        if at < free:
            continue
        if words[at] == 0:
            end = at
            break
        size = 4 if codes[at] == _SKIP else int(words[at] & 1023)
        free, data = at + 1 + (size + 1) // 2, raw[2 * at + 2 : 2 * at + 2 + size]
        is_event[at + 1 : free], steps[at + 1 : free] = False, 0
        if codes[at] == _SKIP:
            steps[at] = int.from_bytes(data[2:] + data[:2], "little", signed=True)
        else:
            texts[at] = data.decode("latin-1").rstrip("\0")
    if end is None:
        raise InputError("truncated, or not a WFDB annotation file: it has no end mark")
    events = np.flatnonzero(is_event[:end])
    notes = {int(np.searchsorted(events, at)) - 1: text for at, text in texts.items()}
    stated = re.match(r"## time resolution: (\d+\.?\d*)", notes.get(0, ""))
    return Annotations(np.cumsum(steps)[events], codes[events], notes, float(stated[1]) if stated else None)
