"""How often each check of a method's premises speaks up, and the records on which those checks learn and are tested."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecgrepro._runtime.parallel import forked_map
from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.datasets import DS1
from ecgrepro.io.formats.wfdb_pair import read_header
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_entry, read_record
from ecgrepro.models.tuning import fit_logistic
from ecgrepro.settings import Values
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.signal.wiring import WIRINGS, rewired, wiring_doubt
from ecgrepro.simulate.rhythms import PATHWAYS, pre_excitation, sinus_rhythm
from ecgrepro.studies.af_termination import premises as af
from ecgrepro.studies.fat_focus import premises as tachycardia
from ecgrepro.studies.paf_prediction import premises as paf
from ecgrepro.studies.paf_prediction.holter import Holter, read_holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.premises import NOT_APPLICABLE, OK, Doubt, status_of
from ecgrepro.studies.wpw_side import premises as wpw
from ecgrepro.studies.wpw_side.premises import describe_upstroke, most_pre_excited

LUDB, BLOCK, WPW = "LUDB", "PTB-XL, bundle-branch block", "PTB-XL, pre-excitation"
_LAST_OF_DEVELOPMENT = 120
# The check, the records that it is tried on, whether it should speak up, the patient, and what it said.
Trial = tuple[str, str, bool, str, list[Doubt]]
_NOBODY = Entry("", "")
_NOT_IN_AF, _IN_AF = "PAF prediction: AF is not under way", "AF termination: AF is under way"


class Example(NamedTuple):
    """`is_learning` marks LUDB 1 to 120 and the blocks with an even number. The wiring model learns from those."""

    group: str
    is_learning: bool
    median: MedianBeat


def twelve_lead_examples(headers: list[Path]) -> list[Example]:
    """Return the median beat of each record of LUDB and PTB-XL among `headers`. Each is another patient's."""
    pre_excited = {Path(file).stem for file in read_table(HOME / "config/cohorts/ptbxl_wpw.tsv")["file"]}

    def example(header: Path) -> Example:
        with collected_warnings():
            median = most_pre_excited(read_record(header), Entry("", ""))
        number = int(header.stem.partition("_")[0])
        if "ludb" in header.parts[-4:]:
            return Example(LUDB, number <= _LAST_OF_DEVELOPMENT, median)
        return Example(WPW, False, median) if header.stem in pre_excited else Example(BLOCK, number % 2 == 0, median)

    return forked_map(example, [h for h in headers if h.parts[-4] == "ludb" or h.stem.endswith("_lr")])


def upstroke_lessons(examples: list[Example]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the inputs of the pre-excitation model, whether each row is pre-excited, and whether the model learns it.

    It learns from all of PTB-XL's records and LUDB 1 to 120. After `examples` come simulated patients, three for each
    pathway site and as many without one, since the few real pathways lack some sites.
    """
    sites = list(PATHWAYS) * 3
    records = [pre_excitation(100 + n, site, fs=500).record for n, site in enumerate(sites)]
    records += [sinus_rhythm(100 + n).record for n in range(len(sites))]
    medians = [*(one.median for one in examples), *(most_pre_excited(record, Entry("", "")) for record in records)]
    is_wpw = [one.group == WPW for one in examples] + [True] * len(sites) + [False] * len(sites)
    is_learned = [one.is_learning or one.group != LUDB for one in examples] + [True] * len(records)
    return np.array(list(map(describe_upstroke, medians))), np.array(is_wpw), np.array(is_learned)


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
