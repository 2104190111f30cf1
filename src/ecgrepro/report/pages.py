"""The report's pages: the front page, a short article for each paper, the leaderboard, and the appendix."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.printing import SCORE, score_text
from ecgrepro.evaluation.verdicts import NOT_TESTABLE
from ecgrepro.io.output import Row as Claim
from ecgrepro.io.output import read_table
from ecgrepro.plots.scores import forest_plot, headline_figure, ranking_figure
from ecgrepro.plots.style import save
from ecgrepro.report.content import Block, Report, Section, deciding, shared_text, table_block
from ecgrepro.report.facts import Facts, paragraph
from ecgrepro.report.ranking import kind_meanings, plainly_named, ranked_rows, task_blocks, task_meaning
from ecgrepro.studies.catalog import NOTICES, notice_of, page

FRONT = "index"
_WHOSE = {"simulated": "simulated patients", "stand-in": "stand-in patients", "independent": "other real patients"}
_WAYS = {AS_PUBLISHED: "tested the paper's way", HELD_OUT: "on unseen patients"}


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
    """`name` is that of its file, and `label` that of its link. Only the front page has `rows`, under `columns`."""

    name: str
    label: str
    title: str
    sections: list[Section]
    opening: str = ""
    rows: list[Row] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    has_contents: bool = False


def front_row(facts: Facts, study: str, *, is_real: bool = True) -> Row:
    """Return a paper's row of the front page. Only the run on the real data says what its result means."""
    text = page(study)
    said = {name: paragraph(facts, statement) for name, statement in text["front"].items()}
    try:
        lead = facts.lead()
    except LookupError:
        return Row(study, text["question"], said["published"], "Not measured", NOT_TESTABLE, "")
    score = score_text(lead.score, lead.score_low, lead.score_high)
    if not is_real:
        said |= {"ours": score, "meaning": shared_text()["demo_meaning"]}
    elif lead.verdict == NOT_TESTABLE:  # a score that tests no paper must not stand beside the paper's figure
        said["ours"] = shared_text()["untested"]
    ours = said.get("ours") or score
    return Row(study, text["question"], said["published"], ours, lead.verdict, said["meaning"])


def front_key(rows: list[Row]) -> str:
    """Return the key to the front page's table. It explains only the verdicts that the table has."""
    text, verdicts = shared_text(), {row.verdict for row in rows}
    return " ".join([text["key"], *(meaning for name, meaning in text["verdicts"].items() if name in verdicts)])


