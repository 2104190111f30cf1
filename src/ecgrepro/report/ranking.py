"""The leaderboard for a reader: each method by its plain name, and each task's methods from the highest score down."""

from dataclasses import replace

import pandas as pd

from ecgrepro.evaluation.metrics import METRIC_NAMES
from ecgrepro.evaluation.printing import score_text, with_scores
from ecgrepro.io.output import Row
from ecgrepro.report.content import Bar, Block, Cell, shared_text
from ecgrepro.studies.catalog import page

_HEADINGS = ["method", "kind", "score (95% interval)"]
_REMARKS = ["training", "source"]


def ranked_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of leaderboard.tsv that pages show, in their order, with each method's plain `name`.

    A study's text.yaml may list a public task as `unranked`. It is then shown only with a user's own method.
    """
    rows = with_scores(table).assign(kind=table.get("kind", "ours"))
    rows[_REMARKS] = rows.reindex(columns=_REMARKS).astype(object).where(pd.notna, "")
    has_own = rows["task"].isin(rows.loc[rows["kind"] == "own", "task"])
    rows = rows[has_own | pd.Series([not _is_unranked(row) for row in rows.itertuples()], rows.index, bool)]
    rows = rows.assign(name=list(map(_plain_name, rows.itertuples())), place=pd.factorize(rows["task"])[0])
    # A paper's figure is about its own patients, so it is no mark to beat on any others.
    rows["published"] = rows["published"].where(rows["cohort_kind"] == "paper")
    rows = rows.sort_values(["place", "score"], ascending=[True, False], kind="stable")
    return rows.assign(is_folded=(rows["kind"] == "shortcut") & rows.duplicated(["task", "kind"]))


def plainly_named(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows of leaderboard.tsv for a figure: tasks and methods in words, and each task's best shortcut alone."""
    shown = ranked_rows(rows)
    return shown.assign(task=shown["question"], method=shown["name"])[~shown["is_folded"]]


def task_blocks(rows: pd.DataFrame) -> list[Block]:
    """Return the tables of one task's ranked rows. All shortcuts but the best are in a second one, which is folded."""
    first = next(rows[rows["kind"] != "published"].itertuples())
    caption = f"{METRIC_NAMES[first.metric]} on {first.subjects:.0f} patients. Guessing gets {first.chance:.0%}."
    caption += f" The paper reports {first.published:.0%}, tested its own way." if pd.notna(first.published) else ""
    notice = first.notice if isinstance(first.notice, str) else ""
    shown, folded = (
        [_cells(row, first.chance) for row in rows.itertuples() if row.is_folded == is_folded]
        for is_folded in (False, True)
    )
    block = Block(caption, notice, _HEADINGS, shown)
    rest = replace(block, caption="The other shortcuts", notice="", rows=folded, folded=True)
    return [block, rest] if folded else [block]


def task_meaning(rows: pd.DataFrame) -> str:
    """Return what a public task's records are, and what a score on it cannot show."""
    first = rows.iloc[0]
    text = page(first["study"]).get("questions", {}).get(_task_name(first["task"]), {})
    is_public = first["cohort_kind"] not in ("own", "simulated")
    return " ".join(text[part] for part in ("meaning", "limits") if part in text and is_public)


def kind_meanings(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a table that explains each kind of method among the ranked rows."""
    shown = set(map(_kind, rows.itertuples()))
    return pd.DataFrame([text for kind, text in shared_text()["leaderboard"]["kinds"].items() if kind in shown])


def _kind(row: Row) -> str:
    return "paper" if (row.method, row.kind) == ("paper", "ours") else str(row.kind)


def _cells(row: Row, chance: float) -> list[Cell]:
    ends = (row.score if pd.isna(end) else end for end in (row.score_low, row.score_high))
    middle, low, high, guess = (round(100 * share, 1) for share in (row.score, *ends, chance))
    bar = Bar(middle, low, high, guess, row.kind) if pd.notna(middle) else None
    score = Cell(score_text(row.score, row.score_low, row.score_high), is_number=True, bar=bar)
    name = Cell(row.name, remark=f"It {row.training}." if row.training else row.source)
    return [name, Cell(shared_text()["leaderboard"]["kinds"][_kind(row)]["kind"]), score]


def _plain_name(row: Row) -> str:
    names = shared_text()["leaderboard"]["methods"] | page(row.study).get("method_names", {})
    return str(row.method if row.kind in ("own", "published") else names.get(row.method, row.method))


def _is_unranked(row: Row) -> bool:
    return row.cohort_kind not in ("own", "simulated") and _task_name(row.task) in page(row.study).get("unranked", [])


def _task_name(task: str) -> str:
    return task.partition("/")[2]
