"""The simulated cohorts."""

from itertools import cycle

import numpy as np

from ecgrepro.simulate.cohorts import Members, patient_seeds


def simulated(patients: int, rng: np.random.Generator) -> Members:
    from ecgrepro.simulate.holter import sinus_with_ectopy

    kinds = cycle([("normal", "normal"), ("distant", "pre-onset")])
    for (subject, seed), labels in zip(patient_seeds(patients, rng), kinds, strict=False):
        usual = rng.lognormal(np.log(0.003 if labels[0] == "normal" else 0.008), 1.0)
        for excerpt, label in enumerate(labels):
            share = usual * rng.lognormal(0, 0.5)
            shares = (share, min(0.3, share * (4 if label == "pre-onset" else 1)))
            yield sinus_with_ectopy(seed, excerpt, 900, shares)[0], f"{subject}{'ab'[excerpt]}.hea", subject, label, ""


def planted(patients: int, rng: np.random.Generator) -> Members:
    """Two records a subject. Premature beats round the Poincare plot, as the paper describes before an onset."""
    from ecgrepro.simulate.holter import sinus_with_ectopy

    kinds = cycle([("normal", 0.0), ("pre-onset", 0.05)])
    for (subject, seed), (label, share) in zip(patient_seeds(patients, rng), kinds, strict=False):
        for excerpt in (0, 1):
            record = sinus_with_ectopy(seed, excerpt, 300, (share, share))[0]
            yield record, f"{subject}{'ab'[excerpt]}.hea", subject, label, ""
