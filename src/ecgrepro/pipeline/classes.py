"""Whether a cohort can still train its model once the steps have excluded some of its records."""

import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import learning_rows
from ecgrepro.pipeline.assess import tasks_that_fit
from ecgrepro.pipeline.cohorts import class_faults
from ecgrepro.pipeline.tables import naming_cohort
from ecgrepro.studies.study import Study
from ecgrepro.studies.view import View


def require_classes(study: Study, view: View) -> None:
    """Raise an error if the whole table could train the model, and the records that are left cannot."""
    settings = study.evaluation(view.evaluation)
    listed, left = (
        pd.DataFrame([(entry.label, entry.split) for entry in entries], columns=["label", "split"])
        for entries in (view.listed, view.entries)
    )
    faults = class_faults(view.entries, study, getattr(settings, "least_subjects", 0))
    for task in tasks_that_fit(study, listed, settings)[:1]:
        if not task.fits(left):
            before, after = (set(learning_rows(rows)["label"]) for rows in (listed, left))
            lost = [name for name, labels in task.labels.items() if before & {*labels} and not after & {*labels}]
            faults = [f"no record of the class '{name}' is left to learn from" for name in lost]
    if faults:
        with naming_cohort(view.identity, view.excluded):
            raise InputError(f"after exclusions, {', and '.join(faults)}. Any earlier results and models are kept.")
