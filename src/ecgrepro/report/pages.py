"""The report's pages: the front page, a short article for each paper, the leaderboard, and the appendix."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.metrics import METRIC_NAMES
from ecgrepro.evaluation.verdicts import NOT_TESTABLE
from ecgrepro.io.output import read_table
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.plots.scores import forest_plot, headline_figure, ranking_figure
from ecgrepro.plots.style import save
from ecgrepro.report.content import Block, Report, Section, table_block
from ecgrepro.report.facts import Facts, paragraph, percent
from ecgrepro.studies.catalog import NOTICES, page

FRONT = "index"
_WHOSE = {"simulated": " (simulated patients)", "independent": " (other real patients)"}
_WAYS = {AS_PUBLISHED: "tested the paper's way", HELD_OUT: "on unseen patients"}
_OPENING = (
    "Each task is one question about one set of patients. Every method gets the same splits, and is never trained on a "
    "patient that it is tested on. Two plain classifiers, a logistic model and a random forest, are given the paper's "
    "own features: where they do as well, the paper's classifier adds nothing."
)
_SCORES = (
    "Accuracy is the share of right answers. "
    "The AUC is how often a positive record outscores a negative one, so 50% is "
    "chance. A 95% interval is the range of true scores that these few patients cannot rule out. "
    "Where intervals overlap "
    "widely, the order of the methods may be luck."
)
_METHODS = {
    "paper": "the paper's method",
    "best": "our model",
    "rule": "a simple rule",
    "logistic": "plain logistic model",
    "forest": "plain random forest",
}


class Row(NamedTuple):
    """One paper on the front page."""

    study: str
    question: str
    published: str
    ours: str
    verdict: str
    meaning: str


@dataclass
class Page:
    """`name` is that of its file, and `label` that of its link. Only the front page has `rows`."""

    name: str
    label: str
    title: str
    sections: list[Section]
    opening: str = ""
    rows: list[Row] = field(default_factory=list)


def shared_text() -> dict[str, Any]:
    return read_yaml(HOME / "workflow/report/front.yaml")


def front_row(facts: Facts, study: str, *, is_real: bool = True) -> Row:
    """Return a paper's row of the front page. Only the run on the real data says what its result means."""
    text = page(study)
    said = {name: paragraph(facts, statement) for name, statement in text["front"].items()}
    try:
        lead = facts.claim(text["lead"])
    except LookupError:
        return Row(study, text["question"], said["published"], "Not measured", NOT_TESTABLE, "")
    if not is_real:
        said |= {"ours": f"{percent(lead.value)} on simulated patients", "meaning": shared_text()["demo_meaning"]}
    return Row(
        study, text["question"], said["published"], said["ours"] or percent(lead.value), lead.verdict, said["meaning"]
    )


