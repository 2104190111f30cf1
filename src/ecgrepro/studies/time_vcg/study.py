"""What a cohort must hold. Any label is taken, and nothing is trained."""

from ecgrepro.io.leads import LIMB
from ecgrepro.studies._declarations import Cohorts, Scoring, Steps
from ecgrepro.studies.study import Study
from ecgrepro.studies.time_vcg.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings


def _steps() -> Steps:
    from ecgrepro.studies.time_vcg.features import _STEPS

    return _STEPS


def _sources() -> Cohorts:
    from ecgrepro.studies.time_vcg.cohorts import _COHORTS

    return _COHORTS


def _scoring() -> Scoring:
    from ecgrepro.studies.time_vcg._scoring import SCORING

    return SCORING


STUDY = Study(
    "time_vcg",
    {},
    least_seconds=2,
    methods=(),
    leads=LIMB,
    cohorts={"georgia": "paper"},
    simulated_patients=18,
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    steps=_steps,
    sources=_sources,
    scoring=_scoring,
)
