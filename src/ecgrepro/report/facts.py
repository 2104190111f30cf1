"""Sentences about results. Each is filled in from the tables, and is printed only while its condition holds.

A study's text.yaml holds them as Jinja text, or as `say` and `if`. `check` fails if one cannot be printed.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined, UndefinedError

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.printing import score_text, with_scores
from ecgrepro.evaluation.sweeps import read_sweeps, summary
from ecgrepro.io.output import Row, read_table
from ecgrepro.report.content import deciding
from ecgrepro.studies.catalog import page

Statement = str | dict[str, str]
_OF_ONE_RUN = ["value", "low", "high"]  # no statement can read these where its table has a score


def percent(share: float) -> str:
    if pd.isna(share):
        raise LookupError("a figure is missing")
    return f"{share:.0%}"


def _with_interval(row: Row) -> str:
    if pd.isna(row.score):
        raise LookupError("a score is missing")
    return score_text(row.score, row.score_low, row.score_high)


def _decimals(value: float, places: int = 2) -> str:
    return f"{value:.{places}f}"


_FILTERS: dict[str, Callable[..., str]] = {
    "pct": percent,
    "interval": _with_interval,
    "decimals": _decimals,
    "points": lambda difference: str(round(float(percent(difference)[:-1]))),
}
_JINJA = Environment(undefined=StrictUndefined)
_JINJA.filters |= _FILTERS


class Facts:
    """One study's results. Its public methods are what a statement may call; each returns one row of a table."""

    def __init__(
        self, results: Path, study: str, claims: pd.DataFrame | None = None, gathered: Path | None = None
    ) -> None:
        """`claims` stands in for claims.tsv. `gathered` holds the tables that span cohorts, if `results` does not.

        A run of one study must not quote those of an earlier full run, which may have had other settings.
        """
        self._gathered, self._study = gathered or results, study
        given = {} if claims is None else {"claims": claims}

        def table(name: str) -> pd.DataFrame:
            folder = results if "/" in name else self._gathered
            rows = given[name] if name in given else read_table(folder / f"{name}.tsv")
            return with_scores(rows).drop(columns=_OF_ONE_RUN * ("score" in rows), errors="ignore")

        self._table = cache(table)

    def claim(self, claim: str, cohort: str = "", method: str = "paper", protocol: str = AS_PUBLISHED) -> Row:
        """Without a `cohort`, the study's first is taken."""
        return self.row("claims", study=self._study, claim=claim, method=method, protocol=protocol, cohort=cohort)

    def lead(self) -> Row:
        """Return the claim whose verdict the front page gives."""
        cells = {"study": self._study, "claim": page(self._study)["lead"], "method": "paper", "protocol": AS_PUBLISHED}
        return _first_row(deciding(_matching(self._table("claims"), cells)), {})

    def held_out(self, claim: str, cohort: str = "", method: str = "paper") -> Row:
        return self.claim(claim, cohort, method, HELD_OUT)

    def departure(self, claim: str, departure: str) -> Row:
        return self.row("explanations", study=self._study, claim=claim, departure=departure)

    def ranked(self, task: str, method: str) -> Row:
        return self.row("leaderboard", task=f"{self._study}/{task}", method=method)

    def control(self, reading: str) -> Row:
        return self.row("controls", study=self._study, reading=reading, control="positive")

    def readings(self, claim: str, where: dict[str, str] | None = None) -> Row:
        """Sum up the study's sweep, or those of its variants whose config keys have the values in `where`."""
        sweep = read_sweeps([self._gathered / f"sweeps/{self._study}.tsv"])
        return _first_row(summary(_matching(sweep, where or {}), [claim]), {"protocol": AS_PUBLISHED})

    def row(self, table: str, **cells: object) -> Row:
        """Return the first row of a table with these cells. A cell that is asked to be empty may be anything."""
        return _first_row(self._table(table), cells)


def _matching(rows: pd.DataFrame, cells: Mapping[str, object]) -> pd.DataFrame:
    for column, cell in cells.items():
        rows = rows[rows[column] == cell] if cell != "" else rows
    return rows


def _first_row(rows: pd.DataFrame, cells: Mapping[str, object]) -> Row:
    return list(_matching(rows, cells).itertuples())[0]  # noqa: RUF015, since a missing row must be a LookupError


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