class Site:
    """A run's pages. Their figures are saved in `folder`, but for the studies' own, which are in the report's."""

    def __init__(self, report: Report, folder: Path, leaderboard: Path | None, *, is_demo: bool) -> None:
        self.report, self.folder, self.is_demo, self.text = report, folder, is_demo, shared_text()
        self.ranked = read_table(leaderboard) if leaderboard else pd.DataFrame(columns=["study"])
        self.studies = list(dict.fromkeys(analysis["study"] for analysis in report.analyses))
        self.leaderboard = leaderboard
        self.facts = {study: Facts(report.results, study, report.claims) for study in self.studies}

    def pages(self) -> list[Page]:
        ranking = [self._leaderboard(self.leaderboard)] if self.leaderboard else []
        return [self._front(), *map(self._article, self.studies), *ranking, self._appendix()]

    def _front(self) -> Page:
        rows = [front_row(self.facts[study], study, is_real=not self.is_demo) for study in self.studies]
        leads = pd.concat(map(self._lead, self.studies))
        marks = leads["cohort_kind"].map(_WHOSE).fillna("")
        labels = [page(study)["name"] for study in leads["study"]] + marks
        save(headline_figure(leads.assign(label=labels)), self.folder / "forest.png")
        useful = [said for study in self.studies for said in self._said(study, "useful")]
        figure = Block(self.text["figure"], image=self.folder / "forest.png")
        sections = [Section("figure", "", [self.text["key"]], {"": [figure]})]
        sections += [Section("useful", "Worth knowing", useful, {})] * bool(useful)
        return Page(FRONT, "Findings", self.text["title"], sections, self.text["opening"], rows)

    def _article(self, study: str) -> Page:
        text, claims = page(study), self._headlines(study)
        figures = self._figures(study, claims)
        verdicts = " ".join(self._said(study, "result") or [_plain_result(row) for row in claims.itertuples()])
        sections = [
            Section("paper", "", [], {"": [Block(page(study)["paper"], link=text.get("link", ""))]}),
            Section("question", "The question", text["background"], {}),
            Section(
                "method", "The paper's method", text["method"], {"": self._example(study, claims["cohort"].iloc[0])}
            ),
            Section("result", "What we found", [verdicts, *self._said(study, "firmness")], {"": figures["result"]}),
        ]
        for name, title in self.text["sections"].items():
            said = self._said(study, name) + (self._arithmetic(study) if name == "explanation" else [])
            sections += [Section(name, title, said, {"": figures.get(name, [])})] * bool(said)
        command = f"snakemake --cores 8 {'demo' if self.is_demo else study}"
        return Page(
            study,
            text["name"],
            text["question"],
            [
                *sections,
                Section("limits", "Limits", text["limits"], {}),
                Section("again", "Run it again", [], {"": [Block(self.text["again"], command=command)]}),
                Section("tables", "The paper's results beside ours", [], {"": self._beside(study)}, folded=True),
            ],
        )

    def _example(self, study: str, first_cohort: str) -> list[Block]:
        """Return the figure that shows the method at work, if the study names one."""
        if not (example := page(study).get("example")):
            return []
        cohort = first_cohort if self.is_demo else example["cohort"]
        return [Block(example["caption"], image=self.report.folder / study / cohort / f"{example['figure']}.png")]

    def _leaderboard(self, path: Path) -> Page:
        section = leaderboard_section(path, self.report.folder / "leaderboard.png")
        section.title = ""
        return Page("leaderboard", "Leaderboard", "Which method does best?", [section])

    def _appendix(self) -> Page:
        save(forest_plot(self.report.headlines()), path := self.folder / "figures/scorecard.png")
        blocks = [Block("Published values, and ours with their 95% intervals.", image=path), self.report.scorecard()]
        scorecard = Section(
            "scorecard", "Every headline claim", [self.report.tally(), *self.text["reading"]], {"": blocks}
        )
        return Page("appendix", "Appendix", "Appendix", [scorecard, *self.report.sections()], self.text["appendix"])

    def _said(self, study: str, part: str) -> list[str]:
        """Return the paragraphs of one part of an article. They are about the real data, so the demo has none."""
        facts, groups = self.facts[study], page(study)["findings"].get(part, [])
        return [] if self.is_demo else [said for group in groups if (said := paragraph(facts, group))]

    def _arithmetic(self, study: str) -> list[str]:
        if self.is_demo or not (path := self.report.results / "arithmetic.tsv").is_file():
            return []
        misfits = read_table(path).query("study == @study and not fits")["finding"]
        return [" ".join(misfits)] * bool(len(misfits))

    def _first_cohort(self, study: str) -> pd.DataFrame:
        claims = self.report.described.query("study == @study and method == 'paper'")
        return claims[claims["cohort"] == claims["cohort"].iloc[0]]

    def _lead(self, study: str) -> pd.DataFrame:
        """Return the row of the claims that the front page quotes."""
        text = page(study)
        other = "" if self.is_demo else text.get("lead_cohort", "")
        claims = self._headlines(study, other)
        return claims[(claims["claim"] == text["lead"]) & (claims["protocol"] == (HELD_OUT if other else AS_PUBLISHED))]

    def _headlines(self, study: str, cohort: str = "") -> pd.DataFrame:
        """Return the headline claims on a cohort, by default the first, each with the scores of its repeats."""
        claims = self.report.headlines().query("study == @study")
        claims = claims[claims["cohort"] == (cohort or claims["cohort"].iloc[0])]
        repeats = read_table(self.report.results / study / claims["cohort"].iloc[0] / "repeats.tsv")
        scores = (
            repeats.reindex(columns=["claim", "protocol", "value"]).groupby(["claim", "protocol"])["value"].agg(list)
        )
        return claims.assign(
            repeats=[scores.get(key, []) for key in zip(claims["claim"], claims["protocol"], strict=True)]
        )

    def _figures(self, study: str, claims: pd.DataFrame) -> dict[str, list[Block]]:
        """Return the figures that go with the parts of an article."""
        ways = ", " + claims["protocol"].map(_WAYS) if claims["protocol"].nunique() > 1 else ""
        figure = headline_figure(claims.assign(label=claims["description"] + ways))
        save(
            figure, path := self.folder / f"figures/{study}-result.png", NOTICES.get(claims["cohort_kind"].iloc[0], "")
        )
        figures = {"result": [Block(self.text["result_figure"], image=path)]}
        if not self.is_demo and (path := self.report.folder / study / "explanations.png").is_file():
            figures["explanation"] = [Block(self.text["explanation_figure"], image=path)]
        tasks = [f"{study}/{task}" for task in page(study).get("tasks", [])]
        if len(self.ranked) and len(ranked := self.ranked[self.ranked["task"].isin(tasks)]):
            save(ranking_figure(plainly_named(ranked)), path := self.folder / f"figures/{study}-methods.png")
            figures["instead"] = [Block(self.text["methods_figure"], image=path)]
        return figures

    def _beside(self, study: str) -> list[Block]:
        """Return every figure that the paper published or stated, beside ours."""
        claims = self._first_cohort(study)
        claims = claims[~claims["source"].str.startswith("our question")]
        columns = ["claim", "published", "source", "protocol", "value", "low", "high", "subjects", "verdict"]
        table = claims.assign(claim=claims["description"], protocol=claims["protocol"].map(_WAYS))[columns]
        return table_block(table, self.text["beside"], NOTICES.get(claims["cohort_kind"].iloc[0], ""))


