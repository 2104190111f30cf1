"""What is scored: the paper's tables 2 and 3, the whole search behind them, and clinical comparators."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT, Claim, Method, Protocol, Shuffles, Task, own_classes
from ecgrepro.models.classifiers import Answers, Rule, by_sign
from ecgrepro.studies.rows import part_named
from ecgrepro.studies.wpw_side.methods import best, paper, rule
from ecgrepro.studies.wpw_side.methods.paper import CLASSES, FEATURES_KEPT, SelectedNeighbours, neighbour_counts
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

PROTOCOLS = {
    AS_PUBLISHED: Protocol(AS_PUBLISHED, "each_patient", test_set="pooled", leak="classifier"),
    HELD_OUT: Protocol(HELD_OUT, "each_patient"),
}
TABLE2 = {"p1": [1], "p12": [12], "p1_p12": [1, 12]}
# Each row of table 3 that selects by leave-one-out forward selection (LO-SFS): its input and distance.
SELECTIONS = {
    "lo_sfs": ("one_beat", "euclidean"),
    "lo_sfs_cosine": ("one_beat", "cosine"),
    "lo_sfs_three_beats": ("three_beats", "euclidean"),
    "lo_sfs_strip": ("strip", "euclidean"),
}
KEPT_IN_TABLE3 = dict(zip(SELECTIONS, (2, 3, 5, 5), strict=True))
# The other sets of features that table 3 names, each with its input and distance. As fixed models they select nothing.
_NAMED: dict[str, tuple[str, paper.Choice, str]] = {
    "named_t_test": ("one_beat", [1, 2, 3, 4, 5, 7, 15, 18, 19], "euclidean"),
    "named_cosine": ("one_beat", [1, 2, 19], "cosine"),
    "named_three_beats": ("three_beats", [1, 4, 5, 12, 13], "euclidean"),
    "named_strip": ("strip", [2, 3, 5, 17, 19], "euclidean"),
}
# These are scored again on other cuts of the beat.
_REPEATED = ("lo_sfs", "p1_p12", "named_t_test", "named_cosine")
_CHOICES: dict[str, paper.Choice] = {**TABLE2, "all_features": list(range(1, len(COLUMNS) + 1)), "t_test": "t_test"}
_BEDSIDE = {
    "v1_polarity": Rule(lambda beats: by_sign(beats["v1_balance_mv"]), ["v1_balance_mv"]),
    "transition_by_v2": Rule(lambda beats: by_sign(2.5 - beats["transition_lead"]), ["transition_lead"]),
}


def tasks(_settings: EvaluationSettings) -> list[Task]:
    each, ten_folds = PROTOCOLS[HELD_OUT], Protocol(HELD_OUT, "folds", 10, allows_fewer_folds=True)
    cohorts = {"ptbxl_wpw": each, "bundle_branch": each, "ptbxl_bundle_branch": ten_folds}
    return [
        Task(name, own_classes(CLASSES), protocol=own, cohort=name, claim="lo_sfs") for name, own in cohorts.items()
    ]


def claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    task, beats = tasks(settings)[0], part_named(rows, "beat")
    for name, own in _by_protocol(rows, settings).items():
        parts = dict(list(own.groupby("part")))
        yield from _papers_claims(task, PROTOCOLS[name], parts, settings)
        yield from _search(task, parts, settings) if name == AS_PUBLISHED else ()
    for name, bedside in _BEDSIDE.items():
        method = Method(name, beats, bedside.columns, bedside)
        yield Claim("lo_sfs", task, method, Protocol(HELD_OUT, "none"), reading=_a_fold_each)
    for method in (rule.method(task, rows, settings), best.method(task, rows, settings)):
        yield Claim("lo_sfs", task, method, task.protocol, ranked=True)
    if sites := best.for_sites(rows):
        yield Claim("site", *sites, task.protocol)
    if "site" in beats and len(named := beats.assign(label=beats["site"]).query("label != ''")):
        site_task = Task("site", own_classes(sorted(set(named["label"]))))
        columns = list(rule.method(task, rows, settings).columns)
        method = Method("rule", named, columns, Rule(partial(_sites_by_rule, site_task.classes), columns))
        yield Claim("site", site_task, method, Protocol(HELD_OUT, "none"), reading=_a_fold_each)


def nearest_site(answer: str, sites: Sequence[str]) -> str:
    """Return the narrowest of a cohort's sites that holds the rule's answer, or else that answer, which is then wrong.

    For example, left_lateral and left_free_wall both hold left_anterolateral.
    """
    side, _, place = answer.partition("_")
    places = {site: site.removeprefix(f"{side}_").replace("free_wall", "lateral").replace("_", "") for site in sites}
    holding = [site for site, own in places.items() if own and place.endswith(own)]
    return max(holding, key=lambda site: len(places[site]), default=answer or "no site")


def _sites_by_rule(sites: Sequence[str], beats: pd.DataFrame) -> Answers:
    answers = [str(rule.decide(measures)["site"]) for _, measures in beats.iterrows()]
    return {"predicted": np.array([nearest_site(answer, sites) for answer in answers])}


def _papers_claims(
    task: Task, protocol: Protocol, parts: dict[str, pd.DataFrame], settings: EvaluationSettings
) -> Iterator[Claim]:
    """Yield each row of tables 2 and 3 for each k. Only those of the configured k are claims of claims.tsv."""
    shuffles = Shuffles(settings.permutations, "same_folds")
    readings = {name: ("one_beat", choice, "euclidean") for name, choice in _CHOICES.items()}
    readings |= {name: (part, "selection", metric) for name, (part, metric) in SELECTIONS.items() if part in parts}
    readings |= {name: reading for name, reading in _NAMED.items() if reading[0] in parts}
    kept = (KEPT_IN_TABLE3 if settings.papers_counts else {}) | {"lo_sfs": 0}  # 0 leaves it to `frequent`
    for k, (name, (part, choice, metric)) in product(neighbour_counts(settings), readings.items()):
        method = Method(
            "paper", parts[part], COLUMNS, SelectedNeighbours(settings, k, choice, metric, kept.get(name, 0))
        )
        claim = Claim(name, task, method, protocol, repeated=name in _REPEATED)
        if k != settings.neighbours:
            yield Claim(name, task, replace(method, name=f"k={k}"), protocol, in_claims=False)
        elif protocol.leak and choice in ("selection", "t_test"):
            yield replace(claim, chance="shuffled", shuffles=shuffles)
        else:
            yield replace(claim, shuffles=shuffles, ranked=True) if name == "lo_sfs" else claim


def _search(task: Task, parts: dict[str, pd.DataFrame], settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield the paper's whole search. It reports the best of its k, inputs, distances, and numbers of features."""
    shuffles = Shuffles(settings.permutations, "same_folds")
    choices = product(SELECTIONS.items(), neighbour_counts(settings), sorted({*FEATURES_KEPT, settings.frequent}))
    for (name, (part, metric)), k, kept in choices:
        if part in parts:
            method = Method(
                f"search {k} {kept}", parts[part], COLUMNS, SelectedNeighbours(settings, k, "selection", metric, kept)
            )
            yield Claim(
                name, task, method, PROTOCOLS[AS_PUBLISHED], shuffles=shuffles, in_claims=False, in_predictions=False
            )


