"""How firm a figure is: its repeats, and the paper's arithmetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro.evaluation.checks import arithmetic_rows, can_come_from
from ecgrepro.evaluation.verdicts import judge
from ecgrepro.studies.catalog import published_claims


def estimates(*intervals):
    rows = [(np.mean(interval), *interval) for interval in intervals]
    table = pd.DataFrame(rows, columns=["value", "low", "high"])
    return table.assign(claim="segments", method="paper", protocol="p", metric="accuracy", subjects=9, chance=0.5)


@pytest.mark.parametrize(("top", "verdict"), [(0.9, "not reproduced"), (0.95, "consistent")])
def test_a_verdict_comes_from_the_scores_interval_whatever_single_repeats_say(top, verdict):
    repeats, claim = estimates((0.4, 0.7), (0.7, 0.95)), estimates((0.5, 0.8))
    claim = claim.assign(score=0.7, score_low=0.55, score_high=top)
    [row] = judge(claim, published_claims(), "af_termination", "c", "paper", repeats).itertuples()
    assert (row.verdict, row.value) == (verdict, 0.65)
    assert f"is 70% (95% interval 55–{top:.0%}" in row.finding
    assert (row.spread_mean, row.spread_low, row.spread_high) == pytest.approx(
        repeats["value"].agg(["mean", "min", "max"])
    )


@given(st.integers(1, 60), st.integers(0, 1000))
def test_a_percentage_fits_if_some_count_is_printed_so(total, tenths):
    printable = {(1000 * count + extra * total / 2) // total for count in range(total + 1) for extra in (0, 1)}
    assert can_come_from(f"{tenths / 10:.1f}", total) == (tenths in printable)


def test_only_the_figure_that_does_not_fit_is_named():
    [row] = arithmetic_rows([{"figures": "x", "printed": "87 66", "totals": {31: "31"}, "innocent": "A misprint?"}])
    assert (row["fits"], row["finding"]) == (
        False,
        "The paper reports 66% among x. With 31, a score can be 65% or 68%, but not 66%. A misprint?",
    )
