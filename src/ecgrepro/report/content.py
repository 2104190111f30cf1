"""What the report says, and its tables as text for a reader. Every number and verdict is read from the results."""

import json
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.evaluation.printing import SCORE, score_text, with_scores
from ecgrepro.evaluation.sweeps import read_sweeps, summary
from ecgrepro.evaluation.verdicts import COLUMNS, CONSISTENT, INCONCLUSIVE, NOT_REPRODUCED, NOT_TESTABLE, SPREAD_COLUMNS
from ecgrepro.io.credits import Credits, data_credits, weights_credits
from ecgrepro.io.output import read_table
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import NOTICES, carry_over, notice_of, other_published, page, published_claims
from ecgrepro.studies.config import descriptions, flatten

_MARKS = ["cohort", "cohort_kind", "notice"]
# These columns are rounded to whole percentages, as the articles' sentences are.
_SCORES = set(
    "score challenge_record accuracy chance shuffled_mean shuffled_lowest shuffled_highest shuffled_95th_percentile "
    "lowest middle highest most_generous short_by threshold beat_split beat_split_shuffled patients_held_out "
    "warned warned_low warned_high warned_at_random warned_at_each_patients_rate promised delivered excess "
    "excess_95th_percentile first second".split()
)
_SHARES = set("published default share_reaching_published share_at_paper_value fold_mean fold_sd refused".split())
_FINE_SHARES = {"sensitivity", "precision", "f1", "within_tolerance"}
_OF_SINGLE_RUNS = ["value", "low", "high", *SPREAD_COLUMNS]  # never shown beside a score
_BY_PROTOCOL = [*SCORE, *"subjects verdict features fold_mean fold_sd chance p_value against_chance".split()]
_DIFFERENCE = ("difference", "difference_low", "difference_high")
MOST_ROWS = 500
_SHOWN_ROWS = 60
MEASURED = "measured"  # in place of a verdict, where the paper gives no figure
_RESULT = ("protocol", *SCORE, "subjects", "verdict", "chance", "p_value")
_KINDS = {
    "paper": "the paper's database",
    "own": "your cohort",
    "simulated": "simulated",
    "stand-in": "stand-in",
    "independent": "independent patients",
}


class Bar(NamedTuple):
    """A score as a picture in a table's cell. Its numbers are percentages, and `kind` picks its colour."""

    score: float
    low: float
    high: float
    chance: float
    kind: str


class Cell(NamedTuple):
    text: str
    verdict: str = ""
    is_number: bool = False
    bar: Bar | None = None
    remark: str = ""


@cache
def shared_text() -> Values:
    """Return the report's text that belongs to no one paper."""
    return read_yaml(HOME / "workflow/report/front.yaml")


def percent(share: float) -> str:
    return "" if pd.isna(share) else f"{100 * share:.1f}%".replace(".0%", "%")


def present(table: pd.DataFrame) -> tuple[list[str], list[list[Cell]]]:
    """Return a table's headings and its rows, as text."""
    table = table.drop(columns=_MARKS, errors="ignore")
    if "protocol" in table and ("score_low" in table or {"value", "low", "high"} <= set(table)):
        table = _protocols_side_by_side(with_scores(table).drop(columns=_OF_SINGLE_RUNS, errors="ignore"))
    elif "score" in table and "record" in table:  # a record's score is a signed decision value, and no share
        table = table.assign(score=[_cell("", value) for value in table["score"]])
    elif "score" in table:
        table = _score_in_one_column(table)
    table = table.dropna(axis=1, how="all")
    for name in [name for name in table if f"{name}_sd" in table]:
        pairs = zip(table[name], table.pop(f"{name}_sd"), strict=True)
        table[name] = [Cell(" ± ".join(_number(x) for x in pair if pd.notna(x)), is_number=True) for pair in pairs]
    if set(_DIFFERENCE) <= set(table):
        spans = zip(*(table.pop(name) for name in _DIFFERENCE), strict=True)
        table["difference in points (95% interval)"] = [_difference(*span) for span in spans]
    if "shuffled" in table and "metric" in table:  # explanations.tsv mixes rates with the means of features
        for name in {"published", "value", "score", "shuffled"} & set(table):
            pairs = zip(table[name], table["metric"] == "mean", strict=True)
            table[name] = [
                Cell("" if pd.isna(x) else _number(x) if is_mean else f"{x:.0%}", is_number=True)
                for x, is_mean in pairs
            ]
    rows = [[_cell(name, value) for name, value in row.items()] for row in table.to_dict("records")]
    return [str(name).replace("_", " ") for name in table], rows


