"""The Georgia records' diagnoses, and the simulated cohort."""

import re
from itertools import cycle
from pathlib import Path

import numpy as np

from ecgrepro.io.formats.wfdb_pair import read_header
from ecgrepro.simulate.cohorts import Members, patient_seeds

_RHYTHMS = {"426177001": "bradycardia", "427084000": "tachycardia", "426783006": "normal"}
_FINDINGS = {
    "39732003": "left axis",
    "445118002": "left anterior fascicular block",
    "164934002": "abnormal T",
    "59931005": "abnormal T",
}


def published_label(header: Path, data: Path) -> str:
    """From the SNOMED codes in the record's header."""
    codes = re.findall(r"\d+", next(line for line in read_header(header)[1] if line.startswith("Dx")))
    rhythms = [name for code, name in _RHYTHMS.items() if code in codes]
    findings = dict.fromkeys(name for code, name in _FINDINGS.items() if code in codes)
    return ", ".join([*(rhythms[:1] or ["other"]), *findings])


def simulated(patients: int, rng: np.random.Generator) -> Members:
    from ecgrepro.simulate.rhythms import sinus_rhythm

    kinds = cycle([("bradycardia", 42, 58), ("normal", 62, 98), ("tachycardia", 102, 140)])
    for (subject, seed), (label, slowest, fastest) in zip(patient_seeds(patients, rng), kinds, strict=False):
        axis = rng.uniform(-70, 100)
        record = sinus_rhythm(seed, rng.uniform(slowest, fastest), axis).record
        yield record, f"{subject}.hea", subject, label + ", left axis" * (axis < -30), ""
