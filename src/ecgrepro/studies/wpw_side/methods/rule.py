"""EASY-WPW (El Hamriti and others, Europace 2023), which needs no training. See docs/rules.md."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ecgrepro.errors import warn
from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.measurement import RATE, Measurement
from ecgrepro.studies.answers import rule_method
from ecgrepro.studies.rows import part_named
from ecgrepro.studies.wpw_side.beats import DELTA_LEADS, INDISTINCT_MV, LEAD_CHOICES, MEASURES
from ecgrepro.studies.wpw_side.delta_wave import delta_measures, pre_excited_beats
from ecgrepro.studies.wpw_side.filter import filter_record
from ecgrepro.studies.wpw_side.segment import noise_fault
from ecgrepro.studies.wpw_side.settings import EvaluationSettings, FilterSettings

# The site, by the lead with the most positive delta wave.
_LEFT = {"II": "posterolateral", "III": "anterolateral", "aVR": "posterolateral", "aVL": "posteroseptal"}
_RIGHT_BY_V3 = {"II": "anteroseptal", "III": "anteroseptal", "aVR": "posteroseptal", "aVL": "posteroseptal"}
_RIGHT_AFTER_V3 = {"II": "anterolateral", "III": "anteroseptal", "aVR": "posteroseptal", "aVL": "posterolateral"}
# The textbook's 120 and 110 ms, each with 10 ms for the error of a boundary.
LONGEST_PR_MS, SHORTEST_QRS_MS = 130, 100
# Pre-excitation adds to the QRS what it takes from the PR. Three in four ordinary ECGs have a PR over this.
LONGEST_PR_UNDER_QRS_MS = 150
_NEARLY_BALANCED = 0.1


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    return rule_method(part_named(rows, "beat"), MEASURES, decide)


def apply_rule(record: Record, entry: Entry) -> dict[str, str | float]:
    """The side as `label`, a `score` that is higher for left, the finer `site`, and the measurements."""
    usual, read = pre_excited_beats(record, entry)
    measures = delta_measures(usual, read)
    for doubt in filter(None, [_noise_fault(read), *doubts(measures)]):
        warn(f"{entry.file}: {doubt}" if entry.file else doubt)
    return decide(measures)


def decide(measures: Mapping[str, float]) -> dict[str, str | float]:
    score = _v1_balance(measures)
    side = "left" if score > 0 else "right"
    heights = {lead: measures[name] for lead, name in DELTA_LEADS.items() if np.isfinite(measures[name])}
    lead = max(heights, key=heights.__getitem__, default="")
    if lead and heights[lead] < INDISTINCT_MV and "lead_by_qrs" in measures:
        lead = list(DELTA_LEADS)[int(measures["lead_by_qrs"])]
    answer: dict[str, str | float] = {
        "label": side,
        "score": score,
        "site": _site(measures, lead) if lead else "",
        "most_positive_delta": lead,
    }
    return answer | {name: measures[name] for name in MEASURES}


def doubts(measures: Mapping[str, float]) -> list[str]:
    pr, qrs = measures["pr_ms"], measures["qrs_ms"]
    found = []
    if measures.get("other_shape"):
        found.append("the rule read beats of another shape than the usual ones, which pr_ms and qrs_ms describe")
    elif pr > np.clip(qrs, LONGEST_PR_MS, LONGEST_PR_UNDER_QRS_MS) or qrs < SHORTEST_QRS_MS:
        intervals = f"PR {pr:.0f} ms, " * bool(np.isfinite(pr)) + f"QRS {qrs:.0f} ms"
        found.append(f"no clear pre-excitation ({intervals}), which the rule assumes")
    elif np.isnan(pr):
        found.append("no P wave was found, so pre-excitation is not confirmed")
    if abs(_v1_balance(measures)) < _NEARLY_BALANCED:
        found.append("R and S are nearly equal in V1, so the side is uncertain")
    if np.isnan(measures[DELTA_LEADS["II"]]):
        found.append("without limb leads the rule gives a side but no site")
    elif "lead_by_qrs" in measures:
        others = {_site(measures, list(DELTA_LEADS)[int(measures[name])]) for name in LEAD_CHOICES[1:]}
        if others := others - {str(decide(measures)["site"])}:
            found.append(f"the site is unstable: moving the QRS onset by 10 ms gives {' or '.join(sorted(others))}")
    return found


def _noise_fault(read: Measurement) -> str:
    """Hold the middle one of the beats that were read to the paper's gate on noise."""
    settings, peak = FilterSettings(rate=RATE), int(read.beats["r_peak"].iloc[len(read.beats) // 2])
    filtered = filter_record(read.strip.record, Entry("", ""), settings)
    span = max(0, peak - round(0.2 * RATE)), min(peak + round(0.35 * RATE), len(filtered.signal.signal))
    return noise_fault(filtered, span, settings)


def _site(measures: Mapping[str, float], lead: str) -> str:
    if _v1_balance(measures) > 0:
        return f"left_{_LEFT[lead]}"
    return f"right_{(_RIGHT_BY_V3 if measures['qrs_transition'] <= 3 else _RIGHT_AFTER_V3)[lead]}"


def _v1_balance(measures: Mapping[str, float]) -> float:
    r, s = measures["v1_r_mv"], measures["v1_s_mv"]
    return (r - s) / (r + s) if r + s else 0.0
