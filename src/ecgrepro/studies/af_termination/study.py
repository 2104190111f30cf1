"""The labels, and what a cohort must hold."""

from collections.abc import Callable
from typing import Any

from ecgrepro.studies._declarations import Cohorts, Scoring, Steps
from ecgrepro.studies.af_termination.settings import (
    EvaluationSettings,
    FeatureSettings,
    FilterSettings,
    SegmentSettings,
)
from ecgrepro.studies.study import Control, Study

# The paper's features of whole records, and nothing else.
_BARE = {
    "features.methods": ["paper"],
    "features.comparator": False,
    "features.outside_methods": False,
    "features.segment_seconds": None,
    "features.reservoirs": 1,
}


def _steps() -> Steps:
    from ecgrepro.studies.af_termination.features import _STEPS

    return _STEPS


def _sources() -> Cohorts:
    from ecgrepro.studies.af_termination.cohorts import _COHORTS

    return _COHORTS


def _scoring() -> Scoring:
    from ecgrepro.studies.af_termination._scoring import SCORING

    return SCORING


def _explain() -> Callable[..., Any]:
    from ecgrepro.studies.af_termination._explain import explain

    return explain


def _premises() -> Callable[..., list[Any]]:
    from ecgrepro.studies.af_termination._premises import doubts

    return doubts


STUDY = Study(
    "af_termination",
    {"N": ("non_terminating", "sustained"), "S": ("soon",), "T": ("terminating",)},
    least_seconds=8,
    methods=("paper", "best", "rule"),
    cohorts={"aftdb": "paper"},
    simulated_patients=30,
    spared={"comparator": False, "segment_seconds": None, "outside_methods": False, "reservoirs": 1},
    departures={f"1-{top} Hz": _BARE | {"features.band": [1, top]} for top in (25, 50)},
    first_format={"reference": "raw_component", "skip_bad": False},
    controls={"paper": Control("f-waves of 6.5 to 7.5 Hz in N, and 4.5 to 5.5 Hz in T", 30)},
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    steps=_steps,
    sources=_sources,
    scoring=_scoring,
    explain=_explain,
    premises=_premises,
    meanings={
        "N": "AF goes on for an hour or more",
        "S": "AF stops within a minute, but not at once",
        "T": "AF stops within a second",
    },
)