def _plain_result(row: Any) -> str:
    interval = (
        f"{percent(row.value)} (95% interval {100 * row.low:.0f}–{row.high:.0%})"
        if pd.notna(row.value)
        else "undefined"
    )
    return f"{row.description}, {_WAYS[row.protocol]}: {interval}."


def plainly_named(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows of leaderboard.tsv with each task's question, and each of our methods' names, in words."""
    return rows.assign(task=rows["question"], method=rows["method"].replace(_METHODS))


def leaderboard_section(path: Path, figure: Path) -> Section:
    parts = {}
    for _, rows in read_table(path).groupby("task", sort=False):
        first = rows.iloc[0]
        caption = f"{METRIC_NAMES[first['metric']]}; guessing gets {first['chance']:.0%}."
        caption += f" The paper reports {first['published']:.0%}." if pd.notna(first["published"]) else ""
        scores = [f"{row.value:.0%} ({100 * row.low:.0f}–{100 * row.high:.0f})" for row in rows.itertuples()]
        methods = plainly_named(rows)["method"]
        table = pd.DataFrame({"method": methods, "score (95% interval)": scores, "patients": rows["subjects"]})
        parts[first["question"]] = table_block(table, caption, first["notice"] if pd.notna(first["notice"]) else "")
    parts["All tasks"] = [Block("Each method's score and its 95% interval, task by task.", image=figure, link=path)]
    return Section("leaderboard", "Leaderboard", [_OPENING, _SCORES], parts)
