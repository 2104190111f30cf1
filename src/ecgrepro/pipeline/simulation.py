"""Writing a study's simulated cohort."""

from pathlib import Path

import numpy as np

from ecgrepro.simulate.cohorts import write_members
from ecgrepro.studies.registry import STUDIES


def write_cohort(study: str, patients: int, seed: int, folder: Path) -> None:
    """A study's simulated cohort: its records and its table."""
    write_members(STUDIES[study].module("cohorts").simulated(patients, np.random.default_rng(seed)), folder)
