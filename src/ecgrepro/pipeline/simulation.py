"""Writing a study's simulated cohort."""

from pathlib import Path

import numpy as np

from ecgrepro.simulate.cohorts import write_members
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import SIMULATED


def write_cohort(study: str, patients: int, seed: int, folder: Path, kind: str = SIMULATED) -> None:
    """A study's simulated cohort, or its planted one: the records and their table."""
    simulate = getattr(STUDIES[study].module("cohorts"), kind)
    write_members(simulate(patients, np.random.default_rng(seed)), folder)
