"""The report on a user's own cohort. Every number is read from its results."""

import os
from pathlib import Path

import pandas as pd

from ecgrepro.evaluation.declare import HELD_OUT
from ecgrepro.evaluation.predictions import CLAIM_COLUMNS
from ecgrepro.io.output import Row, read_table
from ecgrepro.report.content import Block, Report, percent, table_block
from ecgrepro.report.questions import Question, estimate
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import SHARED_TABLES, page

_SHUFFLE_COLUMNS = {"protocol", "shuffled_mean", "p_value", "shuffles"}
_OUR_CITATION = 'The ecgrepro developers, "ecgrepro: replications of five ECG papers"'
_CITED = ("ecgrepro", "python", "snakemake", "numpy", "scipy", "scikit-learn")


class CohortReport:
    """A study's text.yaml may describe its questions, method, rule and signal under `own_cohort`.

    There, `also` names further claims to show, and `figures` those of the study's figures that every report needs.
    """

    def __init__(self, claims: Path, folder: Path, provenance: Values) -> None:
        self.whole, self.folder = Report(claims, folder, provenance["config"], []), folder
        [place] = provenance["input_sha256"]
        self.versions = provenance.get("computed_with", {}).get(place, provenance)["versions"]
        self.seed = provenance["seeds"]["analysis"]
        self.study, self.name = place.split("/")
        self.results, self.page = claims.parent / place, page(self.study)
        self.text = {"rule": "The clinical rule"} | self.page.get("own_cohort", {})
        described = self.whole.described
        described["description"] = (
            described["claim"].map(self.text.get("questions", {})).fillna(described["description"])
        )
        self.tables = {name: read_table(self.results / f"{name}.tsv") for name in ("records", *self.page["tables"])}
        self.records = self.tables["records"]
        self.used = self.records[self.records["excluded"].isna()]
        self.questions = self._questions()
        self.title = f"{self.page['title']} in your cohort “{self.name.removesuffix(f'-{self.study}')}”"

    def findings(self) -> list[str]:
        """A paragraph for each question; for a study that trains nothing, for each headline statement."""
        if self.questions:
            return [
                question.finding(self.text["rule"]) + " The cohort is too small to tell." * question.is_too_small()
                for question in self.questions
            ]
        rows = self.scored()
        found = [f"{row.description}: {estimate(row)}, in {row.subjects} patients." for row in rows.itertuples()]
        return found or ["No claim of the paper applies to these labels; the features are measured all the same."]

    def scored(self) -> pd.DataFrame:
        """The rows of claims.tsv that the findings rest on."""
        if self.questions:
            return pd.DataFrame([question.row for question in self.questions])
        rows = self.whole.described.query("method == 'paper'")
        return rows[rows["headline"] == "yes"] if (rows["headline"] == "yes").any() else rows

    def comparison(self) -> pd.DataFrame:
        """A row for each mark of the opening figure."""
        rows = []
        described = self.whole.described.query("method in ('paper', 'rule', 'best')")
        for claim in (*self.scored()["claim"], *self.text.get("also", [])):
            own = described[described["claim"] == claim]
            for row in own.sort_values("protocol", ascending=False, kind="stable").itertuples():
                how = "unseen patients" if row.protocol == HELD_OUT else "the paper's protocol"
                names = {"paper": f"Paper's method, {how}", "rule": self.text["rule"], "best": f"Our best, {how}"}
                name = names[row.method] if self.questions else "Your cohort"
                rows.append({**row._asdict(), "name": name})
        return pd.DataFrame(rows)

    def scorecard(self) -> list[Block]:
        rows = self.comparison()
        if not len(rows):
            return []
        tests = {question.row.claim: question.shuffled for question in self.questions if question.shuffled is not None}
        shuffles = {claim: f"{test.shuffled_mean:.0%}, p = {test.p_value:.2g}" for claim, test in tests.items()}
        is_main = (rows["method"] == "paper") & (rows["protocol"] == HELD_OUT)
        table = pd.DataFrame(
            {
                "question": rows["description"] if rows["claim"].nunique() > 1 else None,
                "method": rows["name"] if self.questions else None,
                "score": [f"{percent(r.value)} ({100 * r.low:.0f}–{100 * r.high:.0f})" for r in rows.itertuples()],
                "patients": rows["subjects"],
                "chance": [f"{chance:.0%}" if pd.notna(chance) else None for chance in rows["chance"]],
                "shuffled": rows["claim"].map(shuffles).where(is_main),
                "published": rows["published"].where(rows["method"] == "paper"),
            }
        )
        caption = "Scores with their 95% intervals, in which patients are the sample."
        if self.questions:
            caption += (
                " The paper's protocol can flatter a method, so the score on unseen patients is the one to quote."
            )
            caption += "" if shuffles else " No shuffle test was run."
        return table_block(table, caption)

    def head_count(self) -> str:
        sizes = self.used.groupby("label")["subject"].nunique()
        classes = "; ".join(f"{size} {label}" for label, size in sizes.items()) if 0 < len(sizes) <= 10 else ""
        patients = f"{self.used['subject'].nunique()} patients" + f" ({classes})" * bool(classes)
        return f"{len(self.used)} of {len(self.records)} recordings were used, from {patients}."

    def exclusions(self) -> list[Block]:
        who = ["record", "subject", "label"]
        excluded = self.records.dropna(subset="excluded").rename(columns={"excluded": "why"})
        blocks = table_block(excluded[[*who, "why"]], "Excluded from every score.")
        for name, entry in self.page["tables"].items():
            blocks += table_block(self.tables[name], entry["caption"]) if entry.get("excludes") else []
        noted = self.used.dropna(subset="notes")[[*who, "notes"]]
        return blocks + table_block(noted, f"Used, with a note: {len(noted)}.", folded=len(noted) > 5)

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
            if row.record in said:
                site = (row.site if isinstance(row.site, str) else row.predicted).replace("_", " ")
                doubts = f", with a doubt: {row.doubts}" if isinstance(row.doubts, str) else ""
                said[row.record] += f" {self.text['rule']} says {site}{doubts}."
        return said

    def sizes(self) -> list[str]:
        if self.questions:
            return [question.size_verdict() for question in self.questions]
        widths = (self.scored()["high"] - self.scored()["low"]).dropna()
        if not len(widths):
            return ["Nothing was scored, so there is no interval to judge by."]
        return [
            f"The widest interval above spans {100 * widths.max():.0f} points. Four times the patients would halve it."
        ]

    def details(self) -> list[Block]:
        """All that the replication report shows of a cohort."""
        return [block for section in self.whole.sections()[:1] for part in section.parts.values() for block in part]

    def methods(self) -> str:
        software = ", ".join(f"{name} {self.versions[name]}" for name in _CITED)
        sentences = [self.head_count(), "They were analysed by the method of [1], as implemented in ecgrepro [2]."]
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
            if first.shuffled is not None:
                sentences.append(f"The procedure was repeated on {first.shuffled.shuffles:.0f} shuffles of the labels.")
            if first.rule is not None and "rule_citation" in self.text:
                sentences.append(
                    f"{self.text['rule']} [3] was applied to automatic measurements of the same recordings."
                )
        sentences.append("Intervals are 95%, with patients as the sample (Wilson's, or a bootstrap for rank measures).")
        return " ".join([*sentences, f"Software: {software}; random seed {self.seed}."])

    def citations(self) -> list[str]:
        ours = f"{_OUR_CITATION}, version {self.versions['ecgrepro']}."
        has_rule = "rule_citation" in self.text and any(question.rule is not None for question in self.questions)
        return [self.page["paper"], ours, *([self.text["rule_citation"]] if has_rule else [])]

    def links(self) -> list[tuple[Path, str]]:
        """Each file's path from the report, and what it holds."""
        files = [(next(self.results.glob(f"{name}.tsv*")), text) for name, text in SHARED_TABLES.items()]
        if "rule" in self.tables:
            files.append((self.results / "rule.tsv", self.page["tables"]["rule"]["caption"]))
        files.append((self.results.parents[1] / "provenance.json", "Every setting, version and input's digest."))
        return [(Path(os.path.relpath(path, self.folder)), text) for path, text in files]

    def _questions(self) -> list[Question]:
        """The headline claims that kept their held-out predictions; failing those, the first claim that did."""
        predictions, repeats = (
            read_table(self.results / f"{name}.tsv").reindex(columns=columns).loc[lambda t: t["protocol"] == HELD_OUT]
            for name, columns in (("predictions", None), ("repeats", CLAIM_COLUMNS))
        )
        # The paper's method answers the questions, unless the config has switched it off.
        method = "paper" if "paper" in set(predictions["method"]) else "best"
        predictions = predictions[predictions["method"] == method]
        held_out = self.whole.described[self.whole.described["protocol"] == HELD_OUT]
        rows = held_out[(held_out["method"] == method) & held_out["claim"].isin(predictions["claim"])]
        rows = rows[rows["headline"] == "yes"] if (rows["headline"] == "yes").any() else rows[:1]
        rules = {row.claim: row for row in held_out[held_out["method"] == "rule"].itertuples(index=False)}
        return [
            Question(
                row,
                predictions[predictions["claim"] == row.claim],
                rules.get(row.claim),
                self._shuffled(row),
                repeats[repeats["claim"] == row.claim],
            )
            for row in rows.itertuples(index=False)
        ]

    def _shuffled(self, claim: Row) -> Row | None:
        for table in self.tables.values():
            if set(table) >= _SHUFFLE_COLUMNS:
                is_own = (table["protocol"] == HELD_OUT) & (table.get("claim", claim.claim) == claim.claim)
                return next(table[is_own].itertuples(), None)
        return None
