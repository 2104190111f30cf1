"""Which stored model `ecgrepro predict` uses, and what it says of it."""

import shlex
from argparse import Namespace
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.models.stored import FOLDER, Stored, load_model, shipped_path
from ecgrepro.studies.catalog import carry_over
from ecgrepro.studies.registry import STUDIES

SURROGATES = ("independent", "stand-in", "simulated")
_PREFERENCE = ("own", "paper", *SURROGATES)


def choose_model(arguments: Namespace) -> tuple[Path, Stored]:
    """Yours; then the paper's database's, in ./results or else as shipped; then those of other cohorts."""
    study, method = arguments.study, arguments.method or "paper"
    paths = [arguments.model] if arguments.model else _candidates(study, method)
    found = [(path, load_model(path)) for path in paths]
    models = [(path, model) for path, model in found if arguments.cohort in (None, path.parent.name, model["cohort"])]
    if not models:
        of_cohort = f" of the cohort '{arguments.cohort}'" if arguments.cohort else ""
        remedies = f"train one with `ecgrepro run {study}`, or give --model{_rule_hint(study)}"
        raise InputError(f"no {study} model{of_cohort} under ./results; {remedies}")
    # A cohort that lacks a method's labels leaves an empty model, which must not hide the others.
    models = [found for found in models if found[1]["classifier"] is not None] or models
    if arguments.allow_surrogate:  # then any model in ./results wins over a shipped one
        models = [found for found in models if found[0] != shipped_path(study, method)] or models
    path, model = min(models, key=lambda found: _PREFERENCE.index(found[1]["cohort_kind"]))
    if len(own := [found["cohort"] for _, found in models if found["cohort_kind"] == "own"]) > 1:
        raise InputError(f"several of your cohorts have a {study} model; choose with --cohort: {', '.join(own)}")
    if model["study"] != study or arguments.method not in (None, model["method"]):
        raise InputError(f"{path}: is a model of {model['study']}, method {model['method']}")
    if model["classifier"] is None:
        raise InputError(f"{path}: holds no model; the method was switched off, or the cohort lacks its labels")
    return path, model


def _candidates(study: str, method: str) -> list[Path]:
    """Of two of one kind, the earlier wins."""
    final = Path(carry_over(study)["shipped"].get(method, ""))
    runs = ("cohorts/*/", "", "demo/")
    trained = [path for run in runs for path in sorted(Path("results").glob(f"{run}{study}/*/model-{method}.json"))]
    shipped = [path for path in [shipped_path(study, method)] if path.is_file()]
    return [*sorted(trained, key=lambda path: path != final), *shipped]


def refuse_surrogate(path: Path, model: Stored) -> None:
    """Raise an error if the model learned from no real patients with the study's own labels."""
    if model["cohort_kind"] in SURROGATES:
        raise InputError(
            f"{path} was trained on {_trained_on(model)}, so it says nothing about your patients. "
            f"Train on your own cohort with `ecgrepro run`, or pass --allow-surrogate{_rule_hint(model['study'])}."
        )


def describe_model(path: Path, model: Stored, classifier: Stored) -> str:
    """Return where the model is from, and its score in the words of its report."""
    source = "the shipped model" if path.parent == FOLDER else f"the model {path}"
    about = model | {key: classifier[key] for key in ("cohort", "subjects", "performance") if key in classifier}
    if classifier["part"] != model["classifier"]["part"] and "performance" not in classifier:
        about["performance"] = ""  # it was measured for the signal's classifier
    alone = " on beat times alone," * (classifier["part"] == "times")
    performance = about.get("performance") or "How it does on unseen patients was not recorded."
    return f"method {model['method']}: {source}, trained{alone} on {_trained_on(about)}. {performance}"


def replacement_notice(model: Stored) -> str:
    """Return the words for a cohort's model that was chosen over a shipped one, or nothing if it was not."""
    shipped = shipped_path(model["study"], model["method"])
    if model["cohort_kind"] == "paper" or not shipped.is_file():
        return ""
    return (
        f"the model of the cohort '{model['cohort']}' under ./results is used instead of the shipped one. "
        f"For the shipped one, add --model {shlex.quote(str(shipped))}"
    )


def _trained_on(model: Stored) -> str:
    kind = "public" if model["cohort_kind"] == "paper" else model["cohort_kind"]
    return f"'{model['cohort']}' ({kind} data, {model['subjects']} subjects)"


def _rule_hint(study: str) -> str:
    return ". A clinical rule needs no model: try --method rule" if STUDIES[study].has_clinical_rule else ""
