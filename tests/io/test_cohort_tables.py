import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ecgrepro import InputError, InputWarning, Record, read_record
from ecgrepro._runtime.paths import atomic
from ecgrepro.io.cohort import read_cohort
from ecgrepro.io.formats import bard, wfdb_pair
from ecgrepro.io.output import read_table, write_table
from ecgrepro.pipeline.cohorts import check_cohort
from ecgrepro.signal.duplicates import duplicate_pairs, fingerprints
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.studies.registry import STUDIES

TABLE = "file,subject,label,beat_start\nmy files/a.txt,007,left,1.5\nb.txt,NA,right,\n"


def cells(path, **options):
    entries, faults = read_cohort(path, **options)
    assert faults == []
    return [(e.path.removeprefix(f"{path.parent}/"), e.subject, e.label, e.beat_start) for e in entries]


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("sep=;\n" + TABLE.replace(",", ";").replace("1.5", "1,5")).encode(),
        ("Our patients, 2024\n\n,,,\n" + TABLE.replace("\nb", "\n\n,,,\nb") + "\n\n").encode(),
        TABLE.replace("file,subject,label,beat_start", " File ,SUBJECT, Label,Beat Start (s)").encode(),
        TABLE.replace("/", "\\").replace(",left", ", left ").replace("\n", "\r").encode(),
        TABLE.replace("1.5", "۱٫۵").encode(),  # noqa: RUF001
    ],
)
def test_a_table_however_it_was_saved(tmp_path, saved):
    (tmp_path / "t.csv").write_bytes(saved)
    assert cells(tmp_path / "t.csv") == [("my files/a.txt", "007", "left", 1.5), ("b.txt", "NA", "right", None)]


@pytest.mark.parametrize(
    "typed", ["2000", "2,000", "2.000", "2 000 Hz", "2kHz", "2000.0", "2000,000", "2.000E+03", "2,000e3", "2,000.00"]
)
def test_a_rate_as_it_is_typed(tmp_path, typed):
    (tmp_path / "t.csv").write_text(f"file;subject;label;rate;beat_start\na;b;c;{typed};n/a")
    [entry], faults = read_cohort(tmp_path / "t.csv")
    assert (entry.rate, entry.beat_start, faults) == (2000, None, [])


@pytest.mark.parametrize("typed", ["1200.5", "1,200.5", "1.200,5", "1 200,5", "1200.5 ms", "1.2005 s", "1.2005E+03"])
def test_a_time_as_it_is_typed(tmp_path, typed):
    text = f"file;subject;label;beat_start_ms;beat_end_ms\na;Mu\u0308ller;c;{typed};1,700"
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    [entry], [fault] = read_cohort(tmp_path / "t.csv")
    assert (entry.subject, entry.beat_start) == ("Müller", 1.2005)
    assert "'1,700' ms may hold a thousands separator" in fault


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Patients")
    for row in (["Title"], [], ["File", "Subject", "Label"], ["a.txt", 7, "چپ"], ["b.txt", 12.0, "right"]):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    assert cells(tmp_path / "t.xlsx") == [("a.txt", "007", "چپ", None), ("b.txt", "12", "right", None)]


@pytest.mark.parametrize(("name", "page"), [("Müller", "cp1252"), ("پروانه محمدي", "cp1256")])
def test_a_code_page_is_used_when_it_is_the_only_plausible_one(tmp_path, name, page):
    (tmp_path / "t.csv").write_bytes(TABLE.replace("007", name).encode(page))
    with pytest.warns(InputWarning, match=page):
        assert cells(tmp_path / "t.csv")[0][1] == name


def test_an_ambiguous_code_page_is_asked_for(tmp_path):
    (tmp_path / "t.csv").write_bytes(TABLE.replace("007", "Čapek").encode("cp1250"))
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read_cohort(tmp_path / "t.csv")
    assert cells(tmp_path / "t.csv", encoding="cp1250")[0][1] == "Čapek"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for seed in range(6):
        wfdb_pair.write(sinus_rhythm(seed).record, folder / f"r{seed}.hea")
    wfdb_pair.write(sinus_rhythm(7).record.select(["I", "II", "V1"]), folder / "few.hea")
    first = read_record(folder / "r0")
    bard.write(Record(first.signal[777:], 500, first.leads), folder / "copy.txt")
    return folder


def check(folder, rows, folds=2, **more):
    (folder / "t.csv").write_text("file,subject,label,rate\n" + "\n".join(rows), encoding="utf-8")
    spec = {"study": "wpw_side", "table": str(folder / "t.csv"), "name": "t", "kind": "own", "leads": None}
    return check_cohort(spec | {"folds": folds} | more)["entries"]


