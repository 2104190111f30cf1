"""Sentences about results. Each is filled in from the tables, and is printed only while its condition holds.

A study's text.yaml holds them as Jinja text, or as `say` and `if`. `check` fails if one cannot be printed.
"""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined, UndefinedError

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.sweeps import read_sweeps, summary
from ecgrepro.io.output import Row, read_table
from ecgrepro.studies.catalog import page

Statement = str | dict[str, str]


def percent(share: float) -> str:
    if pd.isna(share):
        raise LookupError("a figure is missing")
    return f"{share:.0%}"


def _span(middle: float, low: float, high: float) -> str:
    return f"{percent(middle)} ({percent(low)[:-1]}–{percent(high)})"


def _decimals(value: float, places: int = 2) -> str:
    return f"{value:.{places}f}"


_FILTERS: dict[str, Callable[..., str]] = {
    "pct": percent,
    "interval": lambda row: _span(row.value, row.low, row.high),
    "spread": lambda row: _span(row.spread_mean, row.spread_low, row.spread_high),
    "decimals": _decimals,
}
_JINJA = Environment(undefined=StrictUndefined)
_JINJA.filters |= _FILTERS


class Facts:
    """One study's results. Its public methods are what a statement may call; each returns one row of a table."""

    def __init__(self, results: Path, study: str, claims: pd.DataFrame | None = None) -> None:
        """`claims` stands in for the folder's claims.tsv, which a run of one study does not write."""
        self._results, self._study = results, study
        given = {} if claims is None else {"claims": claims}

        def table(name: str) -> pd.DataFrame:
            return given[name] if name in given else read_table(results / f"{name}.tsv")

        self._table = cache(table)

    def claim(self, claim: str, cohort: str = "", method: str = "paper", protocol: str = AS_PUBLISHED) -> Row:
        """Without a `cohort`, the study's first is taken."""
        return self.row("claims", study=self._study, claim=claim, method=method, protocol=protocol, cohort=cohort)

    def held_out(self, claim: str, cohort: str = "", method: str = "paper") -> Row:
        return self.claim(claim, cohort, method, HELD_OUT)

    def departure(self, claim: str, departure: str) -> Row:
        return self.row("explanations", study=self._study, claim=claim, departure=departure)

    def ranked(self, task: str, method: str) -> Row:
        return self.row("leaderboard", task=f"{self._study}/{task}", method=method)

    def control(self, reading: str) -> Row:
        return self.row("controls", study=self._study, reading=reading, control="positive")

    def readings(self, claim: str) -> Row:
        rows = summary(read_sweeps([self._results / f"sweeps/{self._study}.tsv"]), [claim])
        return next(rows[rows["protocol"] == AS_PUBLISHED].itertuples())

    def row(self, table: str, **cells: object) -> Row:
        """Return the first row of a table with these cells. A cell that is asked to be empty may be anything."""
        rows = self._table(table)
        for column, cell in cells.items():
            rows = rows[rows[column] == cell] if cell != "" else rows
        return list(rows.itertuples())[0]  # noqa: RUF015, since a missing row must be a LookupError


def paragraph(facts: Facts, statements: Statement | list[Statement]) -> str:
    """Join those of the statements that the results bear out."""
    sentences = []
    for statement in statements if isinstance(statements, list) else [statements]:
        try:
            sentences.append(_sentence(facts, statement))
        except LookupError:
            continue
    return " ".join(sentences)


def unsupported(results: Path, study: str) -> Iterator[str]:
    """Yield a fault for each statement of the study's article that its results do not bear out."""
    facts, text = Facts(results, study), page(study)
    groups = [
        *([part] for part in text["front"].values()),
        *(own for group in text["findings"].values() for own in group),
    ]
    for statement in (statement for group in groups for statement in group):
        try:
            _sentence(facts, statement)
        except LookupError as error:
            opening = (statement if isinstance(statement, str) else statement["say"])[:60]
            yield f"{study}/text.yaml says '{opening}…', which the results do not bear out: {error}"


def _sentence(facts: Facts, statement: Statement) -> str:
    """Return the statement's text. Raise LookupError if a figure is missing, or its condition does not hold."""
    text, condition = (statement, "true") if isinstance(statement, str) else (statement["say"], statement["if"])
    names = {name: getattr(facts, name) for name in dir(facts) if not name.startswith("_")}
    try:
        if not _JINJA.compile_expression(condition)(**names):
            raise LookupError(f"it needs {condition}")
        return _JINJA.from_string(text).render(**names)
    except (OSError, InputError, UndefinedError) as error:
        raise LookupError(str(error)) from None
