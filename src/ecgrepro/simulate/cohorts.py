"""A simulated cohort for each study, written as files and read back like any other."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.io.formats import bard, wfdb_pair
from ecgrepro.io.output import write_table
from ecgrepro.io.record import Record
from ecgrepro.simulate import holter, rhythms

# A record's name, subject, label and split.
Members = Iterator[tuple[Record, str, str, str, str]]

_LEFT = ["left_lateral"] * 3 + ["left_posterior", "left_posteroseptal"]
_RIGHT = ["right_posteroseptal", "right_lateral", "right_posteroseptal", "para_hisian", "midseptal"]
_PATIENTS_A_SITE = dict(zip(rhythms.FOCI, (10, 4, 6, 7, 4, 4, 3, 5, 5), strict=True))


def write_cohort(study: str, patients: int, seed: int, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for record, name, subject, label, split in _COHORTS[study](patients, np.random.default_rng(seed)):
        write, suffix = (bard.write, ".txt") if study == "wpw_side" else (wfdb_pair.write, ".hea")
        write(record, folder / f"{name}{suffix}")
        rows.append((f"{name}{suffix}", subject, label, split))
    write_table(pd.DataFrame(rows, columns=["file", "subject", "label", "split"]), folder / "cohort.tsv")


def _seeds(patients: int, rng: np.random.Generator) -> Iterator[tuple[str, int]]:
    return ((f"sim{n:03}", int(seed)) for n, seed in enumerate(rng.integers(2**31, size=patients), 1))


def _af_termination(patients: int, rng: np.random.Generator) -> Members:
    """In aftdb's proportions, with the dominant frequencies that Petrutiu measured."""
    roles = cycle([("train", "N"), ("train", "ST"), ("a", "N"), ("a", "T"), ("b", "ST"), ("a", "?")])
    for (subject, seed), (split, labels) in zip(_seeds(patients, rng), roles, strict=False):
        labels = str(rng.choice(["N", "T"])) if labels == "?" else labels
        frequency = rng.normal(6.5, 0.8) if labels == "N" else rng.normal(5.25, 0.5)
        for excerpt, label in enumerate(labels):
            fall = rng.uniform(0, 1) if label == "T" else 0.0
            yield holter.fibrillation(seed, excerpt, frequency, fall)[0], subject + label, subject, label, split


def _paf_prediction(patients: int, rng: np.random.Generator) -> Members:
    kinds = cycle([("normal", "normal"), ("distant", "pre-onset")])
    for (subject, seed), labels in zip(_seeds(patients, rng), kinds, strict=False):
        usual = rng.lognormal(np.log(0.003 if labels[0] == "normal" else 0.008), 1.0)
        for excerpt, label in enumerate(labels):
            share = usual * rng.lognormal(0, 0.5)
            shares = (share, min(0.3, share * (4 if label == "pre-onset" else 1)))
            yield holter.sinus_with_ectopy(seed, excerpt, 900, shares)[0], subject + "ab"[excerpt], subject, label, ""


def _time_vcg(patients: int, rng: np.random.Generator) -> Members:
    kinds = cycle([("bradycardia", 42, 58), ("normal", 62, 98), ("tachycardia", 102, 140)])
    for (subject, seed), (label, slowest, fastest) in zip(_seeds(patients, rng), kinds, strict=False):
        axis = rng.uniform(-70, 100)
        record = rhythms.sinus_rhythm(seed, rng.uniform(slowest, fastest), axis).record
        yield record, subject, subject, label + ", left axis" * (axis < -30), ""


def _wpw_side(patients: int, rng: np.random.Generator) -> Members:
    sites = [*islice(cycle(_LEFT), patients // 2), *islice(cycle(_RIGHT), patients - patients // 2)]
    for (subject, seed), site in zip(_seeds(patients, rng), sites, strict=True):
        yield rhythms.pre_excitation(seed, site).record, subject, subject, rhythms.PATHWAYS[site][0], ""


def _fat_focus(patients: int, rng: np.random.Generator) -> Members:
    sites = np.repeat(list(_PATIENTS_A_SITE), list(_PATIENTS_A_SITE.values()))
    chosen = sites[np.arange(patients) * len(sites) // patients].tolist()
    for (subject, seed), site in zip(_seeds(patients, rng), chosen, strict=True):
        yield rhythms.focal_tachycardia(seed, site).record, subject, subject, site, ""


_COHORTS: dict[str, Callable[[int, np.random.Generator], Members]] = {
    "af_termination": _af_termination,
    "paf_prediction": _paf_prediction,
    "time_vcg": _time_vcg,
    "wpw_side": _wpw_side,
    "fat_focus": _fat_focus,
}
