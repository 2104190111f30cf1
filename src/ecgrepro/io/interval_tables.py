"""Reading a table of RR intervals: finding the column and its unit, and placing the intervals in time."""

import csv
import re
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, collected_warnings, warn
from ecgrepro.io import limits
from ecgrepro.io.leads import Kind, kind_of, names_intervals
from ecgrepro.io.samples import SPACES, parse_block
from ecgrepro.io.table_layout import HEAD_LINES, Layout, find_layout, is_time, without_notes
from ecgrepro.io.text import decode_export, fold, plain_digits
from ecgrepro.io.times import SECONDS_PER, clock_seconds

_INTERVAL = r"(?:\d{3,5}(?:\.\d+)?|\d\.\d+)"
# Several intervals in one cell, as a strap sends them once a second.
_PACKET = re.compile(rf"[\[(]?\s*{_INTERVAL}(?:(?:\s*[|;:/]\s*|,\s*|\s+){_INTERVAL})+\s*[\])]?")
_EMPATICA = re.compile(r'^"?\d[\d.,+e]*? ?"?([,;\t]) ?"? ?IBI"?([,;\t ]*)$', re.MULTILINE | re.IGNORECASE)
_PLAIN = re.compile(r"\d+\.?\d*")
_USUAL_SECONDS = (0.2, 3.0)
_NO_VALUE = (0, -1, 32767, 65535, 65.535)  # what watches and straps write for a missing interval
_LONGEST_PAUSE = 10  # seconds
_LEAST_SIGNAL_RATE = 40
# A gap is only inserted once it is this long, so that it cannot be taken for one long interval.
_LEAST_GAP = 3.0
_LEAST_LOSS = 0.1  # seconds
_FASTEST_HEART = 0.3  # seconds between beats
_STAMP_ERROR = 0.011  # seconds, of a stamp that is the time of its beat
_OPENING_BYTES = 2**16
_STAMP_UNITS = np.array([86400, 1, 1e-3, 1e-6, 1e-9])


class NotBeats(InputError):
    """The file is no list of beats at all, so another reader's complaint is the one to show."""


def listed_beats(path: Path, rate: float | None) -> np.ndarray:
    """Return the beat times of a table of intervals, in seconds. `rate` is the one that the user gave, if any."""
    with path.open("rb") as file:
        raw = file.read(_OPENING_BYTES)
        is_too_large = path.stat().st_size > limits.MAX_INTERVAL_BYTES
        raw += b"" if is_too_large else file.read()
    if not is_too_large and max(raw.count(b"\n"), raw.count(b"\r")) <= limits.MAX_INTERVAL_ROWS:
        return _beats_in(decode_export(raw), rate)
    # Its opening tells whether it is a list at all, or a long signal whose own fault is the one to show.
    with collected_warnings():
        _beats_in(decode_export(raw[:_OPENING_BYTES]).rpartition("\n")[0], rate)
    raise InputError(
        f"this list of RR intervals is over the limit of {limits.MAX_INTERVAL_ROWS:,} rows or "
        f"{limits.MAX_INTERVAL_BYTES // 2**20} MB; split it"
    )


def _beats_in(text: str, rate: float | None) -> np.ndarray:
    text = plain_digits(text)
    is_empatica = bool(_EMPATICA.search(text[:_OPENING_BYTES]))
    text = _as_plain_table(text)
    head = text.split("\n", HEAD_LINES)[:HEAD_LINES]
    try:
        layout = find_layout(head)
    except InputError as error:
        raise NotBeats(str(error)) from None
    at, is_named = _interval_column(layout, rate)
    rows = _rows(text, head, layout)
    listed, owners = _values(rows, at, layout)
    stamps, stamp_unit = _stamps(rows, layout, at, listed)
    if len(listed) > 10 and np.isclose(listed[-1], np.nansum(listed[:-1]), rtol=1e-4):
        warn("its last row is the total of the others, and is left out")
        listed, owners = listed[:-1], owners[:-1]
    is_known = ~np.isnan(listed) & ~np.isin(listed, _NO_VALUE)
    seconds_per, unit = _unit(listed[is_known], layout, at, rate, is_named=is_named)
    intervals = listed[is_known] * seconds_per
    if stamps is not None and stamp_unit and len(rows) > _LEAST_SIGNAL_RATE * np.ptp(stamps) * stamp_unit > 0:
        raise NotBeats("its rows are samples of a signal")
    if (intervals < 0).any():
        raise InputError(f"holds an interval of {listed[is_known].min():g} {unit}")
    if not is_named:
        warn(f"was read as RR intervals in {unit}; if it is an ECG, give its rate and units")
    if not is_known.all() and not (stamps is not None and np.isnan(listed[~is_known]).all()):
        marks = "".join(f" or {mark:g}" for mark in np.unique(listed[np.isin(listed, _NO_VALUE)]))
        warn(f"{np.sum(~is_known)} of its rows hold no interval{marks.replace(' or', ', only', 1)}, and are left out")
    if (pauses := intervals[intervals > _LONGEST_PAUSE]).size:
        warn(
            f"{len(pauses)} interval(s) are longer than {_LONGEST_PAUSE} s, and are taken as gaps of "
            f"{pauses.sum():.0f} s"
        )
    stamps = None if stamps is None else stamps[owners[is_known]]
    if is_empatica and stamps is not None and (np.diff(stamps) > 0).all():  # they count from the session's start
        return _at_their_stamps(intervals, stamps + max(0.0, intervals[0] - stamps[0]))
    return placed_beats(intervals, stamps, stamp_unit)


