"""The labels, and what a cohort must hold."""

from ecgrepro.studies.paf_prediction.settings import (
    EvaluationSettings,
    FeatureSettings,
    FilterSettings,
    SegmentSettings,
)
from ecgrepro.studies.study import INDEPENDENT, Control, Study

# The classes of the study's three questions: who has PAF, when an episode is near, and when in one patient.
WHO: dict[str, tuple[str, ...]] = {"normal": ("normal",), "paf": ("pre-onset", "distant", "paf")}
WHEN: dict[str, tuple[str, ...]] = {"not pre-onset": ("normal", "distant"), "pre-onset": ("pre-onset",)}
WITHIN_PATIENT: dict[str, tuple[str, ...]] = {"distant": ("distant",), "pre-onset": ("pre-onset",)}

STUDY = Study(
    "paf_prediction",
    {"normal": ("n", "control"), "distant": (), "pre-onset": ("preonset",), "paf": ("p",)},
    least_seconds=240,
    cohorts={"afpdb": "paper", "afpdb_test": INDEPENDENT, "ltafdb_onsets": INDEPENDENT},
    simulated_patients=20,
    settings_for_predicting={"minutes": [5], "last_sample": False},
    cohorts_without_tables={name: {"features.minutes": [5]} for name in ("afpdb_test", "ltafdb_onsets")},
    features_for_departures={
        "cleaned": {"features.methods": ["paper"], "features.ectopic": "remove"},
        "whole_windows": {
            "features.methods": ["paper"],
            "features.minutes": [5],
            "features.entropy_piece_seconds": None,
            "features.entropy_m": [2],
            "features.entropy_r": [0.2],
        },
    },
    settings_of_format_1={"ectopy": "rule", "skip_bad": False},
    takes_beats=True,
    controls={"paper": Control("5% premature atrial beats before an onset, and none in normal subjects", 30)},
    groups=(FilterSettings, SegmentSettings, FeatureSettings, EvaluationSettings),
    meanings={
        "normal": "the rhythm is like that of people without AF",
        "paf": "the rhythm is like that of people with paroxysmal AF",
        "pre-onset": "an episode of AF may be about to start",
        "not pre-onset": "no sign that an episode of AF is about to start",
        "distant": "no sign that an episode of AF is about to start",
    },
)
