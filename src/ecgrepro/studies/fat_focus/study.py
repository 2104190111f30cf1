"""What a cohort must hold. Sides alone serve for stage 1."""

from dataclasses import replace

from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.fat_focus.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings
from ecgrepro.studies.study import SIDES, SIMULATED, Control, Study

_CONTROL = Control("the P waves of a tricuspid and of a left appendage focus", 48)


STUDY = Study(
    "fat_focus",
    SITES | SIDES,
    least_seconds=3,
    leads=INDEPENDENT,
    one_label_a_subject=True,
    cohorts={SIMULATED: SIMULATED, "bundle_branch": "stand-in"},
    simulated_patients=48,
    settings_for_predicting={"p_window": None},
    settings_of_format_1={"skip_bad": False},
    controls={"best": replace(_CONTROL, method="best"), "paper": _CONTROL},
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    meanings={side: f"the tachycardia starts in the {side} atrium" for side in SIDES}
    | {
        site: f"the tachycardia starts at the {site.replace('_', ' ').replace('his ', 'His ').replace('koch', 'Koch')}"
        for site in SITES
    },
    has_clinical_rule=True,
    takes_p_marks=True,
)
