"""The simulated cohorts."""

from itertools import cycle

import numpy as np

from ecgrepro.simulate.cohorts import Members, patient_seeds
from ecgrepro.studies.fat_focus.labels import SITES

_PATIENTS_A_SITE = (10, 4, 6, 7, 4, 4, 3, 5, 5)


def simulated(patients: int, rng: np.random.Generator) -> Members:
    from ecgrepro.simulate.rhythms import focal_tachycardia

    sites = np.repeat(list(SITES), _PATIENTS_A_SITE)
    chosen = sites[np.arange(patients) * len(sites) // patients].tolist()
    for (subject, seed), site in zip(patient_seeds(patients, rng), chosen, strict=True):
        yield focal_tachycardia(seed, site).record, f"{subject}.hea", subject, site, ""


def planted(patients: int, rng: np.random.Generator) -> Members:
    """A site in each atrium, whose P waves point opposite ways in leads I and V1."""
    from ecgrepro.simulate.rhythms import focal_tachycardia

    sites = cycle(["tricuspid_annulus", "left_appendage"])
    for (subject, seed), site in zip(patient_seeds(patients, rng), sites, strict=False):
        yield focal_tachycardia(seed, site, seconds=10).record, f"{subject}.hea", subject, site, ""