def _as_plain_table(text: str) -> str:
    """Rewrite Polar's HRM, Empatica's IBI file, and a lone column with decimal commas."""
    if re.match(r"\s*\[Params\]", text, re.IGNORECASE):
        if not re.search(r"^Interval\s*=\s*238\b", text, re.IGNORECASE | re.MULTILINE):
            raise InputError("this Polar file holds mean heart rates, not intervals; record in R-R mode")
        if not (found := re.search(r"^\[HRData\][^\n]*\n([^\[]*)", text, re.IGNORECASE | re.MULTILINE)):
            raise InputError("truncated: this Polar file has no [HRData]")
        return "\n".join(["RR (ms)", *re.findall(r"^\s*(\d+)", found[1], re.MULTILINE)])
    text = _EMPATICA.sub(r"time (s)\1IBI (s)\2", text, count=1)
    if not re.search(r"^\s*(?![0-3],\d+\s*$)\d+,", text, re.MULTILINE):
        text = re.sub(r"^(\s*[0-3]),(\d+\s*)$", r"\1.\2", text, flags=re.MULTILINE)
    return text


def _interval_column(layout: Layout, rate: float | None) -> tuple[int, bool]:
    """Return the column's position, and whether its heading says that it holds intervals."""
    labels = layout.labels
    named = [at for at, label in enumerate(labels) if names_intervals(label) and not is_time(label)]
    if leads := [label for at, label in enumerate(labels) if layout.is_numeric[at] and kind_of(label) is Kind.LEAD]:
        raise NotBeats(f"holds an ECG in the column '{leads[0]}', so it is read as a signal")
    if not named and (rate is not None or len(labels) > 1 or fold(labels[0]) not in ("", "ms", "s")):
        raise NotBeats("has no column headed RR")
    if len(named) > 1:
        raise InputError(f"has several columns of intervals ({', '.join(labels[at] for at in named)}); keep one")
    return (named[0], True) if named else (0, False)


def _rows(text: str, head: list[str], layout: Layout) -> list[list[str]]:
    lines = without_notes(text.split("\n", layout.start)[-1], head[: layout.start], layout).split("\n")
    is_spaced = layout.delimiter == SPACES
    rows = map(str.split, lines) if is_spaced else csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True)
    return [row for row in rows if any(row)]


