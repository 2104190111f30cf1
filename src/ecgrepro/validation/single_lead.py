"""AF termination from one lead: the methods that take one are trained on both leads of aftdb, and tested on each."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_record
from ecgrepro.models.stored import score
from ecgrepro.studies.af_termination._scoring import SCORING
from ecgrepro.studies.af_termination.cohorts import published_label
from ecgrepro.studies.af_termination.features import extract
from ecgrepro.studies.af_termination.settings import EvaluationSettings

_METHODS = ["best", "rule"]
_LEADS = {"both leads": slice(0, 2), "the first lead": slice(0, 1), "the second lead": slice(1, 2)}


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    """Return how many of set A each method gets right. One of its patients is also in the learning set."""
    listed = read_table(HOME / "config/cohorts/aftdb.tsv").query("split in ('train', 'a')")
    data, rows = headers[0].parents[3], []
    for file, subject, label, split in listed[["file", "subject", "label", "split"]].to_numpy():
        record = read_record(data / file)
        who = {
            "record": file,
            "subject": subject,
            "split": split,
            "label": label if split == "train" else published_label(data / file, data),
        }
        for name, leads in list(_LEADS.items())[: 1 if split == "train" else None]:
            changes = {"methods": _METHODS, "outside_methods": False, "leads": record.leads[leads]}
            with collected_warnings():
                rows += [who | row | {"leads": name} for row in extract(record, Entry("", ""), {**settings, **changes})]
    features, results = pd.DataFrame(rows), []
    for method, model in SCORING.train(features, _METHODS, EvaluationSettings.of(settings)).items():
        assert model
        for name, tested in features[(features["part"] == method) & (features["split"] == "a")].groupby("leads"):
            is_right = (score(model, tested[model["inputs"]].to_numpy()) > 0) == (tested["label"] == "T")
            results.append((method, name, int(is_right.sum()), len(tested)))
    return pd.DataFrame(results, columns=["method", "tested_on", "right", "out_of"])
