"""Alarms from a model that watches a whole Holter record: onsets warned of, against false alarms."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import EXTERNAL, HELD_OUT, Claim, Method, Protocol, Task, own_classes
from ecgrepro.evaluation.intervals import proportion
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.features.timing import NAMES, running_features
from ecgrepro.models.classifiers import Rule, Scaled
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import RidgeLogistic
from ecgrepro.studies.paf_prediction.filter import ANALYSED_SECONDS
from ecgrepro.studies.paf_prediction.holter import read_holter
from ecgrepro.studies.paf_prediction.segment import WINDOW_SECONDS
from ecgrepro.studies.paf_prediction.settings import HolterSettings

AS_IT_STANDS = Protocol(EXTERNAL, "none")
INPUTS = [name for name in NAMES if not name.startswith("rr_")]
_FALSE_A_DAY = (1, 2, 5, 10, 15, 20, 30)
_WATCH = Task("watch", own_classes(["quiet", "onset near"]), unit="row", details=("position", "end", "onset"))
_STRENGTH, _FOLDS = 0.001, 5  # neighbouring rows nearly repeat each other, so each counts for little
_LEVELS = 1 - np.geomspace(0.0001, 0.9, 90)  # the thresholds that are tried, as quantiles of the scores


def with_alarms(slide: pd.DataFrame, episodes: pd.DataFrame, settings: HolterSettings) -> pd.DataFrame:
    """`slide` has subject, end and score. Each patient's threshold is set on the others.

    `onset` is that of the next episode, if it starts within the horizon.
    """
    onsets = episodes[["subject", "start"]].rename(columns={"start": "onset"}).sort_values("onset")
    horizon = 60.0 * settings.alarm_horizon_minutes
    table = pd.merge_asof(
        slide.sort_values("end", kind="stable"),
        onsets,
        left_on="end",
        right_on="onset",
        by="subject",
        direction="forward",
        tolerance=horizon,
    )
    quiet = table[table["onset"].isna()]
    thresholds = {
        subject: quiet.loc[quiet["subject"] != subject, "score"].quantile(settings.alarm_specificity)
        for subject in table["subject"].unique()
    }
    table["threshold"] = table["subject"].map(thresholds)
    return table.assign(alarm=table["score"] > table["threshold"])


def alarm_summary(table: pd.DataFrame, healthy_scores: pd.Series, settings: HolterSettings) -> dict[str, float]:
    """Of the onsets before which the model was asked at all. A random alarm fires as often as the model's."""
    a_day, near = 1440 / settings.alarm_step_minutes, table.dropna(subset="onset")
    own_rate = table.groupby("subject")["alarm"].mean()
    onsets = near.groupby(["subject", "onset"])["alarm"].agg(warned="any", asked="size").reset_index()
    warned = proportion(onsets["warned"], onsets["subject"])
    first_alarms = near[near["alarm"]].groupby(["subject", "onset"])["end"].min().reset_index()
    return {
        "onsets": len(onsets),
        "patients": warned.subjects,
        "warned": warned.value,
        "warned_low": warned.low,
        "warned_high": warned.high,
        "warned_at_random": float(np.mean(1 - (1 - table["alarm"].mean()) ** onsets["asked"])),
        "warned_at_each_patients_rate": float(np.mean(1 - (1 - onsets["subject"].map(own_rate)) ** onsets["asked"])),
        "median_warning_minutes": (first_alarms["onset"] - first_alarms["end"]).median() / 60,
        "false_alarms_a_day": a_day * (table["alarm"] & table["onset"].isna()).mean(),
        "false_alarms_a_day_without_af": a_day * (healthy_scores > table["threshold"].median()).mean(),
    }


def applied(name: str, rows: pd.DataFrame, model: Stored) -> Method:
    """Return the method that applies a stored model to these rows."""
    return Method(name, rows, model["inputs"], Rule.from_stored(model))


def in_order(predictions: pd.DataFrame) -> pd.DataFrame:
    """Return the answers in the order of their `position`, with the labels that the rows came with."""
    return predictions.assign(label=predictions["given"]).sort_values("position")


def watched_rows(path: Path, settings: HolterSettings) -> pd.DataFrame:
    """Return the features at each moment when the model is asked, with the next `onset` that it could warn of."""
    holter = read_holter(path, settings)
    ends = np.arange(holter.beats.times[0] + WINDOW_SECONDS, holter.beats.seconds, settings.watch_step_seconds)
    ends = ends[holter.is_clear(ends - WINDOW_SECONDS, ends)]
    burst = np.searchsorted(holter.bursts[:, 1], ends)
    starts = np.maximum(np.r_[0, holter.bursts[:, 1]][burst], ends - ANALYSED_SECONDS)
    onsets = np.r_[holter.onsets(WINDOW_SECONDS + settings.watch_step_seconds), np.inf]
    rows = pd.DataFrame(running_features(holter.beats.times, starts, ends))
    return rows.assign(subject=holter.name, end=ends, onset=onsets[np.searchsorted(onsets, ends)]).dropna()


