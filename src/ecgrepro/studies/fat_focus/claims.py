"""What is scored: the atrium (stage 1) and the site (stage 2), as published and with patients held out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import (
    AS_PUBLISHED,
    HELD_OUT,
    Claim,
    Method,
    Protocol,
    Shuffles,
    Task,
    is_first_copy,
    learning_rows,
    own_classes,
)
from ecgrepro.evaluation.intervals import Estimate, proportion
from ecgrepro.models.classifiers import Answers, Rule
from ecgrepro.studies.fat_focus.labels import REGIONS, SIDES, SITES, sides_of
from ecgrepro.studies.fat_focus.methods import best, paper, rule
from ecgrepro.studies.fat_focus.p_wave import site_from_polarity
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

BEAT_SPLIT = "stage_1_beat_split"
# The paper's 63.51% is the mean of its nine sites' accuracies.
METRICS = {"stage_1": "accuracy", BEAT_SPLIT: "accuracy", "stage_2": "class_mean_accuracy"}
_POLARITIES = ("v1_early", "v1_late", "i", "ii", "avl")
_NOISY_BEATS, _NOISY_SHARE, _NOISY_SHUFFLES = 10, 0.3, 3


def tasks(settings: EvaluationSettings) -> list[Task]:
    sides = {side: tuple(label for label in REGIONS if sides_of([label], settings)[0] == side) for side in SIDES}
    folds, name = Protocol(HELD_OUT, "folds", settings.folds, stratify_by="given"), "bundle_branch"
    return [Task(name, sides, unit="patient", distinct=True, protocol=folds, cohort=name, claim="stage_1")]


def claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    # A split by beats could not keep two copies of a recording on one side.
    rows, (side,) = rows[is_first_copy(rows)], tasks(settings)
    if not side.fits(rows):
        raise InputError("one class only: every patient's focus is in the same atrium")
    stages = {"stage_1": side} | ({"stage_2": _sites(side)} if set(rows["label"]) <= set(SITES) else {})
    yield from _papers_claims(stages, rows, settings)
    polarities = part_named(rows, "polarity").drop(columns="beat", errors="ignore")
    for name, task in stages.items():
        simplified = Rule(partial(_by_polarity, settings if task is side else None), _POLARITIES)
        method = Method("p_polarity", polarities, _POLARITIES, simplified)
        yield Claim(f"{name}_by_patient", task, method, Protocol(HELD_OUT, "none"), metric="accuracy", unit="record")
    yield from _kistlers_claims(stages, polarities, settings)
    if learning_rows(side.examples(polarities)).groupby("label")["subject"].nunique().min() > 1:
        for name, task in stages.items() if best.has_sites(rows) else [("stage_1", side)]:
            yield Claim(name, task, best.method(task, rows, settings), task.protocol, ranked=task is side)


def _papers_claims(stages: dict[str, Task], rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield the paper's method. The beat split leaks, so only shuffles tell its chance, for the score they repeat."""
    side = stages["stage_1"]
    main, of_p_wave = (paper.method(side, rows, settings, window) for window in ("beat", "p_wave"))
    few_patients = Protocol(AS_PUBLISHED, "random_patients", settings.test_patients, deals=settings.runs)
    beat_split = Protocol(AS_PUBLISHED, "beats_of_each_patient", settings.test_share)
    other_rule = "residual" if settings.rule == "l1" else "l1"

    def asked(method: Method, task: Task, name: str = "paper", rule: str = settings.rule) -> Method:
        classifier = paper.TwoStages(settings, task.classes, rule, method.classifier.coders)
        return replace(method, name=name, classifier=classifier)

    def readings(plain: Claim) -> Iterator[Claim]:
        is_ranked = (plain.task, plain.protocol) == (side, side.protocol)
        yield replace(plain, name=f"{plain.name}_by_patient", metric="accuracy", unit="patient", ranked=is_ranked)
        yield replace(plain, method=asked(main, plain.task, other_rule, other_rule))
        yield replace(plain, method=asked(of_p_wave, plain.task, "p_wave"))

    shuffles = Shuffles(settings.shuffles, "same_folds")
    for protocol in (few_patients, side.protocol):
        plain = Claim("stage_1", side, main, protocol, unit="row")
        yield replace(plain, repeated=True, shuffles=shuffles)
        yield from readings(plain)
    yield Claim(BEAT_SPLIT, side, main, beat_split, unit="row", chance="shuffled", shuffles=shuffles)
    if site := stages.get("stage_2"):
        method, shuffles = asked(main, site), Shuffles(settings.site_shuffles, "same_folds")
        # As published, stage 2 is told the atrium. With patients held out, it costs too much to repeat.
        for protocol, leaks in ((replace(beat_split, leak="classifier"), True), (site.protocol, False)):
            plain = Claim("stage_2", site, method, protocol, unit="row", chance=np.nan if leaks else "guessing")
            yield replace(plain, repeated=leaks, shuffles=shuffles, chance="shuffled" if leaks else "guessing")
            yield from readings(plain)
            yield replace(plain, name="stage_2_by_beat", metric="accuracy", in_predictions=False)
            part = replace(plain, chance=np.nan if leaks else 1 / rows["label"].nunique(), in_predictions=False)
            for region in sorted(set(REGIONS.values())):
                yield replace(part, name=f"stage_2_{region}", reading=partial(_in_region, region))


