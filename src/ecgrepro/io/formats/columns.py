"""CSV or text with a column a lead, or with a column that says which sensor each row is from."""

import re
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.formats import one_cell, polar, watch
from ecgrepro.io.leads import Kind, kind_of, millivolts_per, names_intervals
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import only_rises, without_filling
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.table_layout import (
    HEAD_LINES,
    SOURCE_HEADINGS,
    Layout,
    Rows,
    find_layout,
    is_time,
    read_rows,
    with_leads_in_columns,
)
from ecgrepro.io.text import decode_export, fold, parse_rate, plain_digits
from ecgrepro.io.times import SECONDS_PER, clock_seconds, rate_from_times

_INDEX = {"sample", "samples", "sample_number", "index", "idx", "n", "no", "row", "unnamed_0"}
_RATE = re.compile(
    r"(?:\bfs|sampl\w*[ _]*(?:rate|freq\w*)|abtast\w*|chantillonnage|muestreo|campionamento|^\W*rate(?=.*hz))"
    r"\W*?(?:[(\[](k?)hz[)\]])?[\s:=,;\"]+(\d+(?:[ ']\d{3}\b)?(?:[.,]\d+){0,2}(?:e[-+]?\d+)?\s*(?:khz)?)",
    re.IGNORECASE | re.MULTILINE,
)
_UNIT = re.compile(r"^\W*(?:units?|einheit|unit[eé]|unidad)[\s:=,;\"]+(\w+)\W*$", re.IGNORECASE | re.MULTILINE)


def describe(path: Path, rate: float | None = None) -> Source:
    text = plain_digits(decode_export(path.read_bytes()))
    if re.match(r"\s*\[Params\]", text, re.IGNORECASE):
        raise InputError("is a Polar HRM file, which holds no ECG signal; only paf_prediction can use RR intervals")
    if source := watch.describe(text) or one_cell.describe(text):
        return source
    text = with_leads_in_columns(text)
    head = text.split("\n", HEAD_LINES)[:HEAD_LINES]
    layout = find_layout(head)
    rows, title = read_rows(text, head, layout), "\n".join(head[: layout.start])
    stated = _RATE.search(title)
    fs = parse_rate(stated[2] + ("k" if stated[1] else "")) if stated else None
    if (unit := _UNIT.search(title)) and millivolts_per(unit[1]):
        layout.units = [
            own or ("" if is_time(x) else unit[1]) for x, own in zip(layout.labels, layout.units, strict=True)
        ]

    clocks = _clocks(rows, layout, fs or rate)
    if clocks and not rows.texts:
        rows = rows.keep(~np.all([np.isnan(column) for column in rows.numbers.values()], axis=0))
    leads = [
        at for at, column in rows.numbers.items() if at not in clocks and not _is_filler(layout.labels[at], column)
    ]
    _refuse_what_is_no_signal(rows, layout, leads)
    notes = [at for at, cells in rows.texts.items() if at not in clocks and any(cells)]
    if not (clocks or fs or rate) and (unread := [at for at in notes if is_time(layout.labels[at])]):
        raise InputError(f"its time column holds '{rows.texts[unread[0]][-1][:30]}', which is no number or time of day")
    if notes and rows.sources is None:
        warn(f"column {', '.join(str(at + 1) for at in notes)} holds text, and is left out")
    if source := polar.describe(rows, layout, rate):
        return source
    if rows.sources is None:
        labels, units = [layout.labels[at] for at in leads], [layout.units[at] for at in leads]
        values = np.column_stack([rows.numbers[at] for at in leads])
    else:
        rows, labels, units, values = _by_source(rows, layout, leads)
    fs, values = _on_the_clock(values, rows, layout, clocks, fs, rate)
    if fs is None and rate is None:
        hint = "; or is it a list of RR intervals?" if _may_be_intervals(values) else ""
        raise InputError(f"the sampling rate is not stated; give the rate in Hz, or add a 'time (s)' column{hint}")
    return in_memory(without_filling(values), fs, labels, units)


def read(path: Path, rate: float | None, units: str | None) -> Record:
    return Recording(describe(path, rate), rate, units).load()


def _clocks(rows: Rows, layout: Layout, expected: float | None) -> list[int]:
    """The time columns, a sensor's own first, and the time of day, which is a phone's or a computer's, last."""
    clocks = []
    for at, column in rows.numbers.items():
        label, unit = layout.labels[at], layout.units[at]
        is_in_seconds = unit.casefold() in SECONDS_PER and kind_of(label) is not Kind.OTHER
        if is_time(label) or (is_in_seconds and (np.diff(column) >= 0).all()):
            clocks.append(at)
        elif not label and expected and only_rises(column):
            step = (column[-1] - column[0]) / (len(column) - 1)
            clocks += [at] if step != 1 and np.isclose(step * expected, [1, 1000], rtol=1e-3).any() else []
    clocks.sort(key=lambda at: not re.search("sensor|device", layout.labels[at], re.IGNORECASE))
    return clocks + [at for at in rows.texts if layout.is_clock[at]]