class Site:
    """A run's pages. Their figures are saved in `folder`, but for the studies' own, which are in the report's.

    `target` is the workflow's target that makes these pages.
    """

    def __init__(
        self, report: Report, folder: Path, leaderboard: Path | None, *, is_demo: bool, target: str = "all"
    ) -> None:
        self.report, self.folder, self.is_demo, self.text = report, folder, is_demo, shared_text()
        self.leaderboard, self.target = leaderboard, "demo" if is_demo else target
        self.ranked = read_table(leaderboard) if leaderboard else pd.DataFrame()
        self.studies = list(dict.fromkeys(analysis["study"] for analysis in report.analyses))
        self.facts = {study: Facts(report.results, study, report.claims, report.gathered) for study in self.studies}

    def pages(self) -> list[Page]:
        ranking = [self._leaderboard(self.leaderboard)] if self.leaderboard else []
        return [self._front(), *map(self._article, self.studies), *ranking, self._appendix()]

    def _front(self) -> Page:
        rows = [front_row(self.facts[study], study, is_real=not self.is_demo) for study in self.studies]
        leads = pd.concat(map(self._lead, self.studies))
        # A score that tests no paper is drawn only where there is nothing else, as in the demo.
        leads = tests if len(tests := leads[leads["verdict"] != NOT_TESTABLE]) else leads
        labels = [page(row.study)["name"] + _whose(row) for row in leads.itertuples()]
        caption = self.text["figure" if len(tests) else "untested_figure"]
        figure = self._scores_figure(leads.assign(label=labels), self.folder / "forest.png", caption)
        useful = [said for study in self.studies for said in self._said(study, "useful")]
        sections = [Section("figure", "", [front_key(rows)], {"": [figure]})]
        sections += [Section("useful", "Worth knowing", useful, {})] * bool(useful)
        prefix = "demo_" * self.is_demo
        opening, columns = self.text[f"{prefix}opening"], self.text[f"{prefix}columns"]
        return Page(FRONT, "Findings", self.text["title"], sections, opening, rows, columns)

    def _article(self, study: str) -> Page:
        text, claims = page(study), self._headlines(study)
        figures = self._figures(study, claims)
        verdicts = " ".join(self._said(study, "result") or _plain_results(claims))
        sections = [
            Section("paper", "", [], {"": [Block(text["paper"], link=text.get("link", ""))]}),
            Section("question", "The question", text["background"], {}),
            Section("method", "The paper's method", text["method"], {"": self._example(study)}),
            *self._interactive(study),
            Section("result", "What we found", [verdicts, *self._said(study, "firmness")], {"": figures["result"]}),
        ]
        for name, title in self.text["sections"].items():
            said = self._said(study, name) + (self._arithmetic(study) if name == "explanation" else [])
            sections += [Section(name, title, said, {"": figures.get(name, [])})] * bool(said)
        again = Block(
            self.text["again_one" if self.target == study else "again"], command=f"snakemake --cores 8 {self.target}"
        )
        sections += [
            *[Section("limits", "Limits", text["limits"], {})] * (not self.is_demo),
            Section("again", "Run it again", [], {"": [again]}),
            Section("tables", "The paper's results beside ours", [], {"": self._beside(study)}, folded=True),
        ]
        return Page(study, text["name"], text["question"], sections, self.text["demo_article"] * self.is_demo)

    def _cohort_to_show(self, study: str, wanted: str = "") -> tuple[Path, str]:
        """Return the folder of a cohort's figures, and a sentence on what it is. Failing `wanted`, take the first."""
        own = [analysis for analysis in self.report.analyses if analysis["study"] == study]
        shown = next((analysis for analysis in own if analysis["cohort"] == wanted), own[0])
        origins = self.text["origins"]
        return self.report.folder / study / shown["cohort"], origins.get(shown["kind"], origins["real"])

    def _example(self, study: str) -> list[Block]:
        """Return the figure that shows the method at work, if the study names one."""
        if not (example := page(study).get("example")):
            return []
        folder, origin = self._cohort_to_show(study, example["cohort"])
        return [Block(f"{example['caption']} {origin}", image=folder / f"{example['figure']}.png")]

    def _interactive(self, study: str) -> list[Section]:
        """Return a section with the figure that a reader can turn, and a link to its video, if the study has one."""
        if not (shown := page(study).get("interactive")):
            return []
        folder, origin = self._cohort_to_show(study)
        figure = Block(
            f"{shown['caption']} {origin}",
            image=folder / f"{shown['still']}.png",
            interactive=folder / shown["page"],
            link=folder / shown["video"],
            link_text="Watch it turn (GIF)",
        )
        return [Section("interactive", shown["title"], [], {"": [figure]})]

    def _leaderboard(self, path: Path) -> Page:
        text, rows = self.text["leaderboard"], ranked_rows(self.ranked)
        tasks = [
            Section(
                str(task).replace("/", "-"),
                own["question"].iloc[0],
                list(filter(None, [task_meaning(own)])),
                {"": [*task_blocks(own), Block("", command=f'load_task("{task}")', language="python")]},
            )
            for task, own in rows.groupby("task", sort=False)
        ]
        kinds = table_block(kind_meanings(rows), text["kinds_caption"])
        files = [
            Block(text["table"], link=path),
            Block(text["figure"], link=self.folder / "leaderboard.png", link_text="The figure (PNG)"),
        ]
        sections = [
            Section("reading", "How to read it", text["reading"], {"": kinds}),
            *tasks,
            Section("yours", "Add your own method", [], {"": [Block(**step) for step in text["yours"]]}),
            Section("files", "Files", [], {"": files}),
        ]
        return Page("leaderboard", "Leaderboard", text["title"], sections, text["opening"], has_contents=True)

    def _appendix(self) -> Page:
        save(forest_plot(self.report.headlines()), path := self.folder / "figures/scorecard.png")
        blocks = [Block(self.text["scorecard_figure"], image=path), self.report.scorecard()]
        scorecard = Section(
            "scorecard", "Every headline claim", [self.report.tally(), *self.text["reading"]], {"": blocks}
        )
        sections = [scorecard, *self.report.sections()]
        return Page("appendix", "Appendix", "Appendix", sections, self.text["appendix"], has_contents=True)

    def _said(self, study: str, part: str) -> list[str]:
        """Return the paragraphs of one part of an article. They are about the real data, so the demo has none."""
        facts, groups = self.facts[study], page(study)["findings"].get(part, [])
        return [] if self.is_demo else [said for group in groups if (said := paragraph(facts, group))]

    def _arithmetic(self, study: str) -> list[str]:
        if self.is_demo or not (path := self.report.gathered / "arithmetic.tsv").is_file():
            return []
        misfits = read_table(path).query("study == @study and not fits")["finding"]
        return [" ".join(misfits)] * bool(len(misfits))

    def _lead(self, study: str) -> pd.DataFrame:
        """Return the row of the claims that the front page judges."""
        claims = self._headlines(study)
        return claims[(claims["claim"] == page(study)["lead"]) & (claims["protocol"] == AS_PUBLISHED)][:1]

    def _headlines(self, study: str) -> pd.DataFrame:
        return _of_article(self.report.headlines(), study)

    def _scores_figure(self, claims: pd.DataFrame, path: Path, caption: str) -> Block:
        """Draw claims under their `label`. A paper's figure is marked only beside a like score."""
        is_alike = (claims["cohort_kind"] == "paper") | (claims["protocol"] == AS_PUBLISHED)
        claims = claims.assign(published=claims["published"].where(is_alike))
        notices = {NOTICES.get(kind, "") for kind in claims["cohort_kind"]}
        save(headline_figure(claims), path, notices.pop() if len(notices) == 1 else "")
        return Block(caption, image=path)

    def _figures(self, study: str, claims: pd.DataFrame) -> dict[str, list[Block]]:
        """Return the figures that go with the parts of an article."""
        caption = self.text["result_figure"]
        for row in (
            claims.query("cohort_kind == 'independent' and verdict == @NOT_TESTABLE")
            .drop_duplicates("cohort")
            .itertuples()
        ):
            notice = notice_of(study, row.cohort, row.cohort_kind)
            caption += f" The other real patients do not test the paper. {notice}." * bool(notice)
        path = self.folder / f"figures/{study}-result.png"
        figures = {"result": [self._scores_figure(claims.assign(label=_labels(claims)), path, caption)]}
        if self.target == "all" and (path := self.report.folder / study / "explanations.png").is_file():
            figures["explanation"] = [Block(self.text["explanation_figure"], image=path)]
        tasks = [f"{study}/{task}" for task in page(study).get("tasks", [])]
        if len(self.ranked) and len(ranked := plainly_named(self.ranked[self.ranked["task"].isin(tasks)])):
            figure = ranking_figure(ranked[ranked["kind"] != "baseline"])
            save(figure, path := self.folder / f"figures/{study}-methods.png")
            figures["instead"] = [Block(self.text["methods_figure"], image=path)]
        return figures

    def _beside(self, study: str) -> list[Block]:
        """Return every figure that the paper published or stated, beside ours."""
        claims = _of_article(self.report.described.query("method == 'paper'"), study)
        claims = claims[(claims["cohort"] == claims["cohort"].iloc[0]) | (claims["verdict"] != NOT_TESTABLE)]
        notice = NOTICES.get(claims["cohort_kind"].iloc[0], "")
        claims = claims[~claims["source"].str.startswith("our question", na=True)]
        columns = ["claim", "published", "source", "protocol", *SCORE, "subjects", "verdict"]
        blocks = table_block(claims.assign(claim=claims["description"])[columns], self.text["beside"], notice)
        return [replace(block, headings=[_WAYS.get(name, name) for name in block.headings]) for block in blocks]


