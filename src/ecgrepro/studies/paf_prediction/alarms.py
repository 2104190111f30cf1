"""What a clinician would ask of a model that watches a whole Holter record."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.intervals import proportion
from ecgrepro.studies.paf_prediction.settings import HolterSettings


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
