"""The labels, and what a cohort must hold."""

from ecgrepro.studies.study import Control, Study

STUDY = Study(
    "paf_prediction",
    {"normal": ("n", "control"), "distant": (), "pre-onset": ("preonset",), "paf": ("p",)},
    least_seconds=240,
    methods=("paper", "best"),
    cohorts={"afpdb": "paper"},
    simulated_patients=20,
    spared={"minutes": [5]},
    further={"afpdb_test": {"features.minutes": [5]}},
    first_format={"ectopy": "rule", "skip_bad": False},
    takes_beats=True,
    controls={"paper": Control("5% premature atrial beats before an onset, and none in normal subjects", 30)},
)
