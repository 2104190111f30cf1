"""Made-up features for each study, in the form that its features step gives. They need no recordings."""

from functools import cache

import numpy as np
import pandas as pd
from release_records import record_for

from ecgrepro.benchmark.task import Cohort, Task
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.io.cohort import Entry
from ecgrepro.pipeline.assess import method_of, tasks_of
from ecgrepro.studies.af_termination.methods import best as af_best
from ecgrepro.studies.af_termination.settings import COLUMNS as AF_COLUMNS
from ecgrepro.studies.fat_focus import p_wave
from ecgrepro.studies.paf_prediction.methods import best as paf_best
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import USUAL_METHODS
from ecgrepro.studies.time_vcg import inputs
from ecgrepro.studies.wpw_side import beats
from ecgrepro.studies.wpw_side.settings import COLUMNS as WPW_COLUMNS


def _all(*candidates):
    return sorted({name for columns in candidates for name in columns})


PARTS = {
    "af_termination": {
        "pica_esn": ["peak_frequency", *AF_COLUMNS],
        "best": ["peak_frequency", *_all(*af_best.CANDIDATES["N"], *af_best.CANDIDATES["S"])],
        "rule": ["peak_frequency"],
        "outside": ["peak_frequency", "main_wave_entropy"],
    },
    "paf_prediction": {"5min": list(HRV_NAMES), "best": _all(*paf_best.CANDIDATES)},
    "time_vcg": {
        "record": [
            *_all(*inputs.COLUMNS.values()),
            *"loop_rate qrs_axis qrs_axis_error t_axis t_axis_error step_uv pair_difference_uv".split(),
            *"mixed_difference_uv projection_error_uv augmented_ratio".split(),
        ]
    },
    "wpw_side": {
        "one_beat": WPW_COLUMNS,
        "beat": ["v1_balance_mv", "transition_lead", *beats.MEASURES, *beats.BALANCES],
    },
    "fat_focus": {
        "beat": [f"beat@{n}" for n in range(30)],
        "polarity": ["v1_early", "v1_late", "i", "ii", "avl", *p_wave.MEASURES, *p_wave.OUTLINE],
    },
}
LABELS = {
    "af_termination": ("N", "T"),
    "paf_prediction": ("normal", "pre-onset"),
    "wpw_side": ("right", "left"),
    "fat_focus": ("his_area", "mitral_annulus"),
}
QUICK = {
    "af_termination": {"mlp": {"hidden": [5], "activations": ["tanh"]}, "adaboost": {"trees": 20}, "folds": 3},
    "paf_prediction": {"repeats": 2, "spread_draws": 0, "tuned_variant": False},
    "wpw_side": {"permutations": 0, "table_neighbours": []},
    "fat_focus": {"shuffles": 0, "site_shuffles": 0, "noise_levels": [], "folds": 3},
}


def first_task(study):
    return tasks_of(STUDIES[study], STUDIES[study].evaluation({}))[0]


def labels_of(study):
    return LABELS.get(study) or [labels[0] for labels in first_task(study).labels.values()]


@cache
def _parts_of(study):
    """A study or a method that is not listed above shows its features on a simulated record."""
    parts, declared = dict(PARTS.get(study, {})), STUDIES[study]
    for name in (name for name in declared.every_method if study not in PARTS or name not in USUAL_METHODS):
        rows = pd.DataFrame(declared.extract(record_for(study, 0), Entry("", ""), {}))
        rows = rows.assign(record="", recording="", subject="", label="", split="")
        method = method_of(declared, name, first_task(study), rows, declared.evaluation({}))
        part = method.rows["part"].iloc[0]
        parts[part] = list(dict.fromkeys([*parts.get(part, ()), *method.columns]))
    return parts


def feature_rows(study, effect=0.5, subjects=18, tested=0):
    """Two alike records a subject. The last `tested` subjects have one in a test set, and the other in training."""
    rng, frames = np.random.default_rng(0), []
    subject, copy = np.divmod(np.arange(2 * subjects), 2)
    is_tested = (subject >= subjects - tested) & (copy == 1)
    who = {
        "record": [f"r{n}" for n in range(len(subject))],
        "recording": [f"r{n}" for n in range(len(subject))],
        "subject": [f"s{n}" for n in subject],
        "label": np.array(labels_of(study))[subject % 2],
        "split": np.where(is_tested, "test", "train") if tested else "",
    }
    for part, columns in _parts_of(study).items():
        x = rng.normal(size=(subjects, len(columns)))[subject] + rng.normal(0, 0.3, (len(subject), len(columns)))
        x += effect * np.outer(np.where(subject % 2, -1, 1), np.arange(len(columns)) % 3 != 2)
        x[:, 2::3] += 2  # the sparse classifier cannot tell a vector from its negative
        frames.append(pd.DataFrame(who).assign(part=part, undefined="{}").join(pd.DataFrame(x, columns=columns)))
    return pd.concat(frames, ignore_index=True)


def rows_of(x, labels, subjects, columns=None):
    names = [str(subject) for subject in subjects]
    who = {"record": names, "subject": names, "recording": names, "label": labels, "split": "", "part": "beat"}
    return pd.concat([pd.DataFrame(who), pd.DataFrame(x, columns=columns)], axis=1)


def made_up_task(study, rows, kind="own"):
    """The study's first task, on these rows of features."""
    who = rows.drop_duplicates("record")[["record", "subject", "recording", "label", "split"]]
    entries = [Entry("", "", **row) for row in who.to_dict("records")]
    cohort = Cohort("made_up", kind, entries, rows.copy)
    return Task(study, first_task(study).name, [cohort], QUICK.get(study, {}))