def _values(rows: list[list[str]], at: int, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """Return the column's numbers, and the row of each. If it is the last column, a row may run on with more."""
    cells, owners, stop = [], [], None if at == len(layout.labels) - 1 > 0 else at + 1
    for number, row in enumerate(rows):
        if len(row) == at + 1 and row[at].isdecimal():  # nearly every row, and far quicker
            cells.append(row[at])
            owners.append(number)
            continue
        for cell in [cell.strip() for cell in row[at:stop] if cell.strip()] or [""]:
            parts = re.findall(_INTERVAL, cell) if _PACKET.fullmatch(cell) and not _is_decimal(cell) else [cell]
            cells += [part.strip('[]()"') or "NaN" for part in parts]
            owners += [number] * len(parts)
    return parse_block("\n".join(cells), "\t", layout.start + 1)[:, 0], np.array(owners)


def _is_decimal(cell: str) -> bool:
    """'812,500' may be one interval with a decimal comma or two, and is refused."""
    if re.fullmatch(r"\d{3,4},\d{3}", cell):
        raise InputError(f"'{cell}' may be one interval or two; separate intervals with a space, or use decimal points")
    return bool(re.fullmatch(r"\d+,\d{5}", cell))


def _stamps(
    rows: list[list[str]], layout: Layout, intervals: int, listed: np.ndarray
) -> tuple[np.ndarray | None, float | None]:
    """Return each row's time stamp, or the last one before it, and the seconds in its unit if that is stated.

    If no heading names a time, a column that rises by the `listed` intervals is taken.
    """
    is_stated = [clock or is_time(label) for clock, label in zip(layout.is_clock, layout.labels, strict=True)]
    for at in np.argsort(np.logical_not(is_stated), kind="stable"):
        cells = [row[at].strip() if at < len(row) else "" for row in rows]
        if at == intervals:
            continue
        if layout.is_clock[at]:
            stamps, unit = clock_seconds(cells), "s"
        elif layout.is_numeric[at] and (is_stated[at] or _rises_by(cells, listed)):
            stamps = parse_block(
                "\n".join(cell or "NaN" for cell in cells), "\t", layout.start + 1, may_be_grouped=False
            )[:, 0]
            unit = layout.units[at].casefold()
        else:
            continue
        if len(known := np.flatnonzero(~np.isnan(stamps))) and np.ptp(stamps[known]) > 0:
            stamps = stamps[known[(np.searchsorted(known, np.arange(len(stamps)), "right") - 1).clip(0)]]
            return stamps, SECONDS_PER.get(unit)
    return None, None


def _rises_by(cells: list[str], listed: np.ndarray) -> bool:
    """Return whether these numbers mostly rise by the intervals, to within the stamps' error, in s or in ms."""
    if len(cells) != len(listed) or len(cells) < 2:
        return False
    steps = np.diff([float(cell) if _PLAIN.fullmatch(cell := text.replace(",", ".")) else np.nan for text in cells])
    # A count of beats rises evenly, and so would match intervals that stay near 1 s.
    is_uneven = len(np.unique(steps.round(4))) > 3
    matches = (np.abs(steps * scale - listed[1:]) < _STAMP_ERROR * listed[1:] for scale in (1, 1e3, 1e-3))
    return is_uneven and any(is_match.mean() > 0.5 for is_match in matches)


def _unit(values: np.ndarray, layout: Layout, at: int, rate: float | None, *, is_named: bool) -> tuple[float, str]:
    """Return the seconds in the column's unit, and its name. If none is stated, the size tells s from ms."""
    stated = fold(f"{layout.labels[at]} {layout.units[at]}")
    if re.search(r"sampl|ticks?\b", stated):
        if rate is None:
            raise InputError("its intervals are in samples; give the sampling rate in Hz")
        units = {f"samples at {rate:g} Hz": 1 / rate}
    elif "1024" in stated:
        units = {"1/1024 s": 1 / 1024}
    else:
        units = {name: SECONDS_PER[name] for name in stated.split("_")[-1:] if name in SECONDS_PER}
    for name, seconds in (units or {"s": 1.0, "ms": 1e-3}).items():
        is_usual = (values * seconds >= _USUAL_SECONDS[0]) & (values * seconds <= _USUAL_SECONDS[1])
        if len(values) and is_usual.mean() > 0.9:
            return seconds, name
    if units and len(values):
        raise InputError(f"its intervals are said to be in {name}, but {np.median(values):g} {name} is no heartbeat")
    raise (InputError if is_named else NotBeats)("its intervals are neither 0.2 to 3 s nor 200 to 3,000 ms")


def placed_beats(intervals: np.ndarray, stamps: np.ndarray | None, seconds_per: float | None) -> np.ndarray:
    """Return beat times from 0, in seconds. `stamps` has one for each interval, in a unit of `seconds_per` if known."""
    if stamps is None or len(stamps) < 3 or not np.ptp(stamps):
        _refuse_held_values(intervals)
        return np.r_[0, np.cumsum(intervals)]
    steps = np.diff(stamps)
    if seconds_per is None:
        usual = np.mean(np.minimum(np.abs(steps), 5 * np.median(np.abs(steps[steps != 0]))))
        seconds_per = _STAMP_UNITS[np.abs(np.log(usual * _STAMP_UNITS / 0.5)).argmin()]
    stamps, steps = (stamps - stamps[0]) * seconds_per, steps * seconds_per
    if steps.min() < -_LEAST_GAP:
        raise InputError(f"its time stamps go back by {-steps.min():.0f} s; put the rows in order, or split the file")
    lost = steps - intervals[1:]
    if lost.min() > -_STAMP_ERROR and np.mean(lost < _STAMP_ERROR) > 0.25:
        return _at_their_stamps(intervals, stamps + intervals[0])
    step = float(np.median(steps[steps > 0]))
    slack, is_regular = _LEAST_GAP + 2 * step, np.abs(steps - step) < 0.25 * step
    drift = np.cumsum(np.where(is_regular, steps - intervals[1:], 0))
    if is_regular.mean() > 0.98 and np.ptp(drift) > slack:
        if step > _FASTEST_HEART:
            raise InputError(f"{_mismatch(intervals, stamps)}: it logs a value every {step:.2g} s, not each beat")
        warn(f"its time stamps show each interval repeated every {step:.2g} s; the repeats are dropped")
        intervals, stamps = _without_repeats(intervals, stamps)
    ends = np.cumsum(intervals)
    # A late stamp is caught up with, while lost beats delay all that follow.
    lag = np.minimum.accumulate((stamps - ends)[::-1])[::-1]
    if np.min((stamps - ends)[:9]) - lag[0] > slack + 0.03 * stamps[-1]:
        raise InputError(f"{_mismatch(intervals, stamps)}; are rows repeated?")
    return _with_gaps(ends, lag - np.median(lag[:3]), max(_LEAST_GAP, 1.5 * step))


def _at_their_stamps(intervals: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """Return the beats of a table whose stamps are the times at which its intervals end, in seconds.

    A short gap would pass for an interval, so the beats that follow it are left out until it is long enough.
    """
    lost = np.diff(stamps) - intervals[1:]
    breaks = np.flatnonzero(lost > _LEAST_LOSS) + 1
    runs: list[np.ndarray] = []
    for first, own in zip([0, *breaks], np.split(intervals, breaks), strict=True):
        beats = stamps[first] - own[0] + np.r_[0, np.cumsum(own)]
        if len(beats := beats[beats >= runs[-1][-1] + _LEAST_GAP] if runs else beats) > 1:
            runs.append(beats)
    if len(breaks):
        dropped = len(intervals) - sum(len(run) - 1 for run in runs)
        widened = f"; {dropped} interval(s) are left out, to widen short gaps to {_LEAST_GAP:g} s" * bool(dropped)
        warn(
            f"its time stamps show {len(breaks)} gap(s) without beats, {lost[breaks - 1].sum():,.0f} s in all{widened}"
        )
    return np.concatenate(runs)


def _mismatch(intervals: np.ndarray, stamps: np.ndarray) -> str:
    return f"its intervals add up to {intervals.sum():,.0f} s, and its time stamps span {stamps[-1]:,.0f} s"


def _refuse_held_values(intervals: np.ndarray) -> None:
    runs = np.diff(np.flatnonzero(np.diff(intervals)))
    if len(np.unique(intervals)) > 20 and np.median(runs) >= 3:
        raise InputError("each interval repeats over several rows, so a row is not a beat; add a time column")


def _without_repeats(intervals: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A value stays until the next beat. One that stays for longer was two or three equal intervals in a row."""
    starts = np.flatnonzero(np.diff(intervals, prepend=np.nan) != 0)
    values, began = intervals[starts], stamps[starts]
    shown = np.diff(began, append=stamps[-1]) - np.r_[values[1:], 0]
    rows = np.diff(starts, append=len(stamps)) * np.median(np.diff(stamps))
    counts = 1 + np.round(np.minimum(shown, rows) / values).clip(0).astype(int)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(values, counts), np.repeat(began, counts) + within * np.repeat(values, counts)


def _with_gaps(ends: np.ndarray, lag: np.ndarray, least: float) -> np.ndarray:
    """Return the beats, with a gap wherever they have fallen `least` seconds behind their stamps."""
    pieces, start, shift = [np.zeros(1)], 0, 0.0
    while (stop := int(np.searchsorted(lag, shift + least, "right"))) < len(ends):
        pieces += [ends[start:stop] + shift, ends[stop - 1 : stop] + lag[stop]]
        start, shift = stop, lag[stop]
    if shift:
        warn(f"its time stamps show {len(pieces) // 2} gap(s) without beats, {shift:,.0f} s in all")
    return np.concatenate([*pieces, ends[start:] + shift])
