"""The log of a program for the Polar H10 that makes up its ECG's time stamps, 10 ms apart.

Other logs of the strap have true stamps, and are read as ordinary columns.
"""

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.table_layout import Layout, Rows
from ecgrepro.io.text import fold
from ecgrepro.io.times import clock_seconds

RATE, STAMPED_RATE = 130.0, 100.0


def describe(rows: Rows, layout: Layout, rate: float | None) -> Source | None:
    """None for any other table."""
    columns = {fold(label): at for at, label in enumerate(layout.labels)}
    stamps, values = rows.texts.get(columns.get("timestamp", -1)), rows.numbers.get(columns.get("value", -1))
    if "source" not in columns or rows.sources is None or stamps is None or values is None:
        return None
    is_ecg = rows.sources == "ECG"
    steps = np.diff(clock_seconds(stamps[is_ecg][:1000]))
    if not len(steps) or not np.isclose(np.median(steps), 1 / STAMPED_RATE, rtol=1e-3):
        return None
    # The heart-rate rows come once a second, and bear true times.
    true_times = clock_seconds(stamps[rows.sources == "Heart Rate"])
    measured = is_ecg.sum() / (np.ptp(true_times) + 1) if len(true_times) > 1 else np.nan
    samples, unit = values[is_ecg, None], layout.units[columns["value"]]
    if abs(measured / STAMPED_RATE - 1) < 0.1:
        return None
    if abs(measured / RATE - 1) < 0.12:
        warn(f"a Polar H10 log, which is read at the strap's {RATE:g} Hz and in {unit or 'µV'}; its stamps say 100 Hz")
        return in_memory(samples, RATE, ["ECG"], [unit or "uV"])
    if rate is None:
        raise InputError("its stamps say 100 Hz, but a Polar H10 logger writes such stamps at 130 Hz; give the rate")
    return in_memory(samples, rate, ["ECG"], [unit])
