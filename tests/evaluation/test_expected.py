"""`check` holds the whole finding."""

import pandas as pd
import pytest

from ecgrepro._runtime.paths import HOME
from ecgrepro.evaluation.expected import KEYS, compare, describe, measurements
from ecgrepro.io.output import read_table

CLAIMS = read_table(HOME / "results/claims.tsv")[:1]
NO_DIGESTS = pd.DataFrame({"value": [], "tolerance": []})


def problems(claims, expected):
    table = compare(measurements("real", claims, NO_DIGESTS), expected)
    return describe(table[table["problem"] != ""])


@pytest.mark.parametrize("column", ["value", "low", "high", "chance"])
def test_each_number_of_a_claim_is_held_to_its_last_digits(column):
    expected = measurements("real", CLAIMS, NO_DIGESTS)
    assert problems(CLAIMS.assign(**{column: CLAIMS[column] + 1e-6}), expected) == []
    for changed in (CLAIMS[column] - 1e-4, float("nan")):
        [problem] = problems(CLAIMS.assign(**{column: changed}), expected)
        assert "out of tolerance (" + f"{column}: " * (column != "value") + "expected 0." in problem


def test_a_verdict_is_held_unless_the_expectations_have_none():
    expected, flipped = measurements("real", CLAIMS, NO_DIGESTS), CLAIMS.assign(verdict="consistent")
    [problem] = problems(flipped, expected)
    assert problem.endswith("the verdict changed (verdict: expected not reproduced, got consistent)")
    assert problems(flipped, expected.drop(columns=["low", "high", "chance", "verdict"])) == []


def test_a_result_that_is_new_or_gone_is_named():
    gone, new = problems(CLAIMS.assign(claim="zzz"), measurements("real", CLAIMS, NO_DIGESTS))
    assert "no longer measured" in gone
    assert "zzz" in new
    assert "not in expected.tsv" in new


@pytest.mark.parametrize("item", ["/ p_value", "sweep af_termination / set_a / as-published / most_gen", "control /"])
def test_shuffle_tests_sweeps_and_controls_are_expected(item):
    assert read_table(HOME / "config/expected.tsv")["item"].str.contains(item).any()


def test_no_two_expected_values_have_one_name():
    assert not read_table(HOME / "config/expected.tsv").duplicated(KEYS).any()
