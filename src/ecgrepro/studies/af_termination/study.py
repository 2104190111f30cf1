"""The labels, and what a cohort must hold."""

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
    "features.endings": False,
    "features.segment_seconds": None,
    "features.reservoirs": 1,
}


STUDY = Study(
    "af_termination",
    {"N": ("non_terminating", "sustained"), "S": ("soon",), "T": ("terminating",)},
    least_seconds=8,
    cohorts={"aftdb": "paper"},
    simulated_patients=30,
    settings_for_predicting={
        "comparator": False,
        "segment_seconds": None,
        "outside_methods": False,
        "endings": False,
        "reservoirs": 1,
    },
    features_for_departures={f"1-{top} Hz": _BARE | {"features.band": [1, top]} for top in (25, 50)},
    settings_of_format_1={"reference": "raw_component", "skip_bad": False},
    controls={
        "paper": Control("f-waves of 6.5 to 7.5 Hz in N, and 4.5 to 5.5 Hz in T", 30, changes={"evaluation.folds": 5})
    },
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    meanings={
        "N": "AF goes on for an hour or more",
        "S": "AF stops within a minute, but not at once",
        "T": "AF stops within a second",
    },
)
