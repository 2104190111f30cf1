"""The one score of a result, with its interval, and the differences between results.

Each is read from a table of runs: the predictions of every repeat, which `Runner.runs` gives. Besides the usual columns
it has `overlap`, which says how far the tested rows also trained the models of other folds.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations, cycle, islice
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ecgrepro.evaluation.declare import Measure
from ecgrepro.evaluation.intervals import LEVEL, Estimate, Z, resampled, widened
from ecgrepro.evaluation.metrics import chance_of, measure, point_score, weighted
from ecgrepro.evaluation.printing import SCORE

ABOVE, BELOW, UNCLEAR = "above", "below", "unclear"
ROUNDING = 1e-12


class Score(NamedTuple):
    """The mean over the repeats, its 95% interval, what guessing gets in those repeats, and the patients tested."""

    score: float
    low: float
    high: float
    chance: float
    subjects: int


class Difference(NamedTuple):
    """One score less another, with its 95% interval and p-value, on the patients that both were tested on."""

    difference: float
    low: float
    high: float
    p_value: float
    subjects: int


def summarise(runs: pd.DataFrame, metric: str, positive: str = "", own_measure: Measure | None = None) -> Score:
    """Return the score of these runs. `own_measure` computes a metric that `metrics.measure` does not know.

    The interval starts from the one that treats the patients as independent. Its variance is multiplied for the
    overlap of the training sets (Nadeau and Bengio, 2003), and that between the repeats is added (Chernozhukov and
    others, 2018).
    """
    repeats = _repeats(runs := scored_runs(runs))
    pooled = own_measure(runs) if own_measure else measure(runs, metric, positive)
    if np.isnan(pooled.value):
        return Score(np.nan, np.nan, np.nan, np.nan, pooled.subjects)
    values = [own_measure(own).value if own_measure else point_score(own, metric, positive) for own in repeats]
    chance = np.nan if own_measure else np.mean([chance_of(own, metric, positive) for own in repeats])
    score, between_repeats = float(np.nanmean(values)), float(np.nanvar(values))
    return Score(score, *widened(pooled, score, _inflation(runs), between_repeats), float(chance), pooled.subjects)


def result_row(table: pd.DataFrame, metric: str, positive: str = "") -> dict[str, float]:
    """Return a result's cells in the leaderboard: the estimate under the configured seed, and the score."""
    found = summarise(table, metric, positive)
    cells = measure(seed_run(table), metric, positive)._asdict()
    return cells | dict(zip(SCORE, found, strict=False)) | {"chance": found.chance}


def scored_runs(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that make the score. A table may also hold the configured seed's run, which is not `repeated`."""
    return table[table["repeated"]] if "repeated" in table and table["repeated"].any() else table


def seed_run(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the run under the configured seed."""
    return table[~table["repeated"]] if "repeated" in table else table


def against_chance(score: float, low: float, high: float, chance: float, p_value: float = np.nan) -> str:
    """Return where a score lies: "above" chance, "below" it, or "unclear". A shuffle test, if any, decides "above"."""
    if np.isnan(chance) or np.isnan(score):
        return ""
    is_above = low > chance + ROUNDING if np.isnan(p_value) else p_value <= LEVEL and score > chance + ROUNDING
    return ABOVE if is_above else BELOW if high < chance - ROUNDING else UNCLEAR


def difference(first: pd.DataFrame, second: pd.DataFrame, metric: str, positive: str = "") -> Difference:
    """Return the first score less the second, on the examples that both tables of runs have.

    The variance comes from a bootstrap over the patients of one repeat at a time, since more repeats add no patients.
    It is multiplied for the overlap of the training sets. If two methods always agree a bootstrap has no width, so the
    variance is never less than for two proportions with no discordant pair.
    """
    first, second = scored_runs(first), scored_runs(second)
    unit = "record" if "record" in first and "record" in second else "subject"
    tables = first[first[unit].isin(second[unit])], second[second[unit].isin(first[unit])]
    subjects = pd.Index(sorted(set(tables[0]["subject"])))
    if (count := len(subjects)) < 2:
        return Difference(np.nan, np.nan, np.nan, np.nan, count)
    values = [np.array([point_score(own, metric, positive) for own in _repeats(table)]) for table in tables]
    if any(np.isnan(own).all() for own in values):
        return Difference(np.nan, np.nan, np.nan, np.nan, count)
    weights = resampled(count)
    drawn = [[weighted(own, metric, positive, subjects)(weights) for own in _repeats(table)] for table in tables]
    in_turn = islice(zip(*map(cycle, drawn), strict=False), max(map(len, drawn)))
    variances = pd.DataFrame(np.transpose([one - other for one, other in in_turn])).var(ddof=0)
    between_patients = max(variances.mean() * count / (count - 1), (Z / (count + Z**2)) ** 2)
    of_the_means = sum(np.nanvar(own) / len(own) for own in values)
    error = np.sqrt(between_patients * max(map(_inflation, tables)) + of_the_means)
    value, half = float(np.nanmean(values[0]) - np.nanmean(values[1])), stdtrit(count - 1, 1 - LEVEL / 2) * error
    p_value = float(2 * stdtr(count - 1, -abs(value) / error))
    return Difference(value, max(value - half, -1.0), min(value + half, 1.0), p_value, count)


def differences(
    results: Mapping[str, pd.DataFrame], metric: str, positive: str = "", pairs: Iterable[tuple[str, str]] | None = None
) -> pd.DataFrame:
    """Return a row for each pair of these named tables of runs, or for the given `pairs` alone.

    `low` and `high` are each pair's own 95% interval. `p_adjusted` allows for the number of `comparisons`, by Holm's
    method, and `better` names the better of the two where that is 0.05 or less.
    """
    chosen = list(combinations(results, 2) if pairs is None else pairs)
    rows = [(one, other, *difference(results[one], results[other], metric, positive)) for one, other in chosen]
    table = pd.DataFrame(rows, columns=["first", "second", *Difference._fields]).astype({"p_value": float})
    ordered = table["p_value"].dropna().sort_values()
    adjusted = (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1).reindex(table.index)
    better = table["first"].where(table["difference"] > 0, table["second"]).where(adjusted <= LEVEL, "")
    return table.assign(comparisons=len(ordered), p_adjusted=adjusted, better=better)


def paired_difference(first: pd.DataFrame, second: pd.DataFrame, metric: str, positive: str = "") -> Estimate:
    """Return `difference` as an estimate."""
    found = difference(first, second, metric, positive)
    return Estimate(found.difference, found.low, found.high, found.subjects)


def _repeats(runs: pd.DataFrame) -> list[pd.DataFrame]:
    return [own for _, own in runs.groupby("repeat")] if "repeat" in runs else [runs]


def _inflation(runs: pd.DataFrame) -> float:
    """Return the factor by which the score's variance exceeds that of as many independent patients."""
    return 1 + float(runs["overlap"].mean()) if "overlap" in runs else 1.0
