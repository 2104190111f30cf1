"""What aftdb's table leaves out, and the simulated cohort."""

import re
from itertools import cycle
from pathlib import Path

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.datasets import ANSWERS, ANSWERS_FOLDER
from ecgrepro.simulate.cohorts import Members, patient_seeds
from ecgrepro.studies.af_termination.filter import filter_record
from ecgrepro.studies.af_termination.settings import FilterSettings
from ecgrepro.studies.rows import load_record


def published_label(header: Path, data: Path) -> str:
    """A test record's class, from the organisers' answers."""
    answers = "".join((data / ANSWERS_FOLDER / name).read_text() + "\n" for name in ANSWERS)
    return dict(re.findall(r"(\w+)\s+([NST])\b", answers))[header.stem]


def look_alikes(entries: list[Entry]) -> list[tuple[int, int]]:
    """Pairs of records whose beats are as alike as those of one patient in aftdb."""
    from ecgrepro.signal.duplicates import SAME_PATIENT, beat_signature, signature_distances

    signatures = [
        beat_signature(filter_record(load_record(entry, ("last", 60)), entry, FilterSettings()).raw)
        for entry in entries
    ]
    return [
        (a, b) for a, b in np.argwhere(np.triu(signature_distances(np.array(signatures)) <= SAME_PATIENT, 1)).tolist()
    ]


def simulated(patients: int, rng: np.random.Generator) -> Members:
    """In aftdb's proportions, with the dominant frequencies that Petrutiu measured."""
    from ecgrepro.simulate.holter import fibrillation

    roles = cycle([("train", "N"), ("train", "ST"), ("a", "N"), ("a", "T"), ("b", "ST"), ("a", "?")])
    for (subject, seed), (split, labels) in zip(patient_seeds(patients, rng), roles, strict=False):
        labels = str(rng.choice(["N", "T"])) if labels == "?" else labels
        frequency = rng.normal(6.5, 0.8) if labels == "N" else rng.normal(5.25, 0.5)
        for excerpt, label in enumerate(labels):
            fall = rng.uniform(0, 1) if label == "T" else 0.0
            yield fibrillation(seed, excerpt, frequency, fall)[0], f"{subject}{label}.hea", subject, label, split


def planted(patients: int, rng: np.random.Generator) -> Members:
    """Two minutes a patient. The classes' frequencies do not overlap."""
    from ecgrepro.simulate.holter import fibrillation

    for (subject, seed), (label, usual) in zip(patient_seeds(patients, rng), cycle([("N", 7), ("T", 5)]), strict=False):
        frequency = usual + rng.uniform(-0.5, 0.5)
        for excerpt in (0, 1):
            yield fibrillation(seed, excerpt, frequency)[0], f"{subject}{'ab'[excerpt]}.hea", subject, label, ""
