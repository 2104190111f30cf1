"""How often each check of a method's premises speaks up, where it should and where it should not."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.wfdb_pair import read_header
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_entry, read_record
from ecgrepro.models.tuning import fit_logistic
from ecgrepro.signal.wiring import WIRINGS, rewired, wiring_doubt
from ecgrepro.studies.af_termination import premises as af
from ecgrepro.studies.fat_focus import premises as tachycardia
from ecgrepro.studies.paf_prediction import premises as paf
from ecgrepro.studies.premises import NOT_APPLICABLE, OK, Doubt, status_of
from ecgrepro.studies.wpw_side import premises as wpw
from ecgrepro.validation.premise_records import (
    Example,
    annotated_rhythms,
    is_learned_from,
    twelve_lead_examples,
    upstroke_lessons,
)

# The check, the records that it is tried on, whether it should speak up, the patient, and what it said.
Trial = tuple[str, str, bool, str, list[Doubt]]
_NOBODY = Entry("", "")
_NOT_IN_AF, _IN_AF = "PAF prediction: AF is not under way", "AF termination: AF is under way"


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    """Return a row for each check and set of records. No check learned from a patient that it is tried on here."""
    examples = twelve_lead_examples(headers)
    with collected_warnings():
        trials = [
            *_holters(headers),
            *_signals(headers),
            *_p_waves(headers),
            *_upstrokes(examples),
            *_wirings(examples),
        ]
    rows = pd.DataFrame(trials, columns=["check", "tried_on", "should_warn", "patient", "doubts"])
    status = rows["doubts"].map(status_of)
    rows = rows.assign(warned=status != OK, refused=status == NOT_APPLICABLE)
    rows["should_warn"] = rows["should_warn"].map({True: "yes", False: "no"})
    return rows.groupby(["check", "should_warn", "tried_on"], as_index=False).agg(
        patients=("patient", "nunique"),
        cases=("patient", "size"),
        warned=("warned", "mean"),
        refused=("refused", "mean"),
    )


def _of(headers: list[Path], *databases: str) -> list[tuple[str, Path]]:
    return [(name, header) for name in databases for header in headers if name in header.parts[-4:-2]]


def _holters(headers: list[Path]) -> Iterator[Trial]:
    """Try every half-hour of annotated beats that lies wholly in AF or wholly outside it, and each before an onset."""
    for database, header in _of(headers, "ltafdb", "nsr2db"):
        if is_learned_from(header) or not (holter := annotated_rhythms(header)):
            continue
        ends = np.arange(holter.beats.times[0] + 1800, holter.beats.seconds, 1800)
        kinds = {
            ("half-hours in AF", True): ends[holter.in_af(ends - 1800, ends)],
            ("half-hours without AF", False): ends[holter.is_clear(ends - 1800, ends)],
            ("the 5 minutes before an onset", False): holter.onsets(300),
        }
        for (kind, should_warn), own in kinds.items():
            for end in own:
                doubts = paf.doubts(holter.beats.between(end - 1800, end), _NOBODY, "")
                yield _NOT_IN_AF, f"{database}, {kind}", should_warn, header.stem, doubts


def _signals(headers: list[Path]) -> Iterator[Trial]:
    """Try the end of each two-lead record, on our own beats."""
    sources = read_table(HOME / "config/cohorts/aftdb.tsv")
    patients = {Path(file).stem: subject for file, subject in zip(sources["file"], sources["subject"], strict=True)}
    for _, header in _of(headers, "aftdb"):
        if int(patients[header.stem][-1]) % 2:  # cut from a Holter record that the network did not learn from
            yield _IN_AF, "aftdb", False, patients[header.stem], af.doubts(read_record(header), _NOBODY, "")
    for _, header in _of(headers, "afpdb"):
        record, number = read_entry(Entry("", str(header)), ("last", 300)), int(header.stem[1:])
        kind = "just before an onset" if header.stem[0] == "p" and number % 2 == 0 else "far from any AF"
        patient = f"{header.stem[0]}{(number + 1) // 2}"
        yield _NOT_IN_AF, f"afpdb, {kind}", False, patient, paf.doubts(record, _NOBODY, "")
        yield _IN_AF, f"afpdb, {kind}", True, patient, af.doubts(record, _NOBODY, "")
    for _, header in _of(headers, "mitdb"):
        if not is_learned_from(header) and (holter := annotated_rhythms(header)):
            for end in np.arange(300.0, 1801, 300):
                if (is_af := holter.in_af(end - 300, end)) or holter.is_clear(end - 300, end):
                    doubts = paf.doubts(read_record(header, start=end - 300, seconds=300), _NOBODY, "")
                    kind = f"MIT-BIH DS2, 5 minutes {'in' if is_af else 'without'} AF"
                    yield _NOT_IN_AF, kind, bool(is_af), header.stem, doubts


def _p_waves(headers: list[Path]) -> Iterator[Trial]:
    for _, header in _of(headers, "ludb"):
        is_atrial = any(line.startswith("Rhythm: Atrial") for line in read_header(header)[1])
        half = "121-200" if int(header.stem) > 120 else "1-120, on which its limits were set"
        if is_atrial or int(header.stem) > 120:
            doubts = [d for d in tachycardia.doubts(read_record(header), _NOBODY, "") if "may be" not in d.text]
            kind = f"LUDB {half}, {'AF or flutter' if is_atrial else 'sinus rhythm'}"
            yield "Tachycardia: a discrete P wave", kind, is_atrial, header.stem, doubts


def _upstrokes(examples: list[Example]) -> Iterator[Trial]:
    """Refit the model without each patient in turn, since it learned from all who have pre-excitation."""
    rows, is_wpw, learning = upstroke_lessons(examples)
    for at, one in enumerate(examples):
        others = learning & (np.arange(len(rows)) != at)
        weights, bias = fit_logistic(rows[others], is_wpw[others], 1.0)
        belief = 1 / (1 + np.exp(-(rows[at] @ weights + bias)))
        doubts = [Doubt("", belief < wpw.RULED_OUT)] * int(belief < wpw.LIKELY)
        yield "WPW: pre-excitation", one.group, not is_wpw[at], str(at), doubts


def _wirings(examples: list[Example]) -> Iterator[Trial]:
    """Try each held-out record as it was recorded, and as it would be with each fault."""
    for check, is_sinus in (("WPW: the wiring", True), ("Tachycardia: the wiring, without the P wave", False)):
        for at, one in enumerate(examples):
            for wiring in () if one.is_learning else WIRINGS:
                said = wiring_doubt(rewired(one.median, wiring), is_sinus=is_sinus)
                kind = wiring.replace(" may be", "") or f"{one.group}, as recorded"
                yield check, kind, bool(wiring), str(at), [Doubt(said)] * bool(said)
