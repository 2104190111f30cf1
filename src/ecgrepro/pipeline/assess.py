"""Handing a study's declarations to the runner: its claims, its stored models, its controls and its departures.

A study's claims.py must define `tasks` and `claims`. It may define `trials`, `departures` and `degeneracy`, and its
tables.py may define `tables` and `explanations`; docs/development.md says what each is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import pandas as pd

from ecgrepro.errors import InputError, warn
from ecgrepro.evaluation.checks import CONTROL_SHUFFLES, control_table
from ecgrepro.evaluation.declare import HELD_OUT, Claim, Method, Shuffles, Task
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.predictions import Explanation, Findings
from ecgrepro.evaluation.printing import SCORE
from ecgrepro.evaluation.run import Runner, draw_of, repeat, train
from ecgrepro.evaluation.scores import summarise
from ecgrepro.models.stored import Stored, UnstorableError
from ecgrepro.settings import Repeated, Seeded
from ecgrepro.studies.catalog import Published, published_values
from ecgrepro.studies.study import Control, Study
from ecgrepro.studies.view import View

DEPARTURE_SHUFFLES = 10
_RATES = ("sensitivity", "specificity", "positive_predictivity", "negative_predictivity")


def tasks_of(study: Study, settings: Seeded) -> tuple[Task, ...]:
    """Return the study's tasks on the leaderboard."""
    tasks = tuple(study.module("claims").tasks(settings))
    if tasks and "paper" not in study.methods:
        raise InputError(f"{study.name} has tasks, but no methods/paper.py to put on their leaderboard")
    return tasks


def tasks_that_fit(study: Study, rows: pd.DataFrame, settings: Seeded) -> list[Task]:
    """Return the questions that any cohort is asked: those of the first task's cohort whose classes it has."""
    tasks = tasks_of(study, settings)
    return [task for task in tasks if task.cohort == tasks[0].cohort and not task.test_cohort and task.fits(rows)]


def method_of(study: Study, name: str, task: Task, rows: pd.DataFrame, settings: Seeded) -> Method:
    """Return the method that a file in the study's methods/ declares. It has no rows if its features are off."""
    return replace(study.module(f"methods.{name}").method(task, rows, settings), name=name)


def declared_claims(study: Study, rows: pd.DataFrame, settings: Seeded) -> list[Claim]:
    """Return the study's claims. A method that its claims.py does not import gets one for each task."""
    module = study.module("claims")
    claims = list(module.claims(rows, settings))
    for name in study.every_method:
        if study.module(f"methods.{name}") not in vars(module).values():
            for task in tasks_that_fit(study, rows, settings):
                if len((method := method_of(study, name, task, rows, settings)).rows):
                    claims.append(Claim(task.claim_name, task, method, task.protocol, ranked=True))
    return claims


def score_claims(study: Study, rows: pd.DataFrame, settings: Seeded, records: pd.DataFrame | None = None) -> Findings:
    """Return the claims alone, as a sweep needs them. Labels are shuffled only where that gives a claim's chance."""
    claims = declared_claims(study, rows := draw_of(rows), settings)
    findings = Runner(settings.seed, records).run(
        claim if claim.chance == "shuffled" else replace(claim, shuffles=None)
        for claim in claims
        if claim.in_claims or claim.in_predictions
    )
    return replace(findings, degenerate=_degeneracy(study, rows, settings))


def assess(
    study: Study,
    rows: pd.DataFrame,
    settings: Seeded,
    records: pd.DataFrame | None = None,
    published: Published | None = None,
) -> Findings:
    """Return the study's claims with their shuffles and repeats, and the tables that it makes from them.

    `records` lists the cohort, with any records that have no rows of features.
    """
    drawn, trials, tables = draw_of(rows), study.function("claims", "trials"), study.function("tables", "tables")
    claims = declared_claims(study, drawn, settings)
    if trials:
        claims += [replace(trial, in_claims=False, in_predictions=False) for trial in trials(drawn, settings)]
    findings = Runner(settings.seed, records).run(claims)
    findings.degenerate = _degeneracy(study, drawn, settings)
    if isinstance(settings, Repeated):
        findings.tables["repeats"] = repeat(
            lambda draw, seed: declared_claims(study, draw, settings.changed(seed=seed)),
            rows,
            settings.seed,
            settings.spread_repeats,
            records,
            findings,
        )
    findings.tables |= {"permutation_test": _shuffle_tests(findings), "rates": _rates(findings)}
    findings.tables |= tables(findings, drawn, settings, published or published_values(study.name)) if tables else {}
    return findings


