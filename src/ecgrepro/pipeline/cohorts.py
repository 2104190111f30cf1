"""Checking a cohort as a whole before any work starts, and writing a simulated one."""

import shlex
from collections import Counter, defaultdict
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ecgrepro._runtime.parallel import process_map
from ecgrepro.errors import InputError, collected_warnings, raise_faults, suggestion
from ecgrepro.io.beat_times import Beats, read_signal_or_beats
from ecgrepro.io.cohort import Entry, read_cohort, row_fault
from ecgrepro.io.finding import is_there, missing_hint
from ecgrepro.io.leads import split_names
from ecgrepro.io.long_records import recording_digest
from ecgrepro.io.record import Record
from ecgrepro.io.text import fold
from ecgrepro.settings import Values
from ecgrepro.signal.duplicates import duplicate_pairs, fingerprints, interval_prints
from ecgrepro.simulate.cohorts import write_members
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import SIMULATED, Study

LEAST_SUBJECTS_A_CLASS = 2
_NO_LABEL = "the label is not given"
# For a reader's complaint that holds these words.
_FIXES = {
    "rate is not stated": "use a rate column, or --rate",
    "but the rate was given": "leave the rate empty for this file",
    "is missing (found": "export those leads, or name the channels in a leads column or with --lead-names",
    "too short": "export a longer stretch, or delete the row",
    "is a folder": "name the file in it",
}


def check_cohort(spec: Values) -> Values:
    """Read every record, list every fault at once, and tie duplicates to one subject."""
    study, table = STUDIES[spec["study"]], Path(spec["table"])
    root = Path(spec["root"]) if spec.get("root") else None
    look_alikes = study.function("cohorts", "look_alikes")
    with collected_warnings() as notes:
        entries, faults = read_cohort(
            table, root, spec.get("encoding"), spec.get("columns"), needs_labels=bool(study.labels)
        )
    renamed = {fold(typed): label for typed, label in spec.get("labels", {}).items()}
    prints, taken = [], {entry.path for entry in entries} | {str(table)}
    examined = process_map(partial(_examine, spec), entries)
    shown = tqdm(examined, "checking", len(entries), unit="record", mininterval=2, delay=2)
    for at, (entry, own_prints, error) in enumerate(shown):
        entries[at], problems = entry, []  # another process returns a copy
        prints += own_prints
        if error:
            is_missing = entry.file and not is_there(Path(entry.path))
            hint = missing_hint(root or table.parent, entry.file, taken) if is_missing else _likely_fix(error)
            problems.append(f"{error}; {hint}" if hint else error)
        problems += _cell_faults(entry, study, renamed)
        faults += [row_fault(entry, problem) for problem in problems]
    if len(entries) > 1 and study.labels and not any(entry.label for entry in entries):
        faults = _unlabelled_once(faults, len(entries), study)
    faults += _table_faults(entries, study)
    if len(prints) == len(entries):
        _name_records(entries)
        duplicates = duplicate_pairs(prints)
        _join(entries, "recording", duplicates, "shares signal with")
        _join(entries, "subject", duplicates, "")
        if study.one_label_a_subject:
            clashes = [(entries[a], entries[b]) for a, b in duplicates if entries[a].label != entries[b].label]
            faults += [
                f"lines {a.line} and {b.line} hold the same signal under different labels; correct one [{b.file}]"
                for a, b in clashes
            ]
        if spec["kind"] == "own" and look_alikes:
            # Only a doubt: in aftdb, beat shape joins two patients who are not one.
            for first, second in ((entries[a], entries[b]) for a, b in look_alikes(entries)):
                if first.subject != second.subject:
                    second.notes.append(f"its beats look like those of {first.record}; is it the same patient?")
    # Rows that are at fault go uncounted, so the cohort would only seem too small.
    is_counted = all(entry.label and entry.subject for entry in entries)
    faults += class_faults(entries, study, spec.get("folds", 0)) if is_counted else []
    raise_faults(str(table) + "".join(f" ({note})" for note in notes if note.startswith("read ")), faults)
    return {"notes": notes, "entries": [asdict(entry) for entry in entries]}


