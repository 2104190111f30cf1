"""The labels, and what a cohort must hold."""

from collections.abc import Callable
from typing import Any

from ecgrepro.studies._declarations import Cohorts, Scoring, Steps
from ecgrepro.studies.paf_prediction.settings import (
    EvaluationSettings,
    FeatureSettings,
    FilterSettings,
    SegmentSettings,
)
from ecgrepro.studies.study import INDEPENDENT, Control, Study


def _steps() -> Steps:
    from ecgrepro.studies.paf_prediction.features import _STEPS

    return _STEPS


def _sources() -> Cohorts:
    from ecgrepro.studies.paf_prediction.cohorts import _COHORTS

    return _COHORTS


def _scoring() -> Scoring:
    from ecgrepro.studies.paf_prediction._scoring import SCORING

    return SCORING


def _explain() -> Callable[..., Any]:
    from ecgrepro.studies.paf_prediction._explain import explain

    return explain


def _premises() -> Callable[..., list[Any]]:
    from ecgrepro.studies.paf_prediction._premises import doubts

    return doubts


STUDY = Study(
    "paf_prediction",
    {"normal": ("n", "control"), "distant": (), "pre-onset": ("preonset",), "paf": ("p",)},
    least_seconds=240,
    methods=("paper", "best"),
    cohorts={"afpdb": "paper", "afpdb_test": INDEPENDENT, "ltafdb_onsets": INDEPENDENT},
    simulated_patients=20,
    spared={"minutes": [5]},
    further={name: {"features.minutes": [5]} for name in ("afpdb_test", "ltafdb_onsets")},
    departures={
        "cleaned": {"features.methods": ["paper"], "features.ectopic": "remove"},
        "whole_windows": {
            "features.methods": ["paper"],
            "features.minutes": [5],
            "features.entropy_piece_seconds": None,
            "features.entropy_m": [2],
            "features.entropy_r": [0.2],
        },
    },
    first_format={"ectopy": "rule", "skip_bad": False},
    takes_beats=True,
    controls={"paper": Control("5% premature atrial beats before an onset, and none in normal subjects", 30)},
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    steps=_steps,
    sources=_sources,
    scoring=_scoring,
    explain=_explain,
    premises=_premises,
    meanings={
        "normal": "the rhythm is like that of people without AF",
        "paf": "the rhythm is like that of people with paroxysmal AF",
        "pre-onset": "an episode of AF may be about to start",
        "not pre-onset": "no sign that an episode of AF is about to start",
        "distant": "no sign that an episode of AF is about to start",
    },
)
