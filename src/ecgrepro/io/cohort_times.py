"""A cohort row's `start` and `end` when they have colons: the time since the file began, or the time of day."""

import math
import re
import struct
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.text import plain_digits

_DAY = 86400
_TYPED = re.compile(
    r"(?:(?P<days>\d+) ?d(?:ays?)?,? *|(?P<date>\w{1,9}[-./ ]\w{1,9}[-./, ]+\d{1,4}),?[ t]+)?"
    r"(?P<first>\d+):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)? ?(?:(?P<half>[ap])\.? ?m\.?)?"
)
# Excel counts days from this date, and shows a duration of over a day as a date that follows it.
_EXCEL_DAY = re.compile(r"1900-01-(\d\d)|1/(\d\d?)/1900|(\d\d?)[./]0?1[./]1900")
Span = tuple[float | None, float | None]


class Reading(Enum):
    HOURS = "the time since the file's start"
    MINUTES = "minutes and seconds since the file's start"
    CLOCK = "the time of day"


@dataclass(frozen=True)
class TypedTime:
    """A cell's `text`, and its `seconds` under each reading that its form and its column's heading allow."""

    text: str
    seconds: dict[Reading, float]


@dataclass(frozen=True)
class TypedSpan:
    """A row's file, its rate if the row gives one, and its `start` and `end`. A float is a time in seconds."""

    path: Path
    rate: float | None
    times: tuple[TypedTime | float | None, TypedTime | float | None]


def typed_time(cell: str, heading: str) -> TypedTime:
    """Return what a cell such as '1:30', '0:01:30.5', '1 day, 2:00:00' or '2:32:10 PM' may mean."""
    found = _TYPED.fullmatch(" ".join(plain_digits(cell).casefold().split()))
    if not found or (found["half"] and not 1 <= int(found["first"]) <= 12):
        raise InputError(f"'{cell}' is no number of seconds, and no time such as 1:02:03")
    first, second = int(found["first"]), int(found["second"])
    fraction = float((found["fraction"] or "0").replace(",", "."))
    hours = first % 12 + 12 * (found["half"] == "p") if found["half"] else first
    whole = 3600 * hours + 60 * second + int(found["third"] or 0) + fraction
    excel_day = _EXCEL_DAY.fullmatch(found["date"] or "")
    if found["days"] or excel_day:
        days = int(max(excel_day.groups("")) if excel_day else found["days"])
        return TypedTime(cell, dict.fromkeys((Reading.HOURS, Reading.MINUTES), _DAY * days + whole))
    is_short = not (found["third"] or found["half"] or found["date"])
    seconds = {Reading.MINUTES: 60 * first + second + fraction if is_short else whole}
    if not (is_short and (found["fraction"] or re.search(r"(?<!h)_mm?_ss", heading))):
        seconds |= {Reading.HOURS: whole} | ({Reading.CLOCK: whole} if whole < _DAY else {})
    # A spreadsheet may show a duration of 90 s as 12:01:30 AM.
    if found["date"] or (found["half"] and hours) or re.search("clock|of_day", heading):
        return TypedTime(cell, {Reading.CLOCK: whole})
    return TypedTime(cell, {way: at for way, at in seconds.items() if way != Reading.CLOCK or "elapsed" not in heading})


def settled_spans(rows: Sequence[TypedSpan]) -> list[Span | InputError]:
    """Return each row's start and end in seconds, or why they cannot be told.

    A reading counts if it falls within the row's file. Where several do, the table's other rows may rule some out.
    """
    clocks = {row.path: clock_at_start(row.path) for row in rows}
    lengths: dict[Path, float] = {}
    fitting = []
    for row in rows:
        spans = {way: span for way in Reading if (span := _span(row, way, clocks[row.path]))}
        if len(set(spans.values())) > 1 or list(spans) == [Reading.CLOCK]:
            length = lengths[row.path] = lengths.get(row.path) or _length(row)
            spans = {way: (a, b) for way, (a, b) in spans.items() if (a or 0) < min(b or length, length) > (b or 0) - 1}
        fitting.append(spans)
    shared = set(Reading).intersection(*filter(None, fitting)) or set(Reading)
    return [
        _only_span(row, {way: own[way] for way in own if way in shared}, clocks[row.path], lengths.get(row.path, 0))
        for row, own in zip(rows, fitting, strict=True)
    ]


def clock_at_start(path: Path) -> float | None:
    """Return the time of day of a WFDB, EDF, BDF or ISHNE file's first sample in seconds, if its header states it."""
    from ecgrepro.io.formats.wfdb_header import read_header

    stated = ""
    with suppress(InputError, OSError, ValueError, struct.error):
        opening = b""
        if path.is_file():
            with path.open("rb") as file:
                opening = file.read(256)
        if opening.startswith(b"ISHNE1.0"):
            stated = "{}:{}:{}".format(*struct.unpack_from("<3h", opening, 150))
        elif opening.startswith((b"0       ", b"\xffBIOSEMI")):
            stated = opening[176:184].decode("latin-1").replace(".", ":")
        else:
            stated = "".join(read_header(path.with_suffix(".hea"))[0][0][4:5])
    found = re.fullmatch(r"(\d\d?):(\d\d?):(\d\d?(?:\.\d+)?)", stated)
    return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]) if found else None


def _span(row: TypedSpan, way: Reading, clock: float | None) -> Span | None:
    """Return the row's times in seconds of its file under one reading, or None if that cannot apply."""
    span = []
    for time in row.times:
        if not isinstance(time, TypedTime):
            span.append(time)
        elif way in time.seconds and way is not Reading.CLOCK:
            span.append(time.seconds[way])
        elif way in time.seconds and clock is not None:
            span.append(round((time.seconds[way] - clock) % _DAY, 6))
        else:
            return None
    return span[0], span[1]


def _length(row: TypedSpan) -> float:
    """Return a file's length in seconds. That of one which cannot be read rules nothing out."""
    from ecgrepro.io.beat_times import read_beats
    from ecgrepro.io.read import RecordFile

    for units in (None, "mV"):
        with suppress(InputError, OSError), collected_warnings():
            return RecordFile(row.path, row.rate, units).seconds
    with suppress(InputError, OSError), collected_warnings():
        return read_beats(row.path, row.rate).seconds
    return math.inf


def _only_span(row: TypedSpan, spans: dict[Reading, Span], clock: float | None, length: float) -> Span | InputError:
    typed = " to ".join(f"'{time.text}'" for time in row.times if isinstance(time, TypedTime))
    if not spans and not length:
        return InputError(f"{typed} is a time of day, and the file does not say when it starts; give seconds into it")
    if not spans:
        began = "" if clock is None else f" from {clock // 3600:.0f}:{clock // 60 % 60:02.0f}:{clock % 60:02.0f}"
        return InputError(f"{typed} is not within the file, which lasts {length:g} s{began}")
    ways = list({span: way for way, span in reversed(spans.items())}.values())
    if Reading.CLOCK in ways[:-1]:
        return InputError(
            f"{typed} may be {Reading.CLOCK.value} or {Reading.HOURS.value}; "
            "head the columns start_clock and end_clock, or start_elapsed and end_elapsed"
        )
    if len(ways) > 1:
        return InputError(f"{typed} may be hours or minutes; write hours, minutes and seconds, as in 0:01:30")
    span = spans[ways[0]]
    if ways == [Reading.CLOCK] and max(time or 0 for time in span) + _DAY < length < math.inf:
        return InputError(f"{typed} comes on more than one day of the file; give the time since its start")
    return span
