"""The laws that tie the six limb leads together: deriving missing leads, and checking those that are there."""

import numpy as np

from ecgrepro.io.leads import FROM_I_AND_II, LIMB, STANDARD
from ecgrepro.io.record import Record

APART = "the leads were not recorded at the same time"
_FORMULAS = {"aVR": "-(I + II)/2", "aVL": "I - II/2", "aVF": "II - I/2"}
_EINTHOVEN_TOLERANCE, _AUGMENTED_TOLERANCE, _ALIKE = 0.1, 0.25, 0.9


def complete_limb_leads(record: Record) -> Record:
    """The standard leads first, in their order; unchanged if fewer than two limb leads are usable."""
    unusable = record.unusable_leads()
    known = [name for name in LIMB if name in record.leads and name not in unusable][:2]
    if len(known) < 2:
        return record
    names = [name for name in STANDARD if name in LIMB or name in record.leads]
    names += [name for name in record.leads if name not in STANDARD]
    if names == record.leads:
        return record
    to_i_and_ii = np.linalg.inv([FROM_I_AND_II[name] for name in known])
    first, second = (record.signal[:, record.leads.index(name)] for name in known)
    signal = np.empty((len(record.signal), len(names)))
    for column, name in enumerate(names):
        if name in record.leads:
            signal[:, column] = record.signal[:, record.leads.index(name)]
        else:
            a, b = FROM_I_AND_II[name] @ to_i_and_ii
            signal[:, column] = a * first + b * second
    return Record(signal, record.fs, names)


def limb_fault(leads: dict[str, np.ndarray]) -> str:
    """Return what is wrong with these limb leads, which include I and II, or nothing."""
    if "III" in leads and (misfit := _misfit([leads[x] for x in LIMB[:3]], [1, -1, 1])) > _EINTHOVEN_TOLERANCE:
        return f"II differs from I + III by {misfit:.0%} (Einthoven's law); check gains and labels"
    given = [name for name in _FORMULAS if name in leads]
    wrong = [name for name in given if _differs(leads, name, name) > _AUGMENTED_TOLERANCE]
    if not wrong:
        return ""
    like = {
        name: other for name in wrong for other in _FORMULAS if _differs(leads, name, other) <= _AUGMENTED_TOLERANCE
    }
    # Three augmented leads of another moment still add up to zero, but no mix of I and II gives them.
    is_a_set = len(given) == 3 and _misfit([leads[name] for name in given], [1, 1, 1]) <= _AUGMENTED_TOLERANCE
    if is_a_set and not like and explained(leads, wrong) < _ALIKE:
        return f"{APART}: aVR, aVL and aVF do not follow from I and II, as on a printed page"
    laws = ", and ".join(f"{name} is not {_FORMULAS[name]}" for name in wrong)
    return f"{laws}; " + (", and ".join(f"{a} holds {b}" for a, b in like.items()) or "check gains and labels")


def _differs(leads: dict[str, np.ndarray], name: str, formula: str) -> float:
    return _misfit([leads["I"], leads["II"], leads[name]], [*FROM_I_AND_II[formula], -1])


def _misfit(leads: list[np.ndarray], weights: list[float]) -> float:
    """Return the size of a weighted sum that should be zero, over that of the largest lead."""
    rows = _shared_samples(leads)
    return float(np.std(weights @ rows) / max(rows.std(axis=1).max(), 1e-12)) if rows.shape[1] > 1 else 0.0


def explained(leads: dict[str, np.ndarray], names: list[str]) -> float:
    """Return the share of these leads' variance that the best mix of I and II explains."""
    table = _shared_samples([leads[name] for name in ("I", "II", *names)]).T
    given, wanted = np.hsplit(table - table.mean(axis=0), [2])
    return float(1 - np.var(wanted - given @ np.linalg.lstsq(given, wanted)[0]) / max(np.var(wanted), 1e-12))


def _shared_samples(leads: list[np.ndarray]) -> np.ndarray:
    """Return leads x the samples that all of them have. NumPy is far slower with the leads as columns."""
    rows = np.array(leads)
    rows = rows.compress(np.isfinite(rows).all(axis=0), axis=1)
    # A cart's calibration pulse is the same in every lead.
    is_pulse = (rows == rows[0]).all(axis=0) & (rows[0] != 0)
    return rows.compress(~is_pulse, axis=1) if 5 * is_pulse.sum() < rows.shape[1] else rows
