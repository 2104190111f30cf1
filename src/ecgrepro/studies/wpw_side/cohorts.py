"""The simulated cohorts, written as Bard exports like the paper's."""

from itertools import count, cycle, islice

import numpy as np

from ecgrepro.simulate.cohorts import Members, patient_seeds
from ecgrepro.studies.wpw_side.filter import passes_literal_gate

_LEFT = ["left_lateral"] * 3 + ["left_posterior", "left_posteroseptal"]
_RIGHT = ["right_posteroseptal", "right_lateral", "right_posteroseptal", "para_hisian", "midseptal"]


def simulated(patients: int, rng: np.random.Generator) -> Members:
    return _passing([*islice(cycle(_LEFT), patients // 2), *islice(cycle(_RIGHT), patients - patients // 2)], rng)


def planted(patients: int, rng: np.random.Generator, variation: float = 1) -> Members:
    """The two sites of the paper's figures 6 and 7."""
    return _passing(list(islice(cycle(["left_lateral", "right_posteroseptal"]), patients)), rng, variation)


def planted_alike(patients: int, rng: np.random.Generator) -> Members:
    return planted(patients, rng, variation=0.25)


def _passing(sites: list[str], rng: np.random.Generator, variation: float = 1) -> Members:
    """The paper counts the patients who passed its SNR gate, so one who fails it is drawn again."""
    from ecgrepro.simulate.rhythms import PATHWAYS, pre_excitation

    for (subject, seed), site in zip(patient_seeds(len(sites), rng), sites, strict=True):
        records = (pre_excitation(seed + attempt, site, variation=variation).record for attempt in count())
        yield next(filter(passes_literal_gate, records)), f"{subject}.txt", subject, PATHWAYS[site][0], ""
