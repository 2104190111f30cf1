"""The labels, and what a cohort must hold."""

from ecgrepro.studies.study import Study

STUDY = Study(
    "af_termination",
    {"N": ("non_terminating", "sustained"), "S": ("soon",), "T": ("terminating",)},
    least_seconds=8,
    methods=("paper", "best"),
    least_leads=2,
    cohorts={"aftdb": "paper"},
    simulated_patients=30,
    spared={"comparator": False, "segment_seconds": None},
)
