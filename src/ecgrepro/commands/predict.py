"""`ecgrepro predict`."""

import csv
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from ecgrepro.errors import InputError, naming, raise_faults, suggestion, warn
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import FORMULA_STARTS
from ecgrepro.io.read import read_entry
from ecgrepro.io.record import Record
from ecgrepro.models.stored import Stored, load_model, score
from ecgrepro.settings import Group
from ecgrepro.studies.registry import STUDIES

_PREFERENCE = ("own", "paper", "stand-in", "simulated")


def main(arguments: Namespace) -> int:
    path, model = _choose_model(arguments)
    trained_on = f"'{model['cohort']}' ({model['cohort_kind']} data, {model['subjects']} subjects)"
    if model["cohort_kind"] in _PREFERENCE[2:] and not arguments.allow_surrogate:
        raise InputError(
            f"{path} was trained on {trained_on}, so it says nothing about real patients. "
            "Train on your own cohort with `ecgrepro run`, or pass --allow-surrogate."
        )
    print(
        f"{model['study']}, method {model['method']}, trained on {trained_on}. Not a medical device.", file=sys.stderr
    )
    rows, faults = [], []
    for file in tqdm(arguments.files, unit="record", delay=3):
        try:
            entry = Entry(file, file, rate=arguments.rate, units=arguments.units, leads=arguments.lead_names)
            record = read_entry(entry, STUDIES[model["study"]].module("filter").stretch_needed(entry, _settings(model)))
            with naming(file):
                label, value = predict_record(model, record, entry)
            # The same file, in a form that no spreadsheet takes for a formula.
            rows.append((f"./{file}" if file.startswith(FORMULA_STARTS) else file, label, f"{value:.6g}"))
        except InputError as error:
            faults.append(str(error))
    raise_faults("nothing was predicted", faults)
    csv.writer(sys.stdout, delimiter="\t", lineterminator="\n").writerows([("file", "label", "score"), *rows])
    return 0


def predict_record(model: Stored, record: Record, entry: Entry) -> tuple[str, float]:
    study, classifier = STUDIES[model["study"]], model["classifier"]
    settings = _settings(model)
    study.check_record(record, getattr(settings, "leads", None))
    rows = pd.DataFrame(study.module("features").extract(record, entry, settings))
    rows = rows[rows["part"] == classifier["part"]]
    if classifier["kind"] == "sparse":
        return study.module("stages").predict(rows, classifier)
    x = rows[classifier["inputs"]].to_numpy(np.float64)
    if np.isnan(x).all():
        raise InputError("no feature is defined; too few sound beats near its end")
    if np.isnan(x).any():
        warn(f"{entry.file}: {np.isnan(x).sum()} undefined feature(s) were imputed")
    value = float(score(classifier, x)[0])
    return classifier["classes"][value > 0], value


def _settings(model: Stored) -> Group:
    """Those that the model was trained with, less the features that only tables need."""
    study = STUDIES[model["study"]]
    older = study.first_format if model["format_version"] == 1 else {}
    return study.settings("features").of(older | model["settings"] | study.spared | {"methods": [model["method"]]})


def _choose_model(arguments: Namespace) -> tuple[Path, Stored]:
    """Yours before the paper's database, and that before stand-in and simulated data."""
    study, method = arguments.study, arguments.method or "paper"
    predictors = [name for name in STUDIES if STUDIES[name].methods]
    if study not in predictors:
        raise InputError(f"'{study}' is not one of {', '.join(predictors)}{suggestion(study, predictors)}")
    if method not in STUDIES[study].methods:
        raise InputError(f"{study} has no method '{method}'")
    paths = (
        [arguments.model]
        if arguments.model
        else [
            path
            for run in ("cohorts/*/", "", "demo/")
            for path in sorted(Path("results").glob(f"{run}{study}/*/model-{method}.json"))
        ]
    )
    models = [(path, load_model(path)) for path in paths if arguments.cohort in (None, path.parent.name)]
    if not models:
        of_cohort = f" of the cohort '{arguments.cohort}'" if arguments.cohort else ""
        raise InputError(
            f"no {study} model{of_cohort} under ./results; train one with `ecgrepro run {study}`, or give --model"
        )
    path, model = min(models, key=lambda found: _PREFERENCE.index(found[1]["cohort_kind"]))
    if len(own := [found["cohort"] for _, found in models if found["cohort_kind"] == "own"]) > 1:
        raise InputError(f"several of your cohorts have a {study} model; choose with --cohort: {', '.join(own)}")
    if model["study"] != study or arguments.method not in (None, model["method"]):
        raise InputError(f"{path}: is a model of {model['study']}, method {model['method']}")
    if model["classifier"] is None:
        raise InputError(f"{path}: holds no model; the method was switched off, or the cohort lacks its labels")
    return path, model
