"""What aftdb's table leaves out, and the simulated cohort."""

import re
from itertools import cycle
from pathlib import Path

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.datasets import ANSWERS, ANSWERS_FOLDER
from ecgrepro.simulate.cohorts import Members, patient_seeds
from ecgrepro.studies.rows import load_record


def published_label(header: Path, data: Path) -> str:
    """A test record's class, from the organisers' answers."""
    answers = "".join((data / ANSWERS_FOLDER / name).read_text() + "\n" for name in ANSWERS)
    return dict(re.findall(r"(\w+)\s+([NST])\b", answers))[header.stem]


def same_patients(entries: list[Entry]) -> list[tuple[int, int]]:
    """Set B is known to be pairs; any other two records must be as alike as a known pair."""
    from ecgrepro.signal.identity import SAME_PATIENT, beat_signature, closest_pairs, signature_distances

    distances = signature_distances(np.array([beat_signature(load_record(entry)) for entry in entries]))
    set_b = [index for index, entry in enumerate(entries) if entry.split == "b"]
    pairs = [(set_b[a], set_b[b]) for a, b in closest_pairs(distances[np.ix_(set_b, set_b)])]
    return pairs + [(a, b) for a, b in np.argwhere(np.triu(distances <= SAME_PATIENT, 1)).tolist()]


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
