"""A planted effect must be found, and shuffled labels must not be. The thresholds were fixed before any run."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ecgrepro.evaluation.splitters import shuffle_between_groups

# Of held-out accuracy on two equal classes.
FOUND, MOST_BY_CHANCE = 0.8, 0.6
SHUFFLES = 20
COLUMNS = ["study", "control", "reading", "planted", "value", "threshold", "passed", "required", "cohort_kind"]


def run_controls(
    rows: pd.DataFrame, accuracy: Callable[[pd.DataFrame], float], planted: str, seed: int
) -> pd.DataFrame:
    """`accuracy` scores the method on such rows, with subjects held out."""
    rng, labels, subjects = np.random.default_rng(seed), rows["label"].to_numpy(), rows["subject"].to_numpy()
    found = accuracy(rows)
    null = np.mean(
        [accuracy(rows.assign(label=shuffle_between_groups(labels, subjects, rng))) for _ in range(SHUFFLES)]
    )
    shuffled = f"the same, with labels shuffled between subjects; mean of {SHUFFLES}"
    table = [
        ("positive", planted, found, FOUND, found >= FOUND),
        ("negative", shuffled, null, MOST_BY_CHANCE, null <= MOST_BY_CHANCE),
    ]
    return pd.DataFrame(table, columns=["control", "planted", "value", "threshold", "passed"])


def failures(controls: pd.DataFrame) -> list[str]:
    return [
        f"{row.study} / {row.reading}: the {row.control} control scores {row.value:.3g}, against {row.threshold:.3g}"
        for row in controls.itertuples()
        if row.required and not row.passed
    ]
