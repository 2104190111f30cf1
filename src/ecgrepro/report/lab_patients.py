"""A cohort's patients in its report: how many were left out at each step and why, and a row for each."""

import re
from collections.abc import Mapping

import pandas as pd

from ecgrepro.report.questions import Question, one_answer_each

PREMISES, PREPARING, MEASURING = "Premises of the method", "Preparing the signal", "Measuring the features"
_PREMISE = re.compile(r"^fails a premise of the method \((.*)\); --keep-unfit.*")
WRONG = " (wrong)"
_NOT_ASKED = "–"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def flow(records: pd.DataFrame, questions: list[Question]) -> pd.DataFrame:
    """Return how many patients and recordings each step leaves out, and how many remain.

    `records` is records.tsv with the `step` that excluded each. A patient is left out with the last of their
    recordings. Every question starts from the recordings that were measured.
    """

    def row(step: str, before: pd.DataFrame, reasons: pd.Series) -> dict[str, str | int]:
        lost, after = before.loc[reasons.index], before.drop(reasons.index)
        gone = lost[~lost["subject"].isin(after["subject"])].drop_duplicates("subject")
        patients = reasons[gone.index].value_counts()
        why = "; ".join(
            f"{cause} ({counted(patients.get(cause, 0), 'patient')}, {counted(count, 'recording')})"
            for cause, count in reasons.value_counts(sort=False).items()
        )
        return {
            "step": step,
            "patients left out": len(gone),
            "patients remaining": after["subject"].nunique(),
            "recordings left out": len(lost),
            "recordings remaining": len(after),
            "why": why,
        }

    rows = [row("Listed in the table", records, pd.Series(dtype=str))]
    for step in (PREMISES, PREPARING, MEASURING):
        lost = records[records["step"] == step]
        rows.append(row(step, records, lost["excluded"].map(_cause)))
        records = records.drop(lost.index)
    for question in questions:
        rows.append(row(f"Scoring: {question.row.description}", records, _why_unscored(records, question)))
    return pd.DataFrame(rows)


def patient_rows(records: pd.DataFrame, answers: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    """Return a row for each patient. `answers` has a further column's cells by record, under its heading."""
    rows = []
    for subject, own in records.groupby("subject", sort=False):
        labels = own["label"].fillna("").str.replace("_", " ")
        row = {"patient": subject, "recordings": ", ".join(own["record"]), "label": ", ".join(labels)}
        for heading, cells in answers.items():
            given = [cells.get(record, _NOT_ASKED) for record in own["record"]]
            row[heading] = ", ".join(given) if set(given) != {_NOT_ASKED} else ""
        lost = own.dropna(subset="excluded")
        row["left out"] = "; ".join(
            f"{each.record}: " * (len(own) > 1) + _cause(each.excluded) for each in lost.itertuples()
        )
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "").any()]


def marked_answers(predictions: pd.DataFrame, records: pd.DataFrame) -> dict[str, str]:
    """Return each record's answer, and mark those that are wrong. An answer for a patient stands for all of theirs."""
    if predictions.reindex(columns=["record"])["record"].isna().any():
        used = records.loc[records["excluded"].isna(), ["record", "subject"]]
        answers = one_answer_each(predictions, "subject").merge(used, on="subject")
    else:
        answers = one_answer_each(predictions, "record")
    return {
        row.record: row.predicted.replace("_", " ") + WRONG * (row.predicted != row.label)
        for row in answers.itertuples()
    }


def _cause(reason: str) -> str:
    """Return a reason's first clause without its measurements, so that like reasons are counted together."""
    bare = re.sub(r" ?\([^()]*\)", "", _PREMISE.sub(r"\1", reason))
    return re.split(r"[:;] |, (?:which|so|as) ", bare)[0]


def _why_unscored(records: pd.DataFrame, question: Question) -> pd.Series:
    is_scored = records["record"].isin(question.by_record["record"])
    scored, others = records[is_scored], records[~is_scored]
    why = pd.Series("a copy of another recording, or of no use to this method", others.index)
    why = why.mask(~others["split"].isin(scored["split"]), "in another split")
    why = why.mask((others["split"] == "train") & ~scored["split"].eq("train").any(), "only learned from")
    return why.mask(~others["label"].isin(scored["label"]), "a label that the question is not about")
