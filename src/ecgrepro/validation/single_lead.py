"""AF termination from one lead: the methods that take one are trained on both leads of aftdb, and tested on each."""

from itertools import product
from pathlib import Path

import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.evaluation.declare import Claim
from ecgrepro.evaluation.run import Runner
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_record
from ecgrepro.settings import Values
from ecgrepro.studies.af_termination.claims import protocols, tasks
from ecgrepro.studies.af_termination.cohorts import published_label
from ecgrepro.studies.af_termination.methods import best, rule
from ecgrepro.studies.af_termination.settings import EvaluationSettings
from ecgrepro.studies.af_termination.study import STUDY

_METHODS = ["best", "rule"]
_LEADS = {"both leads": slice(0, 2), "the first lead": slice(0, 1), "the second lead": slice(1, 2)}


def single_lead_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return how many of set A each method gets right. One of its patients is also in the learning set."""
    listed = read_table(HOME / "config/cohorts/aftdb.tsv").query("split in ('train', 'a')")
    data, rows = headers[0].parents[3], []
    for file, subject, label, split in listed[["file", "subject", "label", "split"]].to_numpy():
        record = read_record(data / file)
        who = {
            "record": file,
            "recording": file,
            "subject": subject,
            "split": split,
            "label": label if split == "train" else published_label(data / file, data),
        }
        for name, leads in list(_LEADS.items())[: 1 if split == "train" else None]:
            changes = {"methods": _METHODS, "outside_methods": False, "endings": False, "leads": record.leads[leads]}
            with collected_warnings():
                made = STUDY.extract(record, Entry("", ""), settings | changes)
            rows += [who | row | {"leads": name} for row in made]
    features, results, typed = pd.DataFrame(rows), [], EvaluationSettings.of(settings)
    # The one patient who is on both sides stays there, as in the challenge.
    (set_a, _), (as_published, _) = tasks(typed), protocols(typed)
    for module, name in product((best, rule), _LEADS):
        method = module.method(set_a, features[(features["split"] == "train") | (features["leads"] == name)], typed)
        found = Runner(typed.seed).predictions(Claim(name, set_a, method, as_published))
        results.append((method.name, name, (found["label"] == found["predicted"]).sum(), len(found)))
    return pd.DataFrame(results, columns=["method", "tested_on", "right", "out_of"])
