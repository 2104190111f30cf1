"""Checks of a method and of a paper: the controls, and whether printed percentages fit the stated number of records."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import pandas as pd

# Of held-out accuracy on two equal classes. These thresholds were fixed before any run.
FOUND, MOST_BY_CHANCE = 0.8, 0.6
CONTROL_SHUFFLES = 20
COLUMNS = ["study", "control", "reading", "planted", "value", "threshold", "passed", "required", "cohort_kind"]


def control_table(found: float, null: float, planted: str) -> pd.DataFrame:
    """Return both controls: a planted effect must be `found`, and the mean score on shuffled labels must be low."""
    shuffled = f"the same, with labels shuffled between subjects; mean of {CONTROL_SHUFFLES}"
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


def can_come_from(printed: str, total: int) -> bool:
    """Return whether some count out of `total`, rounded or cut short, is printed as this percentage."""
    value, step = Fraction(printed), Fraction(1, 10 ** len(printed.partition(".")[2]))
    return any(-step / 2 <= Fraction(100 * count, total) - value < step for count in range(total + 1))


def arithmetic_rows(checks: list[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Yield a row for each check and total. A check names its `figures`, their `printed` values, and `totals`."""
    for check in checks:
        printed = check["printed"].split()
        for total, counted in check["totals"].items():
            misfits = [value for value in printed if not can_come_from(value, int(total))]
            sentence = f"With {counted}, each of {check['figures']} is possible."
            if misfits:
                reported = " and ".join(f"{value}%" for value in misfits)
                possible = ". It can be ".join(_neighbours(value, int(total)) for value in misfits)
                sentence = (
                    f"The paper reports {reported} among {check['figures']}. "
                    f"With {counted}, a score can be {possible}. {check['innocent']}"
                )
            row = {"figures": check["figures"], "printed": " ".join(printed), "total": int(total)}
            yield row | {"fits": not misfits, "finding": sentence}


def _neighbours(printed: str, total: int) -> str:
    """Name the possible scores on either side of one that is not."""
    below, places = int(Fraction(printed) * total / 100), len(printed.partition(".")[2])
    return f"{below / total:.{places}%} or {(below + 1) / total:.{places}%}, but not {printed}%"
