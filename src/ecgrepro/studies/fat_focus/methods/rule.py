"""The P-wave algorithm of Kistler and others (JACC 2006), which needs no training. See docs/rules.md."""

from collections.abc import Mapping

import pandas as pd

from ecgrepro.errors import InputError, warn
from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.measurement import RATE
from ecgrepro.studies.answers import rule_method
from ecgrepro.studies.fat_focus.labels import SIDES
from ecgrepro.studies.fat_focus.p_wave import MEASURES, P_SOURCES, WHY_NO_P, p_measures, p_wave_for_rule
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

# Each end of the tree, with the nearest of this study's nine sites, and its atrium.
ENDS = {
    "crista terminalis": ("crista_terminalis", "right"),
    "tricuspid annulus": ("tricuspid_annulus", "right"),
    "tricuspid annulus or right appendage": ("tricuspid_annulus", "right"),
    "coronary sinus ostium or left septum": ("koch_triangle", "right"),
    "right septum or perinodal": ("his_area", "right"),
    "superior mitral annulus": ("mitral_annulus", "left"),
    "coronary sinus body": ("mitral_annulus", "left"),
    "left pulmonary veins or left appendage": ("left_pulmonary_veins", "left"),
    "right pulmonary veins": ("right_pulmonary_veins", "left"),
    "crista terminalis or right pulmonary veins": ("right_pulmonary_veins", "left"),
}
ISOELECTRIC_MV = 0.05  # half a small square
NOTCH_MV = 0.01
MINOR_SHARE = 0.25  # of V1's main deflection; a smaller part is flat
LEAST_GAP_MS = 10
HOW_TO_MARK = "If you can see one, mark it with --p-start and --p-end, or with p_start and p_end in the cohort table"
# By how much each height may be misread, in mV.
_SLACK = {"v1_peak_mv": 0.012, "v1_trough_mv": 0.012} | dict.fromkeys(
    ("v2_to_v4_mv", "inferior_mv", "avl_mv", "notch_mv"), 0.005
)


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    measured = part_named(rows, "polarity").drop(columns="beat", errors="ignore")
    return rule_method(measured, MEASURES, decide, names_sites=task.classes != SIDES)


def apply_rule(record: Record, entry: Entry, sinus: Record | None = None) -> dict[str, str | float]:
    """One of the nine sites as `label`, a `score` that is higher for left, the tree's own `site`, and measurements.

    Without a readable P wave, the label and the site are empty. `sinus` is the same patient in sinus rhythm, which one
    branch asks for.
    """
    measures = measured_p_wave(record, entry)
    for doubt in doubts(measures):
        warn(f"{entry.file}: {doubt}" if entry.file else doubt)
    return answer(measures, v1_shape(measured_p_wave(sinus, Entry("", ""))) if sinus else "")


def answer(measures: Mapping[str, float], sinus_v1: str = "") -> dict[str, str | float]:
    """Return what `decide` does, but with no label, site or side if there is no readable P wave."""
    withheld = () if is_answered(measures) else ("label", "site", "side")
    return decide(measures, sinus_v1) | dict.fromkeys(withheld, "")


def apply_rule_anyway(record: Record, entry: Entry) -> dict[str, str | float]:
    """Return what `apply_rule` does, with the tree followed even where there is no readable P wave."""
    return apply_rule(record, entry) | decide(measured_p_wave(record, entry))


def decide(measures: Mapping[str, float], sinus_v1: str = "") -> dict[str, str | float]:
    shape = v1_shape(measures)
    site = _follow_tree(shape, measures, sinus_v1)
    label, side = ENDS[site]
    # The tree gives no degree, so the size of the P wave in V1 stands for one.
    size = max(measures["v1_peak_mv"], -measures["v1_trough_mv"])
    found: dict[str, str | float] = {
        "label": label,
        "score": size if side == "left" else -size,
        "site": site,
        "side": side,
        "v1_shape": shape,
    }
    found |= {name: measures[name] for name in MEASURES} | {"p_ms": measures.get("rule_p_ms", measures["p_ms"])}
    return found | {"p_source": P_SOURCES[int(measures.get("p_source", 0))]}


def v1_shape(measures: Mapping[str, float]) -> str:
    up, down = measures["v1_peak_mv"], -measures["v1_trough_mv"]
    if up + down < ISOELECTRIC_MV:
        return "iso"
    if up < MINOR_SHARE * down:
        return "neg"
    if down < MINOR_SHARE * up:
        return "iso/pos" if measures["v1_opening_mv"] < MINOR_SHARE * up else "pos"
    return "pos/neg" if measures["v1_peak_ms"] < measures["v1_trough_ms"] else "neg/pos"


def doubts(measures: Mapping[str, float]) -> list[str]:
    return unreadable_doubts(measures) or _borderline(measures)


def _borderline(measures: Mapping[str, float]) -> list[str]:
    """Return a doubt if a slightly different reading of one height would lead to another site."""
    readings = [{**measures, name: measures[name] + sign * mv} for name, mv in _SLACK.items() for sign in (-1, 1)]
    site = decide(measures)["site"]
    if others := sorted({str(decide(reading)["site"]) for reading in readings} - {site}):
        return [f"the P wave is near a limit of the rule, so the site could also be: {', '.join(others)}"]
    if str(site).startswith("crista terminalis or"):
        return ["only the P wave in sinus rhythm can tell the crista terminalis from the right pulmonary veins"]
    return []


def is_answered(measures: Mapping[str, float]) -> bool:
    """Return whether there is a readable P wave, without which the rule gives no site."""
    return not unreadable_doubts(measures)


def unreadable_doubts(measures: Mapping[str, float]) -> list[str]:
    reasons = {
        WHY_NO_P[int(measures.get("why_no_p", 0))]: bool(measures.get("why_no_p")),
        f"one was found in {measures['p_found']:.0%} of the beats": measures["p_found"] < 0.5,
        f"it is under {ISOELECTRIC_MV:g} mV in every lead": measures["p_size_mv"] < ISOELECTRIC_MV,
        "it starts on the T wave, and the rule needs a flat stretch before it": measures["t_to_p_ms"] < LEAST_GAP_MS,
    }
    advice = "" if P_SOURCES[int(measures.get("p_source", 0))] == "marked" else f". {HOW_TO_MARK}"
    return [f"no readable P wave: {reason}{advice}" for reason, holds in reasons.items() if holds][:1]


def _follow_tree(shape: str, measures: Mapping[str, float], sinus_v1: str) -> str:
    is_negative_below = measures["inferior_mv"] < 0
    if shape == "pos/neg" or (shape == "neg" and measures["v2_to_v4_mv"] > 0):
        return "crista terminalis"
    if shape == "neg":
        return "tricuspid annulus" if is_negative_below else "tricuspid annulus or right appendage"
    if shape in ("neg/pos", "iso/pos"):
        return "superior mitral annulus" if measures["avl_mv"] < 0 else "coronary sinus ostium or left septum"
    if shape == "iso":
        return "right septum or perinodal"
    if measures["notch_mv"] >= NOTCH_MV:
        return "coronary sinus body" if is_negative_below else "left pulmonary veins or left appendage"
    return "right pulmonary veins" if sinus_v1 == "pos/neg" else "crista terminalis or right pulmonary veins"


def measured_p_wave(record: Record, entry: Entry) -> dict[str, float]:
    if (wave := p_wave_for_rule(record, entry)) is None:
        raise InputError("no trusted beat was found at which every lead has samples")
    return p_measures(wave, RATE)
