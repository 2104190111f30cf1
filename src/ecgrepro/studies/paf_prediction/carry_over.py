"""Whether the models carry over: to ltafdb's patients, and to the 2001 challenge's test set."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import EXTERNAL, HELD_OUT, Claim, Protocol, Task
from ecgrepro.evaluation.intervals import Estimate, proportion
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.models.stored import Stored
from ecgrepro.studies.paf_prediction.alarms import AS_IT_STANDS, alarm_summary, applied, in_order, with_alarms
from ecgrepro.studies.paf_prediction.claims import last_sample, tasks
from ecgrepro.studies.paf_prediction.holter import LONG, SHORT, SLIDE
from ecgrepro.studies.paf_prediction.methods import best
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

ONSET = best.CLASSES[1]
# A window of the slide over a whole record has no label.
WINDOWS = Task(
    "windows",
    {best.CLASSES[0]: ("normal", "distant", ""), ONSET: (ONSET,)},
    unit="row",
    metric="auc",
    details=("position", "use", "early", "end"),
)
_ANSWER = ["record", "subject", "label", "predicted", "score"]


def challenge_claims(rows: pd.DataFrame, classifiers: Mapping[str, Stored]) -> Iterator[Claim]:
    """Yield event 1, who has PAF, and event 2, which of a patient's two records precedes an episode."""
    _, _, who, which, _ = tasks(EvaluationSettings())
    for name, model in classifiers.items():
        own = part_named(rows, model["part"]).assign(split="test")
        # The paper's model says "PAF" of either record, and ours says "near" of one at most.
        method = replace(applied(name, own, model), pool="mean" if name == "paper" else "max")
        claim = partial(Claim, method=method, protocol=AS_IT_STANDS, ranked=True)
        yield claim("event_1", who, reading=lambda table: table[["subject", "label", "score", "predicted"]])
        yield claim("event_2", which, reading=lambda table: table.assign(label=table["given"], repeat=0))


def shortcut_claim(rows: pd.DataFrame, afpdb: pd.DataFrame) -> Claim:
    """Return event 1 by the last sample alone, as learned from afpdb's learning set."""
    _, _, who, _, _ = tasks(EvaluationSettings())
    both = pd.concat([afpdb.assign(split="train"), rows.assign(split="test")], ignore_index=True)
    return Claim("event_1", who, last_sample(both), replace(who.protocol, name=EXTERNAL), ranked=True)


def events_table(findings: Findings) -> pd.DataFrame:
    """Return each score as the challenge gave it, as a count."""
    claims = findings.claims_table()
    counts = claims.assign(right=claims["value"] * claims["subjects"]).rename(columns={"subjects": "out_of"})
    return counts[["claim", "method", "right", "out_of"]]


def with_performance(model: Stored, claims: pd.DataFrame) -> Stored:
    """Return the model, with how it did in the event that asks its own question."""
    if model["classifier"] is None:
        return model
    found = claims.set_index(["claim", "method"])["finding"]
    if model["method"] == "paper":
        return model | {"performance": f"Telling who has PAF, in the 2001 test set: {found['event_1', 'paper']}"}
    lead = "Telling which of a patient's two records precedes AF, in the 2001 test set"
    from_times = model["classifier"]["from_times"] | {"performance": f"{lead}: {found['event_2', 'best_from_times']}"}
    classifier = model["classifier"] | {"from_times": from_times}
    return model | {"classifier": classifier, "performance": f"{lead}: {found['event_2', 'best']}"}


def holter_claims(
    rows: pd.DataFrame, afpdb: pd.DataFrame, frozen: Mapping[str, Stored], settings: EvaluationSettings
) -> Iterator[Claim]:
    """Yield the claims on the Holter windows. `frozen` has the classifiers that afpdb alone trained.

    Our method is also trained on everything but the tested patients.
    """
    windows = rows[rows["use"].isin([LONG, SHORT, SLIDE])]
    windows = windows.assign(part="times", split="test", position=range(len(windows)))
    scored = [(applied(name, windows, model), AS_IT_STANDS) for name, model in frozen.items()]
    everything = pd.concat([windows, pooled_rows(windows, afpdb)], ignore_index=True)
    dealt = Protocol(HELD_OUT, "folds", best.OUTER_FOLDS, test_set="dealt")
    contrasts = {
        "holter_auc": partial(_against, "distant"),
        **{f"holter_auc_{m:g}min_early": partial(_against, "distant", early=m) for m in settings.holter.early_minutes},
        "holter_auc_short": partial(_against, "distant", use=SHORT),
        "holter_vs_normal_auc": partial(_against, "normal"),
    }
    for method, protocol in [*scored, (best.method(WINDOWS, everything, settings), dealt)]:
        claim = partial(Claim, task=WINDOWS, method=method, protocol=protocol)
        yield claim(WINDOWS.name, reading=in_order, in_claims=False, in_predictions=False)
        within = claim("holter_paired", metric="paired_accuracy", reading=contrasts["holter_auc"], measure=_all_pairs)
        yield replace(within, in_predictions=False)
        yield from (claim(name, reading=reading) for name, reading in contrasts.items())


def holter_tables(
    findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """Return the tables of alarms and of windows, and every answer of the slide."""
    summaries, slides = [], []
    for (name, method, protocol), table in findings.predictions.items():
        if name == WINDOWS.name:
            slide = with_alarms(table[table["use"] == SLIDE], rows[rows["use"] == "episode"], settings.holter)
            healthy = table.query("label == 'normal' and use == @LONG")["score"]
            summaries.append({"method": method, "protocol": protocol, **alarm_summary(slide, healthy, settings.holter)})
            slides.append(slide.assign(method=method, protocol=protocol))
    counts = _cut_windows(rows).groupby(["use", "label"])["subject"].agg(windows="size", patients="nunique")
    windows = counts.reset_index().rename(columns={"use": "clear_time"})
    return {"alarms": pd.DataFrame(summaries), "windows": windows}, pd.concat(slides)


def pooled_rows(windows: pd.DataFrame, afpdb: pd.DataFrame) -> pd.DataFrame:
    """Return all that there is to learn from: afpdb's learning set, and the windows of ltafdb and nsr2db."""
    cut, learning = _cut_windows(windows), part_named(afpdb, "times").drop_duplicates("recording")
    return pd.concat([cut.assign(part="times", split="", recording=cut["record"]), learning], ignore_index=True)


def _cut_windows(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["use"].isin([LONG, SHORT]) & (rows["early"] == 0)]


def _against(other: str, predictions: pd.DataFrame, use: str = LONG, early: float = 0) -> pd.DataFrame:
    """Return the windows before an onset, and those labelled `other`. Distant ones are from the same patients."""
    own = in_order(predictions[predictions["use"] == use])
    own = own[(own["label"] == other) | ((own["label"] == ONSET) & (own["early"] == early))]
    both = own[own.groupby("subject")["label"].transform("nunique") == 2]
    return (own if other == "normal" else both)[_ANSWER]


def _all_pairs(within: pd.DataFrame) -> Estimate:
    """Return how often a patient's window before an onset outscores a distant one. Each patient counts alike."""
    pairs = within[within["label"] == ONSET].merge(within[within["label"] != ONSET], on="subject")
    is_in_order = (1 + np.sign(pairs["score_x"] - pairs["score_y"])) / 2
    return proportion(is_in_order, pairs["subject"], 1 / pairs.groupby("subject")["subject"].transform("size"))
