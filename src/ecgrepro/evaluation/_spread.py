"""How far a score moves with the choices that a paper leaves to chance, such as seeds and the deal of the folds."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError
from ecgrepro.evaluation.predictions import CLAIM_COLUMNS, Findings

# Scores the headline claims once, given one draw of the features and settings with a new seed.
Repeat = Callable[[pd.DataFrame, Any], Findings]


def repeats_table(repeat: Repeat, rows: pd.DataFrame, settings: Any) -> pd.DataFrame:
    """Return the claims of each repeat. Repeats take the seeds after the configured one, and the draws in turn."""
    redraws = rows["part"].str.extract(r"#(\d+)$", expand=False).dropna().astype(int)
    count, tables = 1 + (redraws.max() if len(redraws) else 0), []
    for number in progress(range(1, settings.spread_repeats + 1), "repeating", "repeat"):
        seeded = settings.changed(seed=(settings.seed + number) % 2**32)
        try:
            tables.append(repeat(draw_of(rows, number % count), seeded).claims_table().assign(repeat=number))
        except InputError:  # in a small cohort, a deal can leave one class out of a training fold
            continue
    return pd.concat(tables) if tables else pd.DataFrame(columns=[*CLAIM_COLUMNS, "repeat"])


def draw_of(rows: pd.DataFrame, number: int = 0) -> pd.DataFrame:
    """Return one draw of the features. A part such as "one_beat#3" is another draw of "one_beat", and replaces it."""
    parts = rows["part"]
    is_drawn = parts.str.endswith(f"#{number}")
    names = parts.str.replace(r"#\d+$", "", regex=True)
    is_kept = is_drawn | ((names == parts) & ~np.isin(parts, names[is_drawn].unique()))
    return rows.assign(part=names)[is_kept]
