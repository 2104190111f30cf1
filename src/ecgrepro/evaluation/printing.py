"""How a score is written, so that it reads the same in every sentence, table and figure."""

import pandas as pd

SCORE = ["score", "score_low", "score_high"]


def score_text(score: float, low: float, high: float) -> str:
    """Return a score with its 95% interval, such as "76% (58–88%)". Without an interval, return the score alone."""
    if pd.isna(score):
        return "undefined"
    return f"{score:.0%}" + ("" if pd.isna(low) or pd.isna(high) else f" ({100 * low:.0f}–{high:.0%})")


def with_scores(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with the three columns of the score. Where it has none, its one run's estimate is the score."""
    runs = zip(SCORE, ("value", "low", "high"), strict=True)
    return table.assign(**{name: table[run] for name, run in runs if name not in table and run in table})