def _kistlers_claims(stages: dict[str, Task], waves: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield the rule's scores on the records that it answers, and the share of records that those are."""
    side = stages["stage_1"]
    is_answered = np.array([rule.is_answered(row) for _, row in waves.iterrows()], bool)
    for name, task in stages.items():
        yield Claim(name, task, rule.method(task, waves[is_answered], settings), task.protocol, ranked=task is side)
    says = Rule(lambda table: {"predicted": np.where(table["answers"], "answer", "none")}, ["answers"])
    method, untrained = (
        Method("rule", waves.assign(answers=is_answered), says.columns, says),
        Protocol(HELD_OUT, "none"),
    )
    yield Claim("answered", side, method, untrained, metric="share", unit="row", measure=_share_answered, chance=np.nan)


def _share_answered(predictions: pd.DataFrame) -> Estimate:
    return proportion(predictions["predicted"] == "answer", predictions["subject"])


def trials(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield stage 2 as beats get noisier: when the beat split falls to the paper's score, does it know the site?

    A level is the standard deviation of white noise over the RMS of the beats.
    """
    rows = part_named(rows[is_first_copy(rows)], "beat").groupby("record").head(_NOISY_BEATS)
    beats, site = rows.filter(like="beat@"), replace(_sites(*tasks(settings)), unit="row")
    noise = np.random.default_rng(settings.seed).normal(size=beats.shape) * np.sqrt((beats**2).mean(axis=None))
    beat_split = Protocol(AS_PUBLISHED, "beats_of_each_patient", _NOISY_SHARE, leak="classifier")
    for level in settings.noise_levels if set(rows["label"]) <= set(SITES) else ():
        method = paper.method(site, rows.drop(columns=beats.columns).join(beats + level * noise), settings)
        yield Claim(f"noise {level}", site, method, beat_split, shuffles=Shuffles(_NOISY_SHUFFLES, "same_folds"))
        yield Claim(f"noise {level}", site, method, site.protocol)


def _sites(side: Task) -> Task:
    return Task("sites", own_classes(sorted(SITES)), metric=METRICS["stage_2"], distinct=True, protocol=side.protocol)


def _by_polarity(to_sides: EvaluationSettings | None, polarities: pd.DataFrame) -> Answers:
    sites = [site_from_polarity(*values) for values in polarities.to_numpy()]
    return {"predicted": sides_of(sites, to_sides) if to_sides else np.array(sites)}


def _in_region(region: str, predictions: pd.DataFrame) -> pd.DataFrame:
    return predictions[predictions["label"].map(REGIONS) == region]
