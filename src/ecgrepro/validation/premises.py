"""How often each check of a method's premises speaks up, and the records on which those checks learn and are tested."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.datasets import DS1
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_entry, read_record
from ecgrepro.models.tuning import fit_logistic
from ecgrepro.settings import Values
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.signal.wiring import WIRINGS, rewired, wiring_doubt
from ecgrepro.simulate.rhythms import PATHWAYS, pre_excitation, sinus_rhythm
from ecgrepro.studies.af_termination import premises as af
from ecgrepro.studies.paf_prediction import premises as paf
from ecgrepro.studies.paf_prediction.holter import Holter, read_holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.premises import NOT_APPLICABLE, OK, Doubt, status_of
from ecgrepro.studies.wpw_side import premises as wpw
from ecgrepro.studies.wpw_side.delta_wave import describe_upstroke
from ecgrepro.validation.twelve_leads import (
    ABNORMAL_T,
    ATRIAL,
    BLOCK,
    LUDB,
    NORMAL,
    SINUS,
    WPW,
    Case,
    Reading,
    cases_among,
    readings_of,
)

UPSTROKE_STRENGTH = 0.05  # of the model of pre-excitation, as scikit-learn's C
_FOLDS = 10
# The check, the records that it is tried on, whether it should speak up, the patient, and what it said.
Trial = tuple[str, str, bool, str, list[Doubt]]
_NOBODY = Entry("", "")
_NOT_IN_AF, _IN_AF = "PAF prediction: AF is not under way", "AF termination: AF is under way"
_HAS_P_WAVE = dict.fromkeys((SINUS, NORMAL), True) | dict.fromkeys(
    (ATRIAL, "AF", "flutter", "supraventricular tachycardia"), False
)


Example = tuple[Case, MedianBeat]


def teaches_wiring(case: Case) -> bool:
    """The wiring model learns from LUDB 1 to 120, and from the blocks whose record has an even number."""
    if case.database == LUDB:
        return not case.is_held_out
    return case.kind == BLOCK and int(case.header.stem.partition("_")[0]) % 2 == 0


def upstroke_lessons(examples: list[Example]) -> tuple[np.ndarray, np.ndarray]:
    """Return the inputs of the model of pre-excitation, and whether each row is pre-excited.

    After `examples` come simulated patients, two for each pathway site, since the few real pathways lack some sites,
    and one without a pathway for each site.
    """
    sites = list(PATHWAYS) * 2
    records = [pre_excitation(100 + n, site, fs=500).record for n, site in enumerate(sites)]
    records += [sinus_rhythm(100 + n).record for n in range(len(PATHWAYS))]
    medians = [*(median for _, median in examples), *(wpw.most_pre_excited(record, _NOBODY) for record in records)]
    is_wpw = [case.kind == WPW for case, _ in examples] + [True] * len(sites) + [False] * len(PATHWAYS)
    return np.array(list(map(describe_upstroke, medians))), np.array(is_wpw)


def annotated_rhythms(path: Path) -> Holter | None:
    """Return the annotated beats and AF of the record with this header or annotation file, if it has them."""
    file = next((file for kind in (".atr", ".ecg") if (file := path.with_suffix(kind)).is_file()), None)
    return read_holter(file, HolterSettings(merged_gap_seconds=0)) if file else None


def is_learned_from(path: Path) -> bool:
    """The network learns from MIT-BIH's DS1, and from the records of ltafdb and nsr2db with an even number."""
    database = path.parts[-3]
    return path.stem in DS1 if database == "mitdb" else database in ("ltafdb", "nsr2db") and int(path.stem[-1]) % 2 == 0


def premises_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return a row for each check and set of records. No check learned from a patient that it is tried on here."""
    # Ordinary records abound, so those that no check is tried on are not measured just to refit a model.
    cases = [case for case in cases_among(headers) if case.is_held_out or case.kind not in (NORMAL, ABNORMAL_T)]
    readings = list(zip(cases, readings_of(cases), strict=True))
    examples = [(case, reading.median) for case, reading in readings if reading.median]
    with collected_warnings():
        trials = [
            *_holters(headers),
            *_signals(headers),
            *_p_waves(readings),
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


def _p_waves(readings: list[tuple[Case, Reading]]) -> Iterator[Trial]:
    """Try Kistler's rule on the held-out records whose rhythm is known. Doubts about the wiring are left out."""
    for case, reading in readings:
        if not (case.is_held_out and case.kind in _HAS_P_WAVE):
            continue
        doubts = [doubt for doubt in reading.p_doubts if "may be" not in doubt.text]
        doubts += [Doubt("no beat", rules_out=True)] * (not reading.p_wave)
        yield "Tachycardia: a discrete P wave", case.group, not _HAS_P_WAVE[case.kind], case.patient, doubts


def _upstrokes(examples: list[Example]) -> Iterator[Trial]:
    """Refit the model without each tenth of the patients in turn, since it learned from them all.

    Its inputs and limits were chosen without the held-out patients, so only those are counted.
    """
    rows, is_wpw = upstroke_lessons(examples)
    patients = pd.factorize(np.array([case.patient for case, _ in examples]))[0]
    folds, beliefs = np.r_[patients % _FOLDS, np.full(len(rows) - len(examples), -1)], np.zeros(len(rows))
    for fold in range(_FOLDS):
        weights, bias = fit_logistic(rows[folds != fold], is_wpw[folds != fold], UPSTROKE_STRENGTH)
        beliefs[folds == fold] = 1 / (1 + np.exp(-(rows[folds == fold] @ weights + bias)))
    for (case, _), belief in zip(examples, beliefs, strict=False):
        for group in (case.group, *["all without pre-excitation"] * (case.kind != WPW)) if case.is_held_out else ():
            yield "WPW: pre-excitation", group, case.kind != WPW, case.patient, wpw.pre_excitation_doubts(belief)


def _wirings(examples: list[Example]) -> Iterator[Trial]:
    """Try LUDB, the blocks and pre-excitation as they were recorded, and as they would be with each fault."""
    checks = {"WPW: the wiring": True, "Tachycardia: the wiring, without the P wave": False}
    for case, median in examples:
        if teaches_wiring(case) or not (case.database == LUDB or case.kind in (BLOCK, WPW)):
            continue
        for wiring in WIRINGS:
            kind = wiring.replace(" may be", "") or f"{LUDB if case.database == LUDB else case.group}, as recorded"
            beat = rewired(median, wiring)
            for check, is_sinus in checks.items():
                said = wiring_doubt(beat, is_sinus=is_sinus)
                yield check, kind, bool(wiring), case.patient, [Doubt(said)] * bool(said)
