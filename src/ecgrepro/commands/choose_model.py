"""Which stored model `ecgrepro predict` uses."""

from argparse import Namespace
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.models.shipped import shipped_path
from ecgrepro.models.stored import Stored, load_model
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


def _rule_hint(study: str) -> str:
    return ". A clinical rule needs no model: try --method rule" if STUDIES[study].has_clinical_rule else ""