def stored_model(study: Study, name: str, rows: pd.DataFrame, settings: Seeded) -> Stored | None:
    """Return a method fitted to the first task that the cohort can answer, or None if it cannot be."""
    rows = draw_of(rows)
    for task in tasks_that_fit(study, rows, settings):
        if len((method := method_of(study, name, task, rows, settings)).rows):
            stored = study.function(f"methods.{name}", "stored")
            try:
                return stored(train, task, rows, settings) if stored else train(task, method)
            except UnstorableError as error:
                warn(f"the method '{name}' is scored, but `predict` cannot use it: {error}")
                break
    return None


def control_claim(study: Study, name: str, rows: pd.DataFrame, settings: Seeded) -> Claim:
    """Return a method's claim on the study's first task, with an answer for each row of its features."""
    task = tasks_of(study, settings)[0]
    method, shuffles = method_of(study, name, task, rows, settings), Shuffles(CONTROL_SHUFFLES, "from_scratch")
    return Claim("control", task, method, task.protocol, unit="row", shuffles=shuffles)


def run_control(study: Study, control: Control, rows: pd.DataFrame, settings: Seeded) -> pd.DataFrame:
    """Return the positive and the negative control, on a planted cohort's features."""
    claim, runner = control_claim(study, control.method, rows, settings), Runner(settings.seed)
    table = control_table(runner.score(claim), runner.shuffled(claim).mean(), control.planted)
    return table.assign(required=(table["control"] == "negative") | control.is_required)


def explain(study: Study, view: View, variants: Mapping[str, pd.DataFrame]) -> Iterator[Explanation]:
    """Yield the study's rows of explanations.tsv. `variants` has the features that its departures need."""
    settings = study.evaluation(view.evaluation)
    departures, explanations = study.function("claims", "departures"), study.function("tables", "explanations")
    runner = Runner(view.evaluation["seed"])
    for departure in departures(view.rows, variants, settings) if departures else ():
        claim = replace(departure.claim, shuffles=Shuffles(DEPARTURE_SHUFFLES, "from_scratch"))
        scores = runner.score(claim), runner.shuffled(claim).mean()
        names, published = (claim.name, departure.name, departure.words), view.published[claim.name, "accuracy"]
        yield Explanation(*names, published, *scores, same_as=claim.protocol.name * (departure.name == "none"))
    yield from explanations(view, variants) if explanations else ()


def _shuffle_tests(findings: Findings) -> pd.DataFrame:
    tests = []
    for key, null in findings.shuffled.items():
        if len(null) and (shuffles := findings.declared[key].shuffles) and shuffles.way == "test":
            score = findings.summary(key).score
            tests.append((*key[::2], findings.score(key), null.mean(), permutation_p(score, null), len(null), score))
    columns = ["claim", "protocol", "accuracy", "shuffled_mean", "p_value", "shuffles", "score"]
    return pd.DataFrame(tests, columns=columns)


def _rates(findings: Findings) -> pd.DataFrame:
    """Return the rates of each class against the rest, for the chief held-out claims."""
    rows = []
    for key, claim in findings.declared.items():
        is_chief = claim.ranked or claim.repeated or claim.shuffles or claim.method.name == "rule"
        if key[2] == HELD_OUT and claim.in_predictions and is_chief and "predicted" in (runs := findings.runs[key]):
            for positive, metric in product(claim.task.classes or sorted(set(runs["label"])), _RATES):
                found = summarise(_against_the_rest(runs, positive), metric, positive)
                rows.append((*key, positive, metric, *found[:3], found.subjects))
    return pd.DataFrame(rows, columns=["claim", "method", "protocol", "positive", "metric", *SCORE, "subjects"])


def _against_the_rest(runs: pd.DataFrame, positive: str) -> pd.DataFrame:
    """Return the runs with every other class as one, so that to mistake one of them for another is no error."""
    return runs.assign(**{name: runs[name].where(runs[name] == positive, "") for name in ("label", "predicted")})


def _degeneracy(study: Study, rows: pd.DataFrame, settings: Seeded) -> str:
    reason = study.function("claims", "degeneracy")
    return reason(rows, settings) if reason else ""
