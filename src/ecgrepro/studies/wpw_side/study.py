"""The labels, and what a cohort must hold."""

from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.studies.study import SIDES, SIMULATED, Control, Study

STUDY = Study(
    "wpw_side",
    SIDES,
    least_seconds=3,
    leads=PRECORDIAL,
    one_label_a_subject=True,
    cohorts={SIMULATED: SIMULATED, "bundle_branch": "stand-in"},
    simulated_patients=31,
    spared={"inputs": ["one_beat"]},
    control=Control("the delta waves of left lateral and of right posteroseptal pathways", 32, {"paper": {}}),
)
