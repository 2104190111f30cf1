"""What a cohort must hold. Any label is taken, and nothing is trained."""

from ecgrepro.io.leads import LIMB
from ecgrepro.studies.study import Study
from ecgrepro.studies.time_vcg.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings

STUDY = Study(
    "time_vcg",
    {},
    least_seconds=2,
    leads=LIMB,
    cohorts={"georgia": "paper"},
    simulated_patients=18,
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
)
