"""Cohort tables as people type them, and the starter table."""

import numpy as np
import pytest

from ecgrepro import InputError, InputWarning
from ecgrepro.cli import main
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import read_cohort
from ecgrepro.io.formats import bard, wfdb_pair


def read(folder, text, **options):
    (folder / "t.csv").write_text(text, encoding="utf-8")
    entries, faults = read_cohort(folder / "t.csv", **options)
    assert faults == []
    return entries


@pytest.mark.parametrize("header", ["Recording,MRN,Side", "ECG file,Patient no.,Side (L/R)", "Record,ID,Diagnosis"])
def test_ordinary_headings_are_read_and_said(tmp_path, header):
    with pytest.warns(InputWarning, match="as the file, '.*' as the subject, '.*' as the label"):
        [entry] = read(tmp_path, f"Patients,Group\n{header}\na.txt,007,left")
    assert (entry.file, entry.subject, entry.label) == ("a.txt", "007", "left")


def test_a_doubtful_heading_is_refused_until_it_is_named(tmp_path):
    text = "file,subject,Side,Site\na.txt,1,left,lateral"
    with pytest.raises(InputError, match="'Side' or 'Site' could be the label; name it with --column label="):
        read(tmp_path, text)
    with pytest.warns(InputWarning, match="'Site' is not used"):
        assert read(tmp_path, text, columns={"label": "side"})[0].label == "left"


def test_rows_that_are_no_recordings_are_passed_over_unless_they_change_a_unit(tmp_path):
    text = "file,subject,label,start\n,,,{}\na.txt,1,left,2\nTotal,,,2"
    with collected_warnings() as notes:
        assert [entry.file for entry in read(tmp_path, text.format("s"))] == ["a.txt"]
    assert len(notes) == 2
    (tmp_path / "t.csv").write_text(text.format("ms"))
    with collected_warnings():
        assert "'ms' is not a number" in read_cohort(tmp_path / "t.csv")[1][0]


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("exports/a.txt", "Exports/A.TXT"),
        ("Exports/A", "Exports/A.TXT"),
        ("Exports/A.csv", "Exports/A.TXT"),
        (r"C:\Users\lab\Exports\A.TXT", "Exports/A.TXT"),
        ("Exports/R", "Exports/r.hea"),
        ("Exports/two", None),
        ("Exports/case.2", None),
    ],
)
def test_a_file_is_matched_only_if_one_fits(tmp_path, typed, found):
    (tmp_path / "Exports").mkdir()
    for name in ("A.TXT", "A.pdf", "r.hea", "r.dat", "r.atr", "two.txt", "two.edf", "case.1"):
        (tmp_path / "Exports" / name).touch()
    [entry] = read(tmp_path, f"file,subject,label\n{typed},1,left")
    assert (entry.path, bool(entry.notes)) == (str(tmp_path / (found or typed)), bool(found))


@pytest.mark.parametrize("name", ["cohort.csv", "lists/cohort.xlsx"])
def test_a_starter_table_lists_each_recording_once_and_overwrites_nothing(tmp_path, sinus, capsys, name):
    (folder := tmp_path / "exports").mkdir()
    wfdb_pair.write(sinus.record, folder / "007.hea")
    bard.write(sinus.record, folder / "=10, é.txt")
    np.save(folder / "bare.npy", sinus.record.signal)
    (folder / "notes.txt").write_text("Ask about the second patient.")
    arguments = ["cohort", str(folder), "-o", str(table := tmp_path / name), "--rate", "500"]
    assert main(arguments) == 0
    assert "notes.txt" in capsys.readouterr().err
    entries, faults = read_cohort(table)
    assert [(e.subject, e.rate) for e in entries] == [("007", None), ("_=10, é", None), ("bare", 500)]
    assert not faults
    assert all((table.parent / entry.file).is_file() for entry in entries)
    table.write_text("mine")
    assert main(arguments) == 1
    assert table.read_text() == "mine"
