"""What a cohort must hold. Any label is taken, and nothing is trained."""

from ecgrepro.io.leads import LIMB
from ecgrepro.studies.study import Study

STUDY = Study(
    "time_vcg", {}, least_seconds=2, methods=(), leads=LIMB, cohorts={"georgia": "paper"}, simulated_patients=18
)
