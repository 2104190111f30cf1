"""What a cohort must hold. Any label is taken."""

from ecgrepro.io.leads import LIMB
from ecgrepro.studies.study import INDEPENDENT, Study
from ecgrepro.studies.time_vcg.settings import EvaluationSettings, FeatureSettings, FilterSettings, SegmentSettings

# No record of these cohorts has a stretch to skip, and no claim about them needs the rate.
_AXES_ALONE = {"features.skip_bad": False, "features.count_loops": False}

STUDY = Study(
    "time_vcg",
    {},
    least_seconds=2,
    leads=LIMB,
    methods=("paper",),
    cohorts={"georgia": "paper", "ptbxl_t_waves": INDEPENDENT, "ludb_t_waves": INDEPENDENT},
    cohorts_without_tables={
        "ptbxl_t_waves": _AXES_ALONE,
        "ludb_t_waves": _AXES_ALONE | {"features.beat_inputs": False, "features.lower_rate": 100},
    },
    simulated_patients=18,
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    meanings={"normal": "the T waves are normal", "abnormal": "the T waves are abnormal"},
)
