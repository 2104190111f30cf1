"""The simulated cohort, written as Bard exports like the paper's."""

from itertools import cycle, islice

import numpy as np

from ecgrepro.simulate.cohorts import Members, patient_seeds

_LEFT = ["left_lateral"] * 3 + ["left_posterior", "left_posteroseptal"]
_RIGHT = ["right_posteroseptal", "right_lateral", "right_posteroseptal", "para_hisian", "midseptal"]


def simulated(patients: int, rng: np.random.Generator) -> Members:
    from ecgrepro.simulate.rhythms import PATHWAYS, pre_excitation

    sites = [*islice(cycle(_LEFT), patients // 2), *islice(cycle(_RIGHT), patients - patients // 2)]
    for (subject, seed), site in zip(patient_seeds(patients, rng), sites, strict=True):
        yield pre_excitation(seed, site).record, f"{subject}.txt", subject, PATHWAYS[site][0], ""
