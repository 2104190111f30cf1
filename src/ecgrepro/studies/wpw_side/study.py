"""The labels, and what a cohort must hold."""

from collections.abc import Callable
from typing import Any

from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.studies._declarations import Cohorts, Scoring, Steps
from ecgrepro.studies.study import INDEPENDENT, SIDES, SIMULATED, Control, Study
from ecgrepro.studies.wpw_side.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings

_PATHWAYS = "the delta waves of left lateral and of right posteroseptal pathways"
_ALIKE = "the same pathways, in patients who vary a quarter as much as usual"


def _steps() -> Steps:
    from ecgrepro.studies.wpw_side.features import _STEPS

    return _STEPS


def _sources() -> Cohorts:
    from ecgrepro.studies.wpw_side.cohorts import _COHORTS

    return _COHORTS


def _scoring() -> Scoring:
    from ecgrepro.studies.wpw_side._scoring import SCORING

    return SCORING


def _rule() -> Callable[..., dict[str, str | float]]:
    from ecgrepro.studies.wpw_side.methods.rule import apply_rule

    return apply_rule


def _explain() -> Callable[..., Any]:
    from ecgrepro.studies.wpw_side._explain import explain

    return explain


def _premises() -> Callable[..., list[Any]]:
    from ecgrepro.studies.wpw_side._premises import doubts

    return doubts


STUDY = Study(
    "wpw_side",
    SIDES,
    least_seconds=3,
    methods=("paper", "best"),
    leads=PRECORDIAL,
    one_label_a_subject=True,
    cohorts={
        SIMULATED: SIMULATED,
        "bundle_branch": "stand-in",
        "ptbxl_wpw": INDEPENDENT,
        "ptbxl_bundle_branch": "stand-in",
    },
    further={"ptbxl_bundle_branch": {"features.inputs": ["one_beat"], "features.redraws": 0}},
    simulated_patients=31,
    spared={"inputs": ["one_beat"], "redraws": 0},
    first_format={"skip_bad": False},
    controls={
        "paper": Control(_PATHWAYS, 32),
        "best": Control(_PATHWAYS, 32),
        "alike_patients": Control(_ALIKE, 32, "planted_alike"),
        "alike_patients_rate_0.8": Control(
            _ALIKE, 32, "planted_alike", {"features.recurrence_rate": 0.8, "features.normalise": True}
        ),
    },
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    steps=_steps,
    sources=_sources,
    scoring=_scoring,
    explain=_explain,
    premises=_premises,
    meanings={side: f"the accessory pathway is on the {side}" for side in SIDES},
    rule=_rule,
    takes_sites=True,
)
