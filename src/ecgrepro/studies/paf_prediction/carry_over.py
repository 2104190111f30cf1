"""Whether the models carry over: to ltafdb's patients, and to the 2001 challenge's test set."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import EXTERNAL, HELD_OUT
from ecgrepro.evaluation.intervals import proportion
from ecgrepro.evaluation.predictions import Findings, with_scores
from ecgrepro.models.folds import Split
from ecgrepro.models.stored import Stored, score
from ecgrepro.studies.paf_prediction.alarms import alarm_summary, with_alarms
from ecgrepro.studies.paf_prediction.holter import LONG, SHORT, SLIDE
from ecgrepro.studies.paf_prediction.methods import best
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings

ONSET = best.CLASSES[1]


def scores_of(classifier: Stored, rows: pd.DataFrame) -> np.ndarray:
    return score(classifier, rows[classifier["inputs"]].to_numpy())


def pooled_rows(windows: pd.DataFrame, afpdb: pd.DataFrame) -> pd.DataFrame:
    """All that there is to learn from: afpdb's learning set, and the windows of ltafdb and nsr2db."""
    cut = windows[windows["use"].isin([LONG, SHORT]) & (windows["early"] == 0)]
    learning = afpdb[afpdb["part"] == "times"].drop_duplicates("recording")
    return pd.concat([cut.assign(part="times", split="", recording=cut["record"]), learning], ignore_index=True)


def on_holters(
    rows: pd.DataFrame, afpdb: pd.DataFrame, frozen: dict[str, Stored], settings: EvaluationSettings
) -> tuple[Findings, pd.DataFrame]:
    """The findings, and every answer of the slide. `frozen` has the classifiers that afpdb alone trained."""
    findings, windows = Findings(), rows[rows["use"].isin([LONG, SHORT, SLIDE])].reset_index(drop=True)
    scored = {(method, EXTERNAL): scores_of(classifier, windows) for method, classifier in frozen.items()}
    scored["best", HELD_OUT] = _held_out_scores(windows, pooled_rows(windows, afpdb), settings)
    summaries, slides = [], []
    for (method, protocol), scores in scored.items():
        table = with_scores(windows[["record", "subject", "label", "use", "early", "end"]], scores, best.CLASSES)
        _contrasts(findings, table, method, protocol, settings)
        slide = with_alarms(table[table["use"] == SLIDE], rows[rows["use"] == "episode"], settings.holter)
        healthy = table.query("label == 'normal' and use == @LONG")["score"]
        summaries.append({"method": method, "protocol": protocol, **alarm_summary(slide, healthy, settings.holter)})
        slides.append(slide.assign(method=method, protocol=protocol))
    counts = windows.query("use != @SLIDE and early == 0").groupby(["use", "label"])["subject"]
    findings.tables |= {
        "alarms": pd.DataFrame(summaries),
        "windows": counts.agg(windows="size", patients="nunique").reset_index().rename(columns={"use": "clear_time"}),
    }
    return findings, pd.concat(slides)


def on_challenge(rows: pd.DataFrame, classifiers: dict[str, Stored]) -> Findings:
    """Event 1: who has PAF, from two records each. Event 2: which of a patient's two records precedes an episode."""
    findings = Findings()
    for method, classifier in classifiers.items():
        own = rows[rows["part"] == classifier["part"]]
        table = with_scores(own[["record", "subject", "label"]], scores_of(classifier, own), best.CLASSES).assign(
            repeat=0
        )
        # The paper's model says "PAF" of either record, and ours says "near" of one at most.
        subjects = table.groupby("subject", as_index=False).agg(
            label=("label", "first"), score=("score", "mean" if method == "paper" else "max")
        )
        subjects["label"] = np.where(subjects["label"] == "normal", "normal", "paf")
        findings.add(
            "event_1", method, EXTERNAL, with_scores(subjects, subjects["score"].to_numpy(), ("normal", "paf"))
        )
        findings.add("event_2", method, EXTERNAL, table[table["label"] != "normal"], "paired_accuracy", ONSET)
    claims = findings.claims_table()
    counts = claims.assign(right=claims["value"] * claims["subjects"]).rename(columns={"subjects": "out_of"})
    findings.tables["events"] = counts[["claim", "method", "right", "out_of"]]
    return findings


def with_performance(model: Stored, claims: pd.DataFrame) -> Stored:
    """The model, with how it did in the event that asks its own question."""
    if model["classifier"] is None:
        return model
    found = claims.set_index(["claim", "method"])["finding"]
    if model["method"] == "paper":
        return model | {"performance": f"Telling who has PAF, in the 2001 test set: {found['event_1', 'paper']}"}
    lead = "Telling which of a patient's two records precedes AF, in the 2001 test set"
    from_times = model["classifier"]["from_times"] | {"performance": f"{lead}: {found['event_2', 'best_from_times']}"}
    classifier = model["classifier"] | {"from_times": from_times}
    return model | {"classifier": classifier, "performance": f"{lead}: {found['event_2', 'best']}"}


def _held_out_scores(windows: pd.DataFrame, learning: pd.DataFrame, settings: EvaluationSettings) -> np.ndarray:
    """Score every window by a design that was chosen and fitted without its patient."""
    everyone = pd.concat([windows.assign(part="times"), learning], ignore_index=True)
    everyone["label"] = everyone["label"].where(everyone["label"] == ONSET, best.CLASSES[0])
    everyone = everyone.assign(record=everyone.index, split="")

    def from_learning_to_windows(rows: pd.DataFrame) -> list[Split]:
        folds = Folds(best.OUTER_FOLDS, seed=settings.seed)(rows)
        return [s._replace(train=s.train[s.train >= len(windows)], test=s.test[s.test < len(windows)]) for s in folds]

    fit = best.METHOD.fit(settings, best.CLASSES)
    table = predict(fit, *best.METHOD.features(everyone), best.CLASSES, from_learning_to_windows)["model"]
    return table.sort_values("record")["score"].to_numpy()


def _contrasts(
    findings: Findings, table: pd.DataFrame, method: str, protocol: str, settings: EvaluationSettings
) -> None:
    def against(other: str, use: str = LONG, early: float = 0) -> pd.DataFrame:
        own = table[table["use"] == use]
        own = own[(own["label"] == other) | ((own["label"] == ONSET) & (own["early"] == early))]
        both = own[own.groupby("subject")["label"].transform("nunique") == 2]
        return (own if other == "normal" else both).drop(columns=["use", "early", "end"])

    within = against("distant")
    pairs = within[within["label"] == ONSET].merge(within[within["label"] != ONSET], on="subject")
    in_order = (1 + np.sign(pairs["score_x"] - pairs["score_y"])) / 2
    each_patient_alike = 1 / pairs.groupby("subject")["subject"].transform("size")
    estimate = proportion(in_order, pairs["subject"], each_patient_alike)
    findings.add_estimate("holter_paired", method, protocol, "paired_accuracy", estimate, 0.5)
    contrasts = {"holter_auc": within}
    contrasts |= {
        f"holter_auc_{early:g}min_early": against("distant", early=early) for early in settings.holter.early_minutes
    }
    contrasts |= {"holter_auc_short": against("distant", SHORT), "holter_vs_normal_auc": against("normal")}
    for claim, rows in contrasts.items():
        findings.add(claim, method, protocol, rows, "auc", ONSET)
