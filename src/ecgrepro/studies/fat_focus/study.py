"""What a cohort must hold. Sides alone serve for stage 1."""

from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.study import SIDES, SIMULATED, Control, Study

STUDY = Study(
    "fat_focus",
    SITES | SIDES,
    least_seconds=3,
    leads=INDEPENDENT,
    one_label_a_subject=True,
    cohorts={SIMULATED: SIMULATED, "bundle_branch": "stand-in"},
    simulated_patients=48,
    spared={"p_window": None},
    first_format={"skip_bad": False},
    controls={"paper": Control("the P waves of a tricuspid and of a left appendage focus", 48)},
)