def watch_claims(rows: pd.DataFrame, frozen: Stored | None, minutes: float) -> Iterator[Claim]:
    """Yield the answers at each moment of the `frozen` model, and of one that is trained for this horizon."""
    is_near = rows["onset"] - rows["end"] <= 60 * minutes
    rows = rows.assign(label=np.take(_WATCH.classes, is_near), split="", position=range(len(rows)))
    scored = [(applied("best", rows, frozen), AS_IT_STANDS)] if frozen else []
    trained = Method("trained for alarms", rows, INPUTS, Scaled(RidgeLogistic(_STRENGTH)))
    for method, protocol in [*scored, (trained, Protocol(HELD_OUT, "folds", _FOLDS))]:
        yield Claim(_WATCH.name, _WATCH, method, protocol, reading=in_order, in_claims=False)


def curves_at(minutes: float, findings: Findings, settings: HolterSettings) -> pd.DataFrame:
    """Return the curve of each of one horizon's claims."""
    curves = []
    for (_, method, protocol), table in findings.predictions.items():
        table = table.assign(is_near=table["label"] == _WATCH.positive, score=table["score"].round(6))
        points = curve(table, 60 * minutes, settings.watch_step_seconds)
        curves += [{"method": method, "protocol": protocol, "horizon_minutes": minutes} | point for point in points]
    return pd.DataFrame(curves)


def curve(rows: pd.DataFrame, horizon: float, step: float) -> list[dict[str, float]]:
    """Return a point for each rate of false alarms. Each patient's threshold gives that rate on the other patients.

    A random alarm warns of an onset as often as it is sounding, so its share is the share of time under warning.
    """
    thresholds = rows["score"].quantile(_LEVELS).to_numpy()
    patients = [own for _, own in rows.groupby("subject")]
    counts = np.array([[_outcomes(own, threshold, horizon) for threshold in thresholds] for own in _arrays(patients)])
    asked, onsets = np.array([(len(own), own.loc[own["is_near"], "onset"].nunique()) for own in patients]).T
    days = asked * step / 86400
    others = (counts[..., 0].sum(axis=0) - counts[..., 0]) / (days.sum() - days)[:, None]
    points = []
    for allowed in (rate for rate in _FALSE_A_DAY if rate <= others.max(axis=1).min()):
        chosen = np.maximum((np.maximum.accumulate(others, axis=1) <= allowed).sum(axis=1) - 1, 0)
        false, warned, sounding = counts[np.arange(len(patients)), chosen].T
        share = proportion((warned / onsets.clip(1)).repeat(onsets), np.arange(len(patients)).repeat(onsets))
        points.append(
            {
                "allowed_a_day": allowed,
                "false_alarms_a_day": false.sum() / days.sum(),
                "onsets": onsets.sum(),
                "patients": share.subjects,
                "warned": share.value,
                "warned_low": share.low,
                "warned_high": share.high,
                "warned_at_random": sounding.sum() / asked.sum(),
                "warned_at_each_patients_rate": (sounding / asked) @ onsets / onsets.sum(),
            }
        )
    return points


def _arrays(patients: list[pd.DataFrame]) -> list[np.ndarray]:
    return [own[["end", "onset", "score"]].to_numpy().T for own in patients]


def _outcomes(patient: np.ndarray, threshold: float, horizon: float) -> tuple[int, int, int]:
    """Count a patient's false alarms, onsets warned of, and moments under warning.

    An alarm warns for `horizon` seconds, and no other sounds in that time. It is true if an onset falls within it.
    """
    ends, onsets, scores = patient
    high, alarms, at = np.flatnonzero(scores > threshold), [], 0
    following = np.searchsorted(ends[high], ends[high] + horizon - 1e-6).tolist()
    while at < len(high):
        alarms.append(at)
        at = following[at]
    sounded = high[alarms]
    is_true = onsets[sounded] - ends[sounded] <= horizon
    under_warning = np.searchsorted(ends, ends[sounded] + horizon - 1e-6) - sounded
    return int((~is_true).sum()), len(set(onsets[sounded][is_true])), int(under_warning.sum())