def _examine(spec: Values, entry: Entry) -> tuple[Entry, list[np.ndarray], str]:
    """Return the entry filled in, its record's fingerprints if it can be read, and any error."""
    study, prints = STUDIES[spec["study"]], []
    entry.rate, entry.units = entry.rate or spec.get("rate"), entry.units or spec.get("units")
    if spec.get("lead_names") and not entry.leads:
        entry.leads = split_names(spec["lead_names"])
    try:
        record = _read(entry, study, spec.get("leads"))
        prints.append(fingerprints(record) if isinstance(record, Record) else interval_prints(record.times))
        if spec["kind"] == "own":
            _hold_to_premises(entry, record, study, keep=spec.get("keep_unfit", False))
        published_label = study.function("cohorts", "published_label")
        if spec["kind"] == "paper" and spec.get("root") and not entry.label and published_label:
            entry.label = published_label(Path(entry.path), Path(spec["root"]))
    except InputError as error:
        return entry, prints, str(error)
    return entry, prints, ""


def _read(entry: Entry, study: Study, leads: list[str] | None) -> Record | Beats:
    if not entry.file:
        raise InputError("the file is not given; fill it in, or delete the row")
    with collected_warnings() as doubts:
        record = read_signal_or_beats(entry)
    entry.notes += [doubt.removeprefix(f"{entry.path}: ") for doubt in doubts]
    entry.sha256 = recording_digest(Path(entry.path))
    try:
        study.check_record(record, leads)
        if study.takes_p_marks and (entry.p_start, entry.p_end) != (None, None):
            entry.marked_p(record.seconds)
        span = entry.beat_start, entry.beat_end
        if span != (None, None):
            start, end = (np.nan if time is None else time for time in span)
            if not (start >= 0 and end <= record.seconds and 0.1 <= end - start <= 3):
                raise InputError(f"beat_start and beat_end must be seconds, 0.1 to 3 apart, within {record.seconds:g}")
    except InputError as error:
        raise InputError(f"{entry.path}: {error}") from None
    return record


def _hold_to_premises(entry: Entry, record: Record | Beats, study: Study, *, keep: bool) -> None:
    """Note each doubt about applying the study to a record, and mark the record as unfit if one rules that out."""
    try:
        with collected_warnings():
            doubts = study.doubts(record, entry, "paper")
    except InputError:  # the study's own steps say why they cannot use it
        return
    entry.notes += [doubt.text for doubt in doubts if keep or not doubt.rules_out]
    if not keep and (failed := [doubt.text for doubt in doubts if doubt.rules_out]):
        entry.unfit = f"fails a premise of the method ({'; '.join(failed)}); --keep-unfit scores it all the same"


def _likely_fix(complaint: str) -> str:
    usual = "" if ";" in complaint else "correct the row or export the file again"
    return next((fix for words, fix in _FIXES.items() if words in complaint), usual)


def _unlabelled_once(faults: list[str], rows: int, study: Study) -> list[str]:
    """A starter table that was not filled in has one fault, not one a row."""
    others = [fault for fault in faults if _NO_LABEL not in fault]
    if len(faults) - len(others) < rows:
        return faults
    return [*others, f"no row has a label; fill in one of {', '.join(study.labels)} on each"]


def _cell_faults(entry: Entry, study: Study, renamed: dict[str, str]) -> list[str]:
    faults = [] if entry.subject else ["the subject is not given; fill in the patient's id"]
    label = study.label(renamed.get(fold(entry.label), entry.label))
    if study.takes_sites and study.label(entry.label) is None:
        first, *others = fold(entry.label).split("_")
        entry.site = fold(entry.label)
        label = label or (first if first in study.labels and not set(others) & set(study.labels) else None)
    if label is None and not entry.label:
        faults.append(f"{_NO_LABEL}; fill in one of {', '.join(study.labels)}")
    elif label is None:
        translation = shlex.quote(f"{entry.label}=LABEL")
        hint = suggestion(entry.label, study.labels) or f"; correct it, or translate it with --label {translation}"
        faults.append(f"the label '{entry.label}' is not one of {', '.join(study.labels)}{hint}")
    entry.label = label or ""
    return faults


