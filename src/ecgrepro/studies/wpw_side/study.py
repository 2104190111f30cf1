"""The labels, and what a cohort must hold."""

from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.studies.study import INDEPENDENT, SIDES, SIMULATED, Control, Study
from ecgrepro.studies.wpw_side.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings

_PATHWAYS = "the delta waves of left lateral and of right posteroseptal pathways"
_ALIKE = "the same pathways, in patients who vary a quarter as much as usual"


STUDY = Study(
    "wpw_side",
    SIDES,
    least_seconds=3,
    leads=PRECORDIAL,
    one_label_a_subject=True,
    cohorts={
        SIMULATED: SIMULATED,
        "bundle_branch": "stand-in",
        "ptbxl_wpw": INDEPENDENT,
        "ptbxl_bundle_branch": "stand-in",
    },
    cohorts_without_tables={"ptbxl_bundle_branch": {"features.inputs": ["one_beat"], "features.redraws": 0}},
    simulated_patients=31,
    settings_for_predicting={"inputs": ["one_beat"], "redraws": 0},
    settings_of_format_1={"skip_bad": False},
    controls={
        "paper": Control(_PATHWAYS, 32, is_required=False),
        "best": Control(_PATHWAYS, 32, method="best"),
        "alike_patients": Control(_ALIKE, 32, "planted_alike", is_required=False),
        "alike_patients_rate_0.8": Control(
            _ALIKE, 32, "planted_alike", {"features.recurrence_rate": 0.8, "features.normalise": True}
        ),
    },
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    meanings={side: f"the accessory pathway is on the {side}" for side in SIDES},
    has_clinical_rule=True,
    takes_sites=True,
)
