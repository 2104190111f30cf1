"""Whether a printed percentage can come from a stated number of records."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any


def can_come_from(printed: str, total: int) -> bool:
    """Return whether some count out of `total`, rounded or cut short, is printed as this percentage."""
    value, step = Fraction(printed), Fraction(1, 10 ** len(printed.partition(".")[2]))
    return any(-step / 2 <= Fraction(100 * count, total) - value < step for count in range(total + 1))


def arithmetic_rows(checks: list[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Yield a row for each check and total. A check names its `figures`, their `printed` values, and `totals`."""
    for check in checks:
        printed = check["printed"].split()
        for total, counted in check["totals"].items():
            misfits = [f"{value}%" for value in printed if not can_come_from(value, int(total))]
            outcome = f"no count out of {counted} gives {' or '.join(misfits)}" if misfits else f"all fit {counted}"
            sentence = f"Of {check['figures']}, {outcome}." + f" {check['innocent']}" * bool(misfits)
            row = {"figures": check["figures"], "printed": " ".join(printed), "total": int(total)}
            yield row | {"fits": not misfits, "finding": sentence}