def test_every_fault_is_listed_at_once(folder):
    rows = ["r0.hea,a,lef", "gone.hea,b,left", "few.hea,c,right", "r1.hea,,left", "r2.hea,d,left,fast"]
    rows += ["r3.hea,e,left,250", "r4.hea,E,left", "r5.hea,d,right", "r5.hea,f,right"]
    with pytest.raises(InputError) as error:
        check(folder, rows)
    for cause in (
        "line 2: the label 'lef' is not one of left, right; did you mean 'left'?",
        "gone.hea: no such file",
        "few.hea: lead V2, V3, V4, V5, V6 is missing",
        "line 5: the subject is not given",
        "line 6: rate: 'fast' is not a number",
        "the file says 500 Hz",
        "differ only in case",
        "subject 'd' has the labels left and right",
        "lines 9 and 10 name the same file",
    ):
        assert cause in str(error.value)


@pytest.mark.parametrize(
    ("labels", "folds", "cause"),
    [("llll", 2, "one class only"), ("lllr", 2, "has one subject"), ("llrr", 5, "fewer subjects than folds")],
)
def test_a_cohort_too_small_to_learn_from(folder, labels, folds, cause):
    with pytest.raises(InputError, match=cause):
        check(folder, [f"r{n}.hea,{n},{label}" for n, label in enumerate(labels)], folds)


def test_labels_are_normalised_and_a_shifted_copy_joins_its_subject(folder):
    rows = ["r0.hea,a, Left ", "r1.hea,b,چپ", "r2.hea,c,RIGHT", "r3.hea,d,dexter", "copy.txt,e,left"]
    entries = check(folder, rows, labels={"Dexter": "right"})
    assert [entry["label"] for entry in entries] == ["left", "left", "right", "right", "left"]
    assert [entry["subject"] for entry in entries] == list("abcda")
    assert entries[4]["recording"] == "r0"


def test_duplicate_pairs_equal_set_intersections():
    rng = np.random.default_rng(0)
    pool = rng.integers(2**60, size=300_000, dtype=np.uint64)
    # Overlaps of exactly a fifth, and of one print less.
    spans = [(0, 100_000), (80_000, 180_000), (160_001, 260_001), (5, 50), (0, 0), (299_000, 300_000)]
    prints = [np.sort(pool[start:stop]) for start, stop in spans]
    expected = [
        (a, b)
        for a, b in itertools.combinations(range(len(prints)), 2)
        if len(np.intersect1d(prints[a], prints[b])) >= max(4, min(len(prints[a]), len(prints[b])) / 5)
    ]
    assert duplicate_pairs(prints) == expected == [(0, 1), (0, 3)]


def test_duplicates_in_the_public_data(mirror):
    paths = [mirror / f"afpdb/1.0.0/{name}" for name in ("p01", "p02", "p03", "p04", "p37", "p38")]
    assert duplicate_pairs([fingerprints(read_record(path)) for path in paths]) == [(0, 4), (1, 5)]


def test_text_stays_text_in_a_table(tmp_path):
    write_table(pd.DataFrame({"subject": ["007", "=1+1", "a\tb", "NA"], "score": [-1.5, 0, 1, 2]}), tmp_path / "t.tsv")
    table = read_table(tmp_path / "t.tsv")
    assert table["subject"].tolist() == ["007", "=1+1", "a\tb", "NA"]
    assert "\n'=1+1\t" in (tmp_path / "t.tsv").read_text()
    assert table["score"][0] == -1.5


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "t").write_text("old")
    with pytest.raises(RuntimeError), atomic(tmp_path / "t") as scratch:
        scratch.write_text("half")
        raise RuntimeError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_only_the_vectorcardiogram_takes_a_table_without_labels(tmp_path, sinus):
    wfdb_pair.write(sinus.record, tmp_path / "a.hea")
    (tmp_path / "t.csv").write_text("file,subject\na.hea,1\n")
    spec = {"table": tmp_path / "t.csv", "kind": "own", "name": "t"}
    assert [entry["label"] for entry in check_cohort(spec | {"study": "time_vcg"})["entries"]] == [""]
    with pytest.raises(InputError, match="the column 'label' is missing"):
        check_cohort(spec | {"study": "wpw_side"})


def test_a_second_study_of_a_public_cohort_reads_its_own_labels(tmp_path, monkeypatch, sinus):
    bard.write(sinus.record, tmp_path / "a.txt")
    (tmp_path / "t.tsv").write_text("file\tsubject\tlabel\na.txt\tp\t\n")
    monkeypatch.setattr(STUDIES["time_vcg"].module("cohorts"), "published_label", lambda *_: "the second study's")
    spec = {"study": "time_vcg", "name": "aftdb", "kind": "paper", "table": tmp_path / "t.tsv", "root": tmp_path}
    assert check_cohort(spec)["entries"][0]["label"] == "the second study's"