def _table_faults(entries: list[Entry], study: Study) -> list[str]:
    files: dict[tuple[object, ...], list[Entry]] = defaultdict(list)
    subjects: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        files[entry.path, entry.start, entry.end] += [entry] if entry.file else []
        subjects[" ".join(entry.subject.casefold().split())] += [entry] if entry.subject else []
    faults = [f"{_lines(rows)} name the same file; keep one [{rows[0].file}]" for rows in files.values() if rows[1:]]
    for rows in subjects.values():
        # Taken as two subjects, one patient would land on both sides of a split.
        if len(ids := sorted({row.subject for row in rows})) > 1:
            faults.append(f"{_lines(rows)}: the subjects {ids} differ only in case or spaces; spell them alike")
        for subject in ids if study.one_label_a_subject else ():
            own = [row for row in rows if row.subject == subject and row.label]
            if len(held := sorted({row.label for row in own})) > 1:
                labels, named = " and ".join(held), ", ".join(row.file for row in own)
                faults.append(f"{_lines(own)}: subject '{subject}' has the labels {labels}; give one [{named}]")
    splits = {entry.split for entry in entries}
    if splits != {""} and ("" in splits or "train" not in splits):
        faults.append("split must be given on every row or on none, and some rows must be train")
    return faults


def _lines(entries: list[Entry]) -> str:
    return f"lines {' and '.join(str(entry.line) for entry in entries)}"


def class_faults(entries: list[Entry], study: Study, folds: int) -> list[str]:
    """Return the reasons why these records are too few to train and test a classifier."""
    learning = {(e.subject, e.label) for e in entries if e.label and e.split in ("", "train")}
    if not study.labels or not learning:
        return []
    sizes, subjects = Counter(label for _, label in learning), len({subject for subject, _ in learning})
    faults = []
    if len(sizes) < 2:
        faults.append(f"one class only ({', '.join(sizes)}); a classifier needs two")
    elif sum(size >= LEAST_SUBJECTS_A_CLASS for size in sizes.values()) < 2 and len(sizes) == 2:
        faults.append(f"the class '{min(sizes, key=sizes.__getitem__)}' has one subject, so none can be held out")
    if subjects < folds:
        faults.append(f"fewer subjects than folds: {subjects} subjects to learn from, and {study.name} needs {folds}")
    return faults


def _name_records(entries: list[Entry]) -> None:
    windows = [
        "" if (e.start, e.end) == (None, None) else f"@{e.start or 0:.10g}-{e.end or 'end'}".removesuffix(".0")
        for e in entries
    ]
    names = [Path(entry.path).stem + window for entry, window in zip(entries, windows, strict=True)]
    if len(set(names)) < len(names):
        names = [entry.file + window for entry, window in zip(entries, windows, strict=True)]
    for entry, name in zip(entries, names, strict=True):
        entry.record = entry.recording = name


def _join(entries: list[Entry], field: str, pairs: list[tuple[int, int]], note: str) -> None:
    """Give both records of each pair, and all that share their value, the earliest one's value."""
    for first, second in pairs:
        values = {getattr(entries[first], field), getattr(entries[second], field)}
        if len(values) == 1:
            continue
        if note:
            entries[second].notes.append(f"{note} {entries[first].record}")
        joined = [entry for entry in entries if getattr(entry, field) in values]
        for entry in joined:
            setattr(entry, field, getattr(joined[0], field))


def write_cohort(study: str, patients: int, seed: int, folder: Path, kind: str = SIMULATED) -> None:
    """A study's simulated cohort, or its planted one: the records and their table."""
    simulate = getattr(STUDIES[study].module("cohorts"), kind)
    write_members(simulate(patients, np.random.default_rng(seed)), folder)