def _by_protocol(rows: pd.DataFrame, settings: EvaluationSettings) -> dict[str, pd.DataFrame]:
    """Return each protocol's rows. As published, only those that pass the paper's SNR gate, if enough do."""
    beats = part_named(rows, "beat")
    if not _has_both_sides(beats):
        raise InputError("after exclusions, one side has fewer than two subjects")
    passing, least = beats[~is_gated(beats)], max([settings.neighbours, *settings.table_neighbours]) + 2
    if len(passing) == len(beats) or (_has_both_sides(passing) and passing["recording"].nunique() >= least):
        return {AS_PUBLISHED: rows[rows["record"].isin(passing["record"])], HELD_OUT: rows}
    return {HELD_OUT: rows}


def is_gated(beats: pd.DataFrame) -> pd.Series:
    return beats.reindex(columns=["passes_literal_gate"])["passes_literal_gate"] == 0


def _has_both_sides(beats: pd.DataFrame) -> bool:
    return beats.groupby("label")["subject"].nunique().reindex(CLASSES, fill_value=0).min() >= 2


def _a_fold_each(predictions: pd.DataFrame) -> pd.DataFrame:
    """A fixed rule trains on nobody, so each record counts as a fold of its own."""
    return predictions.assign(repeat=0, fold=range(len(predictions)))