def _on_the_clock(
    values: np.ndarray, rows: Rows, layout: Layout, clocks: list[int], stated: float | None, given: float | None
) -> tuple[float | None, np.ndarray]:
    """The rate by the first time column that tells it, and the values with NaN where samples were lost."""
    faults = []
    for at in clocks:
        times, unit = (
            (rows.numbers[at], layout.units[at]) if at in rows.numbers else (clock_seconds(rows.texts[at]), "s")
        )
        try:
            fs, places = rate_from_times(times, unit, stated or given)
        except InputError as error:
            faults.append(error)
            continue
        if fs is None:
            continue
        if stated and abs(fs / stated - 1) > 0.01:
            raise InputError(f"its header says {stated:g} Hz, and its time column {fs:g} Hz; remove the wrong one")
        if places is None:
            return fs, values
        spread = np.full((places[-1] + 1, values.shape[1]), np.nan)
        spread[places] = values
        return fs, spread
    # A time of day that is shown to the minute, say, tells nothing, and contradicts nothing.
    if faults and (any(at in rows.numbers for at in clocks) or not (stated or given)):
        raise faults[0]
    if faults:
        warn("its times of day are too uneven or too coarse to confirm the rate, or to show lost samples")
    return stated, values


def _is_filler(label: str, column: np.ndarray) -> bool:
    """A row counter, or the empty column after a trailing delimiter."""
    if np.isnan(column).all():
        return not fold(label) or fold(label) in _INDEX
    known = column[~np.isnan(column)]
    steps = np.diff(known)
    wraps = (known[1:] == known.min()) & (known[:-1] == known.max()) & (steps < -6)
    if len(steps) > 10 and ((steps == 1) | wraps).all():
        return True
    if fold(label) in _INDEX and (steps >= 0).all():
        if np.ptp(steps) if len(steps) else 0:
            warn(f"the counter '{label}' skips or repeats, so rows may be missing")
        return True
    if only_rises(known) and kind_of(label) is not Kind.OTHER:
        raise InputError(f"the column '{label}' only rises, so it is no lead; if it is time, name it 'time (s)'")
    return False


def _refuse_what_is_no_signal(rows: Rows, layout: Layout, leads: list[int]) -> None:
    labels = [layout.labels[at] for at in leads]
    kinds = set(map(kind_of, labels))
    intervals = [rows.numbers[at] for at in leads if names_intervals(layout.labels[at])]
    # Beside a signal, an interval is held or left out between beats. If it changes on most rows, a row is a beat.
    is_by_beat = any(np.mean(np.abs(np.diff(column)) > 0) > 0.5 for column in intervals if len(column) > 1)
    if intervals and (kinds == {Kind.OTHER} or (is_by_beat and Kind.LEAD not in kinds)):
        raise InputError("holds RR intervals, and no ECG signal; only paf_prediction can use those")
    if not leads:
        raise InputError("holds times or counters, and no ECG signal")
    for at, label in zip(leads, labels, strict=True):
        if fold(label) in SOURCE_HEADINGS and len(leads) > 1 and 1 < len(np.unique(rows.numbers[at])) <= 16:
            raise InputError(f"the column '{label}' numbers each row's channel; write the lead's name there")


def _may_be_intervals(values: np.ndarray) -> bool:
    return values.shape[1] == 1 and any(((values > 0.2 * unit) & (values < 3 * unit)).all() for unit in (1, 1000))


def _by_source(rows: Rows, layout: Layout, columns: list[int]) -> tuple[Rows, list[str], list[str], np.ndarray]:
    """The first lead's rows, and the names, units and samples of the sources that are leads."""
    assert rows.sources is not None
    sources = list(dict.fromkeys(rows.sources))
    leads = {name: rows.keep(rows.sources == name) for name in sources[:64] if kind_of(name) is Kind.LEAD}
    if not leads:
        raise InputError(f"its rows come from {len(sources)} sensors or channels, and none is named as an ECG lead")
    first = next(iter(leads.values()))
    columns = [
        at for at in columns if kind_of(layout.labels[at]) is not Kind.OTHER and np.isfinite(first.numbers[at]).any()
    ]
    if not columns or (len(columns) > 1 and len(leads) > 1):
        raise InputError("a column says which lead each row is from, so exactly one other must hold the samples")
    if len({len(own.numbers[columns[0]]) for own in leads.values()}) > 1:
        raise InputError(f"the leads {', '.join(leads)} differ in their number of rows")
    unit_cells = next((set(x) for at, x in first.texts.items() if fold(layout.labels[at]) in ("unit", "units")), set())
    shared_unit = unit_cells.pop() if len(unit_cells) == 1 else ""
    labels = list(leads) if len(columns) == 1 else [layout.labels[at] for at in columns]
    units = [layout.units[at] or shared_unit for _ in leads for at in columns]
    return first, labels, units, np.column_stack([own.numbers[at] for own in leads.values() for at in columns])
