"""A cohort's `start` and `end` as clock times and as Excel's durations."""

import struct
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from ecg_files import edf_bytes, ishne_bytes

from ecgrepro import InputError
from ecgrepro.io.cohort import Entry, read_cohort
from ecgrepro.io.cohort_times import clock_at_start

HOUR = 3600
PERSIAN = {ord("0") + digit: 0x06F0 + digit for digit in range(10)}


def holter(folder, name, seconds, began=""):
    """Write a WFDB record at 100 Hz, whose samples are a hole in the file."""
    (folder / f"{name}.hea").write_text(f"{name} 1 100 {100 * seconds} {began}\n{name}.dat 16 200 16 0 0 0 0 II\n")
    with (folder / f"{name}.dat").open("wb") as file:
        file.truncate(200 * seconds)
    return f"{name}.hea"


def spans_of(folder, *rows, headings="start;end"):
    lines = [f"file;subject;label;{headings}", *(f"{file};1;x;{start};{end}" for file, start, end in rows)]
    (folder / "cohort.csv").write_text("\n".join(lines), encoding="utf-8")
    entries, faults = read_cohort(folder / "cohort.csv")
    return faults or [(entry.start, entry.end) for entry in entries]


@pytest.mark.parametrize(
    ("seconds", "began", "start", "end", "span"),
    [
        (600, "", "0:01:30", "00:02:30,5", (90, 150.5)),
        (600, "", "1:30", "2:30", (90, 150)),
        (600, "", "12:01:30 AM", "", (90, None)),
        (600, "", "90", "0:02:30".translate(PERSIAN), (90, 150)),
        (30 * HOUR, "", "01:30.5", "02:30.0", (90.5, 150)),
        (30 * HOUR, "9:00:00", "24:59:00", "1 day, 1:00:00", (25 * HOUR - 60, 25 * HOUR)),
        (30 * HOUR, "", "1/1/1900 12:30:00 AM", "01.01.1900 01:00:00", (24.5 * HOUR, 25 * HOUR)),
        (600, "10:00:00", "0:01:30", "0:02:30", (90, 150)),
        (600, "10:00:00", "10:01:30", "10:02:30", (90, 150)),
        (600, "23:58:00", "11:59:30 p.m.", "12:00:30 am", (90, 150)),
        (600, "10:00:00", "14 Mar 2020 10:01:30", "March 14, 2020 10:02:30", (90, 150)),
        (24 * HOUR, "9:00:00", "2020-01-02 01:00:00", "2020-01-02T01:30", (16 * HOUR, 16.5 * HOUR)),
    ],
)
def test_a_time_with_one_possible_meaning_is_read(tmp_path, seconds, began, start, end, span):
    assert spans_of(tmp_path, (holter(tmp_path, "a", seconds, began), start, end)) == [span]


@pytest.mark.parametrize(
    ("seconds", "began", "start", "end", "cause"),
    [
        (24 * HOUR, "9:00:00", "14:00:00", "14:30:00", "start_clock and end_clock"),
        (24 * HOUR, "", "1:30", "2:30", "hours or minutes"),
        (600, "10:00:00", "11:00:00", "11:01:00", "lasts 600 s from 10:00:00"),
        (600, "", "2020-01-01 10:00:00", "", "does not say when it starts"),
        (24 * HOUR, "", "2:32:10 PM", "", "does not say when it starts"),
        (72 * HOUR, "9:00:00", "2020-01-02 10:00:00", "2020-01-02 10:30:00", "more than one day"),
        (600, "", "0:61:00", "", "no time such as"),
    ],
)
def test_a_time_with_none_or_several_is_refused(tmp_path, seconds, began, start, end, cause):
    [fault] = spans_of(tmp_path, (holter(tmp_path, "a", seconds, began), start, end))
    assert fault.startswith("line 2: ") and cause in fault


def test_the_heading_or_another_row_says_which_reading_is_meant(tmp_path):
    row = holter(tmp_path, "day", 24 * HOUR, "9:00:00"), "14:00:00", "14:30:00"
    by_clock, elapsed = (5 * HOUR, 5.5 * HOUR), (14 * HOUR, 14.5 * HOUR)
    assert spans_of(tmp_path, row, headings="Start (clock);End (clock)") == [by_clock]
    assert spans_of(tmp_path, row, headings="start_elapsed;end_elapsed") == [elapsed]
    assert spans_of(tmp_path, (row[0], "1:30", "2:30"), headings="Start (mm:ss);End (mm:ss)") == [(90, 150)]
    short = holter(tmp_path, "short", 600, "10:00:00")
    assert spans_of(tmp_path, row, (short, "10:01:00", "10:02:00")) == [by_clock, (60, 120)]
    assert spans_of(tmp_path, row, (short, "0:01:00", "0:02:00")) == [elapsed, (60, 120)]


@pytest.mark.parametrize(
    ("value", "form", "seconds", "start"),
    [
        (timedelta(hours=14, seconds=0.5), "[h]:mm:ss", 30 * HOUR, 14 * HOUR + 0.5),
        (timedelta(hours=25), "[h]:mm:ss", 30 * HOUR, 25 * HOUR),
        (25 / 24, "h:mm:ss", 30 * HOUR, 25 * HOUR),
        (time(0, 1, 30), "mm:ss", 600, 90),
        (time(1, 30), "h:mm", 600, 90),
        (time(9, 1, 30), "h:mm:ss AM/PM", 600, 90),
        (datetime(2020, 1, 1, 9, 1, 30), "dd/mm/yyyy hh:mm:ss", 600, 90),
    ],
)
def test_a_workbooks_durations_and_times_are_read(tmp_path, value, form, seconds, start):
    book = openpyxl.Workbook()
    book.active.append(["file", "subject", "label", "start"])
    book.active.append([holter(tmp_path, "a", seconds, "9:00:00"), 1, "x", value])
    book.active["D2"].number_format = form
    book.save(tmp_path / "cohort.xlsx")
    [entry], faults = read_cohort(tmp_path / "cohort.xlsx")
    assert (entry.start, faults) == (start, [])


def test_each_holter_format_tells_when_it_starts(tmp_path):
    (tmp_path / "a.edf").write_bytes(edf_bytes([("II", "uV", np.zeros((1, 9)))]).replace(b"00.00.00", b"13.05.09"))
    ishne = bytearray(ishne_bytes())
    struct.pack_into("<3h", ishne, 150, 13, 5, 9)
    (tmp_path / "b.ecg").write_bytes(ishne)
    holter(tmp_path, "c", 1, "13:05:09 01/02/2020")
    assert {clock_at_start(tmp_path / name) for name in ("a.edf", "b.ecg", "c.hea", "c.atr", "c")} == {47109}
    assert clock_at_start(tmp_path / "gone.csv") is None


def test_a_spreadsheets_time_that_lost_its_format_is_named():
    with pytest.raises(InputError, match="fractions of a day"):
        Entry("a", "a", start=90 / 86400, end=1890 / 86400).span(HOUR)
