"""What a cohort must hold. Sides alone serve for stage 1."""

from collections.abc import Callable
from typing import Any

from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.studies._declarations import Cohorts, Scoring, Steps
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.fat_focus.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings
from ecgrepro.studies.study import SIDES, SIMULATED, Control, Study

_CONTROL = Control("the P waves of a tricuspid and of a left appendage focus", 48)


def _steps() -> Steps:
    from ecgrepro.studies.fat_focus.features import _STEPS

    return _STEPS


def _sources() -> Cohorts:
    from ecgrepro.studies.fat_focus.cohorts import _COHORTS

    return _COHORTS


def _scoring() -> Scoring:
    from ecgrepro.studies.fat_focus._scoring import SCORING

    return SCORING


def _rule() -> Callable[..., dict[str, str | float]]:
    from ecgrepro.studies.fat_focus.methods.rule import apply_rule

    return apply_rule


def _explain() -> Callable[..., Any]:
    from ecgrepro.studies.fat_focus._explain import explain

    return explain


def _premises() -> Callable[..., list[Any]]:
    from ecgrepro.studies.fat_focus._premises import doubts

    return doubts


STUDY = Study(
    "fat_focus",
    SITES | SIDES,
    least_seconds=3,
    methods=("paper", "best"),
    leads=INDEPENDENT,
    one_label_a_subject=True,
    cohorts={SIMULATED: SIMULATED, "bundle_branch": "stand-in"},
    simulated_patients=48,
    spared={"p_window": None},
    first_format={"skip_bad": False},
    controls={"best": _CONTROL, "paper": _CONTROL},
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    steps=_steps,
    sources=_sources,
    scoring=_scoring,
    explain=_explain,
    premises=_premises,
    meanings={side: f"the tachycardia starts in the {side} atrium" for side in SIDES}
    | {
        site: f"the tachycardia starts at the {site.replace('_', ' ').replace('his ', 'His ').replace('koch', 'Koch')}"
        for site in SITES
    },
    rule=_rule,
    takes_p_marks=True,
)
