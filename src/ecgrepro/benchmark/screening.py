"""Doubts about a user's features: columns that give the label away without any physiology, and gaps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecgrepro.benchmark.estimators import Inputs
from ecgrepro.benchmark.matching import listed

# Ten values in random order are sorted once in two million times.
_LEAST_STEPS = 10
_MOST_MISSING = 0.25
_COLUMNS_AT_ONCE = 4096


def doubts_about(inputs: Inputs, who: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence for each doubt. `who` has the `label` and the finer `given` label of each row."""
    if not inputs.is_table:
        return
    values, labels = np.asarray(inputs.values), pd.factorize(who["given"])[0]
    blocks = (values[:, at : at + _COLUMNS_AT_ONCE] for at in range(0, values.shape[1], _COLUMNS_AT_ONCE))
    found = [(_counts_rows(block), _copies(block, labels), np.mean(~np.isfinite(block), axis=0)) for block in blocks]
    counts_rows, copies_label, missing = map(np.concatenate, zip(*found, strict=True))

    def named(is_meant: np.ndarray) -> str:
        places = np.flatnonzero(is_meant).tolist()
        return listed([f"'{inputs.names[at]}'" if inputs.names else f"number {at}" for at in places])

    if counts_rows.any():
        yield (
            f"The feature {named(counts_rows)} only counts the rows, as row numbers do. Records are often listed class "
            "by class, so it can give the label away; remove it."
        )
    if copies_label.any():
        yield f"The feature {named(copies_label)} equals the label, or codes it, so the score means nothing; remove it."
    if missing.mean() > _MOST_MISSING or missing.max() > 0.5:
        most = f" Most values of {named(missing > 0.5)} are missing." * bool(missing.max() > 0.5)
        yield f"{missing.mean():.0%} of the features' cells are missing, and were filled with medians.{most}"


def _counts_rows(values: np.ndarray) -> np.ndarray:
    """Return whether each column only rises or only falls, or holds the numbers of the rows in any order."""
    with np.errstate(invalid="ignore"):
        steps, sorted_steps = np.diff(values, axis=0), np.diff(np.sort(values, axis=0), axis=0)
    is_ordered = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
    is_numbering = (sorted_steps == 1).all(axis=0)
    return (is_ordered | is_numbering) & ((steps != 0).sum(axis=0) >= _LEAST_STEPS)


def _copies(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return whether each column varies, but has one value for each label. Gaps are overlooked."""
    by_label = [values[labels == label] for label in np.unique(labels)]
    lowest, highest = (np.array([end.reduce(own) for own in by_label]) for end in (np.fmin, np.fmax))
    # With few rows, a true feature may do so.
    has_enough = np.isfinite(values).sum(axis=0) - len(by_label) >= _LEAST_STEPS
    return ~(lowest < highest).any(axis=0) & (np.fmin.reduce(lowest) < np.fmax.reduce(lowest)) & has_enough