def _score_in_one_column(table: pd.DataFrame) -> pd.DataFrame:
    """Join a score to its interval, and leave out the estimate of a single run, which a shuffle test calls accuracy."""
    table = table.drop(columns=[*_OF_SINGLE_RUNS, *["accuracy"] * ("shuffled_mean" in table)], errors="ignore")
    if "score_low" not in table:
        return table
    cells = [Cell(score_text(*score), is_number=True) for score in table[SCORE].to_numpy()]
    return table.assign(score=pd.Series(cells, table.index, object)).drop(columns=SCORE[1:])


def _protocols_side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    if not len(table):
        return table
    keys = [name for name in table if name not in ("protocol", *_BY_PROTOCOL)]
    rows = []
    for _, group in table.groupby(keys, sort=False, dropna=False):
        counts = sorted(group["subjects"].dropna().unique())
        estimates = {row["protocol"]: _estimate(row, len(counts) > 1) for row in group.to_dict("records")}
        subjects = Cell(" or ".join(map(_number, counts)), is_number=True)
        rows.append({**group[keys].iloc[0].to_dict(), "subjects": subjects, **estimates})
    return pd.DataFrame(rows)[[*keys, *sorted(set(table["protocol"])), "subjects"]]


def _estimate(row: dict, with_subjects: bool) -> Cell:
    if pd.isna(row["score"]):
        return Cell("undefined")
    text = score_text(*(row[name] for name in SCORE))
    if with_subjects:
        text += f", on {row['subjects']:.0f} subjects"
    if pd.notna(row.get("chance")):
        text += f", chance {row['chance']:.0%}"
    if pd.notna(row.get("p_value")):
        text += f", p = {row['p_value']:.2g}"
    if pd.notna(row.get("fold_sd")):
        text += f"; SD over folds {100 * row['fold_sd']:.0f}"
    if pd.notna(row.get("features")) and row["features"] not in ("all", "by fold"):
        text += f"; features {row['features']}"
    return Cell(text, row["verdict"] if isinstance(row.get("verdict"), str) else "", is_number=True)


def _difference(*span: float) -> Cell:
    if np.isnan(span).any():
        return Cell("undefined")
    return Cell("{} ({} to {})".format(*(round(100 * share) for share in span)), is_number=True)


def _cell(name: str, value: object) -> Cell:
    if isinstance(value, Cell):
        return value
    if isinstance(value, str) or pd.isna(value):
        return Cell(value if isinstance(value, str) else "")
    assert isinstance(value, int | float)
    if name in _SCORES:
        return Cell(f"{value:.0%}", is_number=True)
    text = percent(value) if name in _SHARES else f"{value:.2%}" if name in _FINE_SHARES else _number(value)
    return Cell(text, is_number=True)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 and value < float("inf") else f"{value:.3g}"


@dataclass
class Block:
    """A table, a figure or a command, with its caption. `link` is a file or an address that goes with it.

    A figure may have an `interactive` page, which takes its place on a screen.
    """

    caption: str
    notice: str = ""
    headings: list[str] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    image: Path | None = None
    folded: bool = False
    link: Path | str = ""
    command: str = ""
    link_text: str = "The whole table (TSV)"
    language: str = "sh"
    interactive: Path | None = None


@dataclass
class Section:
    anchor: str
    title: str
    paragraphs: list[str]
    parts: dict[str, list[Block]]
    folded: bool = False


def table_block(
    table: pd.DataFrame, caption: str, notice: str = "", *, folded: bool = False, most: int = MOST_ROWS
) -> list[Block]:
    if not len(table):
        return []
    if len(table) > most:
        caption += f" The first {most} of {len(table)} rows; the rest are in the results folder."
    return [Block(caption, notice, *present(table[:most]), folded=folded)]


def _stored_block(
    path: Path, caption: str, notice: str = "", *, folded: bool = False, most: int = _SHOWN_ROWS
) -> list[Block]:
    """Return the first rows of a result table, with a link to all of it."""
    blocks = table_block(read_table(path), caption, notice, folded=folded, most=most)
    return [replace(block, link=path) for block in blocks]


