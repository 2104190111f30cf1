"""The report on a user's own cohort. Every number is read from its results."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ecgrepro.evaluation.declare import HELD_OUT
from ecgrepro.evaluation.predictions import CLAIM_COLUMNS
from ecgrepro.io.output import Row, read_table, to_digits
from ecgrepro.report.content import Block, Cell, Report, table_block
from ecgrepro.report.lab_patients import WRONG, counted, marked_answers
from ecgrepro.report.questions import Question, design_effect, estimate, patients_needed, shuffle_test
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import SHARED_TABLES, page

_OUR_CITATION = 'The ecgrepro developers, "ecgrepro: replications of five ECG papers"'
_CITED = ("ecgrepro", "python", "snakemake", "numpy", "scipy", "scikit-learn")
_SHOWN_METHODS = ("paper", "rule", "best")
_RATES = {
    "sensitivity": "sensitivity (95% interval)",
    "specificity": "specificity",
    "positive_predictivity": "positive predictive value",
    "negative_predictivity": "negative predictive value",
}
_LEAST_PATIENTS, _MOST_PATIENTS = 10, 10_000  # beyond these, a number would promise too much


class CohortReport:
    """A study's text.yaml may describe its questions, method, rule and signal under `own_cohort`.

    There, `also` names further claims to show, and `figures` those of the study's figures that every report needs.
    """

    def __init__(self, claims: Path, folder: Path, provenance: Values) -> None:
        self.whole, self.folder = Report(claims, folder, provenance["config"], []), folder
        [place] = provenance["input_sha256"]
        self.versions = provenance.get("computed_with", {}).get(place, provenance)["versions"]
        self.seed, self.changed = provenance["seeds"]["analysis"], provenance.get("changed_settings", [])
        self.study, self.name = place.split("/")
        self.results, self.page = claims.parent / place, page(self.study)
        self.text = {"rule": "The clinical rule"} | self.page.get("own_cohort", {})
        names = {"rule": self.text["rule"], "best": "Our method"} | self.page.get("method_names", {})
        self.method_names = names | {"paper": "The paper's method"}
        described = self.whole.described
        described["description"] = (
            described["claim"].map(self.text.get("questions", {})).fillna(described["description"])
        )
        shuffles = read_table(claims).reindex(columns=["shuffled_mean", "shuffles"])
        self.claims = described.drop(columns=list(shuffles), errors="ignore").join(shuffles, on="index")
        self.tables = {name: read_table(self.results / f"{name}.tsv") for name in ("records", *self.page["tables"])}
        self.records = self.tables["records"]
        self.used = self.records[self.records["excluded"].isna()]
        predictions = read_table(self.results / "predictions.tsv")
        self.predictions = predictions[predictions["protocol"] == HELD_OUT]
        self.questions = self._questions()
        self.title = f"{self.page['title']} in your cohort “{self.name.removesuffix(f'-{self.study}')}”"

    def findings(self) -> list[str]:
        """A paragraph for each question; for a study that trains nothing, for each headline statement."""
        if self.questions:
            found = [
                question.finding(self.method_names["rule"])
                + " The cohort is too small to tell." * question.is_too_small()
                for question in self.questions
            ]
            return [*found, *self._further_findings()]
        found = [
            f"{row.description}: {estimate(row)}, in {counted(row.subjects, 'patient')}."
            + (f" Shuffled labels score {shuffle_test(row)}." if pd.notna(row.shuffles) else "")
            for row in self.scored().itertuples()
        ]
        return found or ["No claim of the paper applies to these labels; the features are measured all the same."]

    def scored(self) -> pd.DataFrame:
        """The rows of claims.tsv that the findings rest on."""
        if self.questions:
            return pd.DataFrame([question.row for question in self.questions])
        rows = self.claims.query("method == 'paper'")
        return rows[rows["headline"] == "yes"] if (rows["headline"] == "yes").any() else rows

    def comparison(self) -> pd.DataFrame:
        """A row for each mark of the opening figure."""
        rows = []
        shown = self.claims[self.claims["method"].isin(_SHOWN_METHODS)]
        for claim in (*self.scored()["claim"], *self.text.get("also", [])):
            own = shown[shown["claim"] == claim]
            order = own["method"].map(_SHOWN_METHODS.index) + len(_SHOWN_METHODS) * (own["protocol"] != HELD_OUT)
            for row in own.loc[order.sort_values().index].itertuples():
                if row.protocol == HELD_OUT or row.method == "paper":
                    how = ", unseen patients" if row.protocol == HELD_OUT else ", its own protocol"
                    name = self.method_names[row.method] + how * (row.method == "paper")
                    rows.append({**row._asdict(), "name": name if self.questions else "Your cohort"})
        return pd.DataFrame(rows)

    def scorecard(self) -> list[Block]:
        rows = self.comparison()
        if not len(rows):
            return []
        table = pd.DataFrame(
            {
                "method" if self.questions else "statement": rows["name" if self.questions else "description"],
                "score (95% interval)": [Cell(estimate(row), is_number=True) for row in rows.itertuples()],
                "patients": rows["subjects"],
                "chance": rows["chance"],
                "shuffled labels": list(map(_shuffle_cell, rows.itertuples())),
                "published": rows["published"].where(rows["method"] == "paper").map("{:.0%}".format, "ignore"),
            }
        )
        caption = "Patients are the sample, however many recordings each has."
        if self.questions and (rows["protocol"] != HELD_OUT).any():
            caption += " The paper's own protocol can flatter its method, so quote the score on unseen patients."
        [block] = table_block(table, caption)
        if self.questions and rows["claim"].nunique() > 1:  # a row of one cell heads each question's rows
            for at, description in rows.drop_duplicates("claim")["description"][::-1].items():
                block.rows.insert(at, [Cell(description)])
        return [block]

    def rates(self) -> dict[str, list[Block]]:
        """The sensitivity, specificity and predictive values of each claim in the opening figure, by its name."""
        rates, shown = read_table(self.results / "rates.tsv"), self.comparison()
        if not len(rates) or not len(shown):
            return {}
        rates = shown[["claim", "method", "protocol"]].merge(rates)
        rates["cell"] = [Cell(estimate(row), is_number=True) for row in rates.itertuples()]
        return {claim: self._rates_of(own) for claim, own in rates.groupby("claim", sort=False)}

    def head_count(self) -> str:
        sizes, patients = self.used.groupby("label")["subject"].nunique(), self.used["subject"].nunique()
        classes = ", ".join(f"{size} {label.replace('_', ' ')}" for label, size in sizes.items())
        classes += "; some have recordings of more than one label" * bool(sizes.sum() > patients)
        return (
            f"{patients} of {counted(self.records['subject'].nunique(), 'patient')} were analysed"
            + f" ({classes})" * (0 < len(sizes) <= 10)
            + f", with {len(self.used)} of {counted(len(self.records), 'recording')}."
        )

    def exclusions(self) -> list[Block]:
        who = {"subject": "patient", "record": "recording", "label": "label"}
        excluded = self.records.dropna(subset="excluded")[[*who, "excluded"]].rename(columns=who | {"excluded": "why"})
        blocks = table_block(excluded, "The recordings that were excluded from every score.")
        for name, entry in self.page["tables"].items():
            blocks += table_block(self.tables[name], entry["caption"]) if entry.get("excludes") else []
        noted = self.used.dropna(subset="notes")[[*who, "notes"]].rename(columns=who)
        return blocks + table_block(
            noted, f"Recordings that were used, with a note: {len(noted)}.", folded=len(noted) > 5
        )

    def answers(self) -> dict[str, dict[str, str]]:
        """Each record's answers from the method and from the clinical rule, under the heading of their column."""
        columns = {}
        for question in self.questions:
            heading = question.row.description if len(self.questions) > 1 else "the method says"
            columns[heading] = marked_answers(question.predictions, self.records)
        by_rule = self.predictions[self.predictions["method"] == "rule"]
        for at, claim in enumerate([*(question.row.claim for question in self.questions), *self.text.get("also", [])]):
            if len(own := by_rule[by_rule["claim"] == claim]) and (not at or "rule" in self.tables):
                columns["the rule's site" if at else "the rule says"] = marked_answers(own, self.records)
        if "site" in (rule := self.tables.get("rule", pd.DataFrame())):
            # As the rule names it. It was scored by the nearest of the sites that the labels name, if they name any.
            scored = columns.get("the rule's site", {})
            marks = {record: WRONG * answer.endswith(WRONG) for record, answer in scored.items()}
            columns["the rule's site" if scored else "the rule's site (no label names one)"] = {
                row.record: row.site.replace("_", " ") + marks.get(row.record, " (not scored)" * bool(scored))
                for row in rule.dropna(subset="site").itertuples()
            }
        return columns

    def misjudged(self) -> dict[str, str]:
        """What went wrong, by record."""
        wrong: dict[str, list[str]] = {}
        for question in self.questions:
            for row in question.by_record.query("label != predicted").itertuples():
                score = f" (score {row.score:+.2g})" if question.positive else ""
                asked = f" [{question.row.description}]" * (len(self.questions) > 1)
                answer = f"{row.label}, called {row.predicted}".replace("_", " ")
                wrong.setdefault(row.record, []).append(answer + score + asked)
        subjects = dict(zip(self.records["record"], self.records["subject"], strict=True))
        said = {record: f"Patient {subjects[record]}, record {record}: {'; '.join(w)}." for record, w in wrong.items()}
        for row in self.tables.get("rule", pd.DataFrame()).itertuples():
            answer = row.site if isinstance(row.site, str) else row.predicted
            if row.record in said and isinstance(answer, str):
                doubts = f", with a doubt: {row.doubts}" if isinstance(row.doubts, str) else ""
                said[row.record] += f" {self.method_names['rule']} says {answer.replace('_', ' ')}{doubts}."
        return said

    def sizes(self) -> list[str]:
        if self.questions:
            return [question.size_verdict() for question in self.questions]
        widths = (self.scored()["score_high"] - self.scored()["score_low"]).dropna()
        if not len(widths):
            return ["Nothing was scored, so there is no interval to judge by."]
        return [
            f"The widest interval above spans {100 * widths.max():.0f} points. Four times the patients would halve it."
        ]

    def needs(self) -> list[Block]:
        """How many patients would tell each score from chance and from the published figure."""
        rows = []
        for row in self.scored().dropna(subset="score").itertuples():
            shares = {"this score": row.score, "chance": row.chance, "the published figure": row.published}
            score, chance, published = ((f"{name}, {share:.0%}", share) for name, share in shares.items())
            for (name, true), (other_name, other) in ((score, chance), (score, published), (published, chance)):
                if pd.notna(true) and pd.notna(other):
                    rows.append((row.description, name, other_name, _needed(row, true, other)))
        table = pd.DataFrame(rows, columns=["question", "if the truth is", "to tell it from", "patients needed"])
        caption = (
            "The patients that a new cohort needs, for a two-sided test at the 5% level to succeed four times in five. "
            "The usual number for one proportion is multiplied by as much as training and repeats widened the variance "
            "here. It is a rough guide, since the true score may lie anywhere in the interval."
        )
        return table_block(table if table["question"].nunique() > 1 else table.drop(columns="question"), caption)

    def details(self) -> list[Block]:
        """All that the replication report shows of a cohort, but for verdicts, which only a paper's own data get."""
        blocks = [block for section in self.whole.sections()[:1] for part in section.parts.values() for block in part]
        return [replace(b, rows=[[cell._replace(verdict="") for cell in row] for row in b.rows]) for b in blocks]

    def methods(self) -> str:
        software = ", ".join(f"{name} {self.versions[name]}" for name in _CITED)
        sentences = [self.head_count(), "We used the method of [1], as implemented in ecgrepro [2]."]
        if "method" in self.text:
            sentences.append(f"{self.text['method']}.")
        if self.questions:
            first = self.questions[0]
            folds = first.predictions["fold"].nunique()
            how = "on the cohort's own test split" if self.used["split"].notna().any() else f"in {folds} folds"
            sentences.append(
                f"Performance was estimated {how}, with all of a patient's recordings on one side of each split, "
                "and all fitting inside it."
            )
            if first.repeats is not None and len(first.repeats):
                sentences.append(f"The score is the mean of {len(first.repeats)} repeats of that procedure.")
            if first.shuffled is not None:
                sentences.append(f"It was tested against {first.shuffled.shuffles:.0f} shuffles of the labels.")
            if first.rule is not None and "rule_citation" in self.text:
                sentences.append(
                    f"{self.method_names['rule']} [3] was applied to automatic measurements of the same recordings."
                )
        sentences.append(
            "Intervals are 95%, with patients as the sample (Wilson's, or a bootstrap for rank measures)"
            + ", and are widened for the overlap of the training sets and for the spread between repeats"
            * bool(self.questions)
            + "."
        )
        sentences += [f"These settings differed from the defaults: {'; '.join(self.changed)}."] * bool(self.changed)
        return " ".join([*sentences, f"Software: {software}; random seed {self.seed}."])

    def citations(self) -> list[str]:
        ours = f"{_OUR_CITATION}, version {self.versions['ecgrepro']}."
        has_rule = "rule_citation" in self.text and any(question.rule is not None for question in self.questions)
        return [self.page["paper"], ours, *([self.text["rule_citation"]] if has_rule else [])]

    def links(self) -> list[tuple[Path, str]]:
        """Each file of results, and what it holds."""
        files = [(next(self.results.glob(f"{name}.tsv*")), text) for name, text in SHARED_TABLES.items()]
        if "rule" in self.tables:
            files.append((self.results / "rule.tsv", self.page["tables"]["rule"]["caption"]))
        files.append((self.results.parents[1] / "provenance.json", "Every setting, version and input's digest."))
        return files

    def _questions(self) -> list[Question]:
        """The headline claims that kept their held-out predictions; failing those, the first claim that did."""
        repeats = read_table(self.results / "repeats.tsv").reindex(columns=CLAIM_COLUMNS)
        # The paper's method answers the questions, unless the config has switched it off.
        method = "paper" if "paper" in set(self.predictions["method"]) else "best"
        predictions = self.predictions[self.predictions["method"] == method]
        repeats = repeats[(repeats["method"] == method) & (repeats["protocol"] == HELD_OUT)]
        held_out = self.claims[self.claims["protocol"] == HELD_OUT]
        rows = held_out[(held_out["method"] == method) & held_out["claim"].isin(predictions["claim"])]
        rows = rows[rows["headline"] == "yes"] if (rows["headline"] == "yes").any() else rows[:1]
        rules = {row.claim: row for row in held_out[held_out["method"] == "rule"].itertuples(index=False)}
        return [
            Question(
                row,
                predictions[predictions["claim"] == row.claim],
                rules.get(row.claim),
                row if pd.notna(row.shuffles) else None,
                repeats[repeats["claim"] == row.claim],
            )
            for row in rows.itertuples(index=False)
        ]

    def _further_findings(self) -> list[str]:
        """A paragraph for each claim that the study's text names under `also`."""
        shown, found = self.comparison(), []
        for description, rows in shown[shown["claim"].isin(self.text.get("also", []))].groupby("description"):
            scores = [
                f"{row.name} scores {estimate(row)} on {row.subjects} patients, where chance is {row.chance:.0%}."
                for row in rows.itertuples()
            ]
            found.append(f"{description}: {' '.join(scores)}")
        return found

    def _rates_of(self, rates: pd.DataFrame) -> list[Block]:
        """Return one claim's rows of rates.tsv as a table. Of two classes, only one needs to be shown."""
        classes, keys = rates["positive"].unique(), ["positive", "method"]
        rows = [
            {"class": positive.replace("_", " "), "method": self.method_names[method]}
            | dict(zip(own["metric"].map(_RATES), own["cell"], strict=True))
            for (positive, method), own in rates.groupby(keys, sort=False)
            if len(classes) > 2 or positive == classes[-1]
        ]
        table = pd.DataFrame(rows).sort_values("class", kind="stable")
        caption = "The predictive values hold only where each label is as common as in this cohort."
        if len(classes) > 2:
            return table_block(table, f"The rates of each class against all the others. {caption}", folded=True)
        return table_block(table.drop(columns="class"), f"The rates, with “{rows[0]['class']}” as positive. {caption}")


def _shuffle_cell(row: Row) -> Cell | None:
    if pd.isna(row.shuffles):
        return None
    test = "too few shuffles" if pd.isna(row.p_value) else f"p = {row.p_value:.2g}"
    return Cell(f"{row.shuffled_mean:.0%}, {test}", is_number=True)


def _needed(row: Row, true: float, other: float) -> str:
    if math.isclose(true, other, abs_tol=1e-5):
        return "no number is enough"
    count = math.ceil(patients_needed(true, other) * (design_effect(row) if other < 1 else 1))
    if count < _LEAST_PATIENTS:
        return f"under {_LEAST_PATIENTS}"
    return f"over {_MOST_PATIENTS:,}" if count > _MOST_PATIENTS else f"about {to_digits(count, 2):,.0f}"