def _whose(claim: Claim) -> str:
    """Return words on a claim's patients, where they do not test its paper."""
    return f" ({_WHOSE[claim.cohort_kind]})" if claim.verdict == NOT_TESTABLE and claim.cohort_kind in _WHOSE else ""


def _of_article(claims: pd.DataFrame, study: str) -> pd.DataFrame:
    """Return the claims on the study's first cohort, and on any other that its article quotes."""
    own = claims[claims["study"] == study]
    return deciding(own[own["cohort"].isin([*own["cohort"][:1], page(study).get("lead_cohort")])])


def _labels(claims: pd.DataFrame) -> list[str]:
    """Name each claim, with its protocol and its patients where these differ among the claims."""
    has_ways, has_cohorts = claims["protocol"].nunique() > 1, claims["cohort"].nunique() > 1
    return [
        row.description + f", {_WAYS[row.protocol]}" * has_ways + _whose(row) * has_cohorts
        for row in claims.itertuples()
    ]


def _plain_results(claims: pd.DataFrame) -> list[str]:
    scores = [score_text(*score) for score in claims[SCORE].to_numpy()]
    return [f"{label}: {score}." for label, score in zip(_labels(claims), scores, strict=True)]


def leaderboard_section(path: Path, figure: Path) -> Section:
    """Return a whole leaderboard as one section, as the report on a user's cohort shows it."""
    text, tasks = shared_text()["leaderboard"], ranked_rows(read_table(path)).groupby("task", sort=False)
    parts = {rows["question"].iloc[0]: task_blocks(rows) for _, rows in tasks}
    parts["All tasks"] = [Block(text["figure"], image=figure, link=path)]
    return Section("leaderboard", "Leaderboard", [text["opening"], *text["reading"]], parts)