def credits_section(credits: Credits) -> Section:
    """Return the licence notices of public data, and the citations that its makers ask for."""
    text, parts = shared_text()["credits"], {"Licences": credits.notices(), "Please cite": credits.citations()}
    blocks = {heading: list(map(Block, lines)) for heading, lines in parts.items()}
    return Section("credits", text["title"], [text["summary"]], blocks)


class Report:
    """A run's results. `gathered` is the folder of the tables that span its cohorts, such as the leaderboard."""

    def __init__(self, claims: Path, folder: Path, config: Values, curves: list[str]) -> None:
        self.results, self.folder, self.config, self.curves = claims.parent, folder, config, curves
        self.gathered = claims.parent
        columns = dict.fromkeys([*COLUMNS, *_RESULT, *SPREAD_COLUMNS, "against_chance"])
        self.claims = with_scores(read_table(claims)).reindex(columns=list(columns))
        controls = self.results / "controls.tsv"
        self.controls = read_table(controls) if controls.is_file() else None
        cohorts = self.claims[["study", "cohort", "cohort_kind"]].rename(columns={"cohort_kind": "kind"})
        every = cohorts.drop_duplicates().to_dict("records")
        self.analyses = [a for a in every if a["kind"] == "own" or a["cohort"] not in carry_over(a["study"])["cohorts"]]
        facts = published_claims()[["study", "claim", "headline", "description", "source"]].reset_index(names="order")
        self.described = self.claims.reset_index().merge(facts, "left", ["study", "claim"])
        self.described["description"] = self.described["description"].fillna(self.described["claim"])
        is_unstated = (self.described["cohort_kind"] == "paper") & (self.described["verdict"] == NOT_TESTABLE)
        self.described["verdict"] = self.described["verdict"].mask(
            is_unstated & self.described["published"].isna(), MEASURED
        )
        self.described["first"] = self.described.groupby(["study", "cohort"])["index"].transform("min")
        self.described = self.described.sort_values(["first", "order"], kind="stable")

    def headlines(self) -> pd.DataFrame:
        rows = self.described[(self.described["headline"] == "yes") & (self.described["method"] == "paper")]
        rows = rows.iloc[pd.factorize(rows["study"])[0].argsort(kind="stable")]  # further cohorts join their study
        return rows.assign(heading=[self._heading(row.study, row.cohort, row.cohort_kind) for row in rows.itertuples()])

    def tally(self) -> str:
        """Return a sentence that counts the headline verdicts, under the protocol that each paper used."""
        rows = deciding(self.headlines().query("protocol == 'as-published'"))
        claims = rows.groupby(["study", "claim"])["verdict"].min()
        counts = claims.value_counts()
        if not counts.drop(NOT_TESTABLE, errors="ignore").sum():
            return "No cohort here is a paper's own database, so no published claim is tested."
        outcomes = {
            NOT_REPRODUCED: "not reproduced",
            INCONCLUSIVE: "inconclusive",
            CONSISTENT: "consistent with our results",
            NOT_TESTABLE: "not testable on public data",
            MEASURED: "stated without a figure, and only measured",
        }
        parts = [
            f"{counts[name]} {'is' if counts[name] == 1 else 'are'} {text}"
            for name, text in outcomes.items()
            if name in counts
        ]
        return f"Of {len(claims)} headline claims, {'; '.join(parts)}."

    def scorecard(self) -> Block:
        """A row of one cell heads the rows of each cohort."""
        claims = self.headlines().assign(claim=lambda table: table["description"])
        columns = ["heading", "claim", "published", *_RESULT]
        caption = "The headline claims: our score, its 95% interval and the verdict, under each protocol."
        if not len(claims):
            return Block("")
        headings, rows = present(claims[columns])
        grouped = [part for cell, own in groupby(rows, lambda row: row[0]) for part in ([cell], *(r[1:] for r in own))]
        return Block(caption, "", headings[1:], grouped)

    def sections(self) -> list[Section]:
        sections = [self._study(study) for study in dict.fromkeys(a["study"] for a in self.analyses)]
        checks, studies = [], {a["study"] for a in self.analyses}
        if self.controls is not None:
            sections += self._safeguards(self.controls, studies)
        for name, check in page("validation")["tables"].items():
            if check["study"] in studies and (path := self.results / f"validation/{name}.tsv").is_file():
                table = read_table(path)
                totals = table.query("record == 'all'") if "record" in table else table
                shown = table_block(
                    totals, check["caption"], check.get("notice", ""), folded=check.get("show") == "folded"
                )
                checks += [replace(block, link=path) for block in shown]
        if checks:
            sections.append(
                Section("validation", page("validation")["title"], [page("validation")["summary"]], {"": checks})
            )
        # Even a run on simulated patients uses networks that learned from public data.
        is_public = any(a["kind"] not in ("own", "simulated") for a in self.analyses)
        sections.append(credits_section(data_credits() if is_public else weights_credits()))
        return sections

    def _safeguards(self, controls: pd.DataFrame, studies: set[str]) -> list[Section]:
        text, looks = shared_text(), read_table(HOME / "config/looks.tsv")
        shown = _score_alone(controls).rename(columns={"score": "accuracy", "cohort_kind": "data"})
        shown = shown.drop(columns="required")
        shown["passed"] = shown["passed"].map({True: "yes", False: "no"})
        counts = looks[looks["study"].isin([*studies, "shared tools"])].groupby("counts_for", sort=False)
        counts = counts.agg(scorings_at_least=("scorings", "sum"), chosen_by_looking=("chosen", _each_once))
        tables = {"controls": shown, "looks": counts.rename_axis("test_set").reset_index()}
        return [
            Section(name, text[name]["title"], [text[name]["summary"]], {"": table_block(table, text[name]["caption"])})
            for name, table in tables.items()
            if len(table)
        ]

    def _study(self, study: str) -> Section:
        text, parts = page(study), {}
        for analysis in (a for a in self.analyses if a["study"] == study):
            parts[f"On {self._cohort_name(analysis['cohort'], analysis['kind'])}"] = self._cohort(**analysis)
        if sweeps := [name for name in self.curves if self.config["sweeps"][name]["study"] == study]:
            parts["Could any reading have reached it?"] = [block for name in sweeps for block in self._curve(name)]
        further = carry_over(study)["cohorts"]
        if further and (self.controls is not None or self.claims["cohort"].isin(further).any()):
            parts["Does it carry over?"] = self._carry_over(study)
        if self.controls is not None and (path := self.results / "explanations.tsv").is_file():
            rows = _score_alone(read_table(path)).query("study == @study").dropna(axis=1, how="all")
            notice = rows["notice"].iloc[0] if "notice" in rows and len(rows) else ""
            rows = rows.drop(columns=["study", "departure", "same_as"], errors="ignore")
            blocks = table_block(rows, shared_text()["explanation_table"], notice)
            parts["What would give the published number?"] = [replace(block, link=path) for block in blocks]
        keys = flatten(self.config[study], f"{study}.")
        why = descriptions()
        choices = [
            (key.removeprefix(f"{study}."), value if isinstance(value, str) else json.dumps(value), why[key])
            for key, value in keys
            if key in why
        ]
        table = pd.DataFrame(choices, columns=["key", "value here", "the default, and why"])
        parts["Choices"] = table_block(table, "What the paper fixed, and what it left open.", folded=True)
        return Section(
            study, text["title"], text["summary"], {name: own for name, own in parts.items() if own}, folded=True
        )

    def _claim_rows(self, study: str, cohort: str) -> pd.DataFrame:
        claims = self.described[(self.described["study"] == study) & (self.described["cohort"] == cohort)]
        records = (
            other_published().query("study == @study and quantity == 'challenge_record'").set_index("item")["value"]
        )
        claims = claims.assign(challenge_record=claims["claim"].map(records), claim=claims["description"])
        claims = claims[["claim", "method", "published", "source", "challenge_record", *_RESULT]]
        claims["source"] = claims["source"].mask(claims["source"].str.startswith("our question", na=False))
        is_judged = claims["published"].notna() | ~claims["verdict"].isin([NOT_TESTABLE, MEASURED])
        return claims.assign(verdict=claims["verdict"].where(is_judged))

    def _claims(self, study: str, cohort: str, notice: str) -> list[Block]:
        claims = self._claim_rows(study, cohort)
        is_paper = claims["method"] == "paper"
        blocks = table_block(
            claims[is_paper].drop(columns=["method", "challenge_record"]), "Every claim, by the paper's method.", notice
        )
        compared = claims[claims["claim"].isin(claims.loc[~is_paper, "claim"])].drop(columns=["verdict", "source"])
        return blocks + table_block(compared, page(study).get("methods", ""), notice)

    def _cohort(self, study: str, cohort: str, kind: str) -> list[Block]:
        notice, place = notice_of(study, cohort, kind), Path(study, cohort)
        blocks = self._claims(study, cohort, notice)
        for name, entry in page(study)["tables"].items():
            if entry.get("show") != "no":
                folded, most = entry.get("show") == "folded", int(entry.get("rows", _SHOWN_ROWS))
                blocks += _stored_block(
                    self.results / place / f"{name}.tsv", entry["caption"], notice, folded=folded, most=most
                )
        listed = read_table(self.results / place / "records.tsv")
        caption = f"Records with a note. Of {len(listed)} records, {listed['excluded'].notna().sum()} were excluded."
        noted = listed.dropna(subset=["excluded", "notes"], how="all")
        blocks += table_block(noted, caption, notice, folded=bool(listed["excluded"].isna().all()))
        return blocks + [
            Block(entry["caption"], image=self.folder / place / f"{name}.png")
            for name, entry in page(study)["figures"].items()
        ]

    def _carry_over(self, study: str) -> list[Block]:
        blocks = [Block(paragraph) for paragraph in carry_over(study)["summary"]]
        for cohort, listed in carry_over(study)["cohorts"].items():
            notice, place = notice_of(study, cohort, listed.get("kind", "independent")), Path(study, cohort)
            if "claims" in listed:
                claims = self._claim_rows(study, cohort).drop(columns="source")
                claims["verdict"] = claims["verdict"].mask(claims["verdict"] == NOT_TESTABLE)
                blocks += table_block(claims, f"{listed['title']}. {listed['claims']}", notice)
            for name, caption in listed["tables"].items():
                blocks += _stored_block(self.results / place / f"{name}.tsv", caption, notice)
            blocks += [
                Block(text, image=self.folder / place / f"{name}.png")
                for name, text in listed.get("figures", {}).items()
            ]
        return blocks

    def _curve(self, name: str) -> list[Block]:
        table = read_sweeps([self.results / f"sweeps/{name}.tsv"])
        study = table["study"].iloc[0]
        names = self.headlines().loc[lambda rows: rows["study"] == study].set_index("claim")["description"].to_dict()
        readings = summary(table, names).drop(columns=["lowest", "highest", "default"])
        caption = (
            "A reading is one way to fill in the settings that the paper leaves open. None informs a default. "
            "A reading that cannot work is called degenerate, and is never the most generous."
        )
        figure = Block(
            "Each reading's score, over squares that mark its choices. Each is run once and not repeated, "
            "so the default's dot may differ from its score above, which is a mean over repeats.",
            image=self.folder / f"sweeps/{name}.png",
        )
        notice = NOTICES.get(table["cohort_kind"].iloc[0], "")
        return [*table_block(readings.assign(claim=readings["claim"].replace(names)), caption, notice), figure]

    def _heading(self, study: str, cohort: str, kind: str) -> str:
        remark = carry_over(study).get("asides", {}).get(cohort, "") if kind == "independent" else ""
        return f"{page(study)['title']}: {self._cohort_name(cohort, kind)}{remark}"

    @staticmethod
    def _cohort_name(cohort: str, kind: str) -> str:
        return "simulated patients" if kind == "simulated" else f"{cohort} ({_KINDS[kind]})"


def deciding(claims: pd.DataFrame) -> pd.DataFrame:
    """Return rows of claims.tsv. Where a study's `lead_cohort` tests a claim, no other cohort's row of it is kept."""
    is_lead = claims["cohort"] == claims["study"].map(lambda study: page(study).get("lead_cohort"))
    is_test = is_lead & claims["verdict"].isin([CONSISTENT, INCONCLUSIVE, NOT_REPRODUCED])
    return claims[is_lead | ~is_test.groupby([claims["study"], claims["claim"]]).transform("any")]


def _each_once(notes: pd.Series) -> str:
    return "; ".join(notes.dropna().unique()) or "nothing"


def _score_alone(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with its score in the place of `value`, and with no other estimate."""
    shown = table.assign(value=with_scores(table)["score"]).drop(columns=SCORE, errors="ignore")
    return shown.rename(columns={"value": "score"})
