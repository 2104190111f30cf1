"""What is scored: both test sets with their shortcuts, the 4 s pieces, and what would give the published 100%."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import (
    AS_PUBLISHED,
    HELD_OUT,
    Claim,
    Departure,
    Protocol,
    Shuffles,
    Task,
    is_learning,
    learning_rows,
    own_classes,
)
from ecgrepro.studies.af_termination import endings
from ecgrepro.studies.af_termination.methods import best, paper, rule
from ecgrepro.studies.af_termination.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

PIECES = Task("segments", {"N": ("N",), "S or T": ("S", "T")}, unit="row")
TRIMMED_CLAIM = "_trimmed"
KERNELS = ("rbf", "linear", "polynomial")
_COSTS = (1.0, 10.0, 100.0)
_LEAST_PAIRS = 4


def protocols(settings: EvaluationSettings) -> list[Protocol]:
    """Return the paper's protocol, and the one that holds patients out. A cohort's test set stands in for the folds."""
    return [Protocol(name, "folds", settings.folds, allows_fewer_folds=True) for name in (AS_PUBLISHED, HELD_OUT)]


def tasks(settings: EvaluationSettings) -> list[Task]:
    _, held_out = protocols(settings)
    return [
        Task("set_a", own_classes(["N", "T"]), test_set="a", protocol=held_out, cohort="aftdb"),
        Task("set_b", own_classes(["S", "T"]), test_set="b", protocol=held_out, cohort="aftdb"),
    ]


def claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    if not (asked := [task for task in tasks(settings) if task.fits(rows)]):
        labels = sorted(set(learning_rows(rows)["label"]))
        raise InputError(f"af_termination needs T records and N or S records to learn from; found {labels}")
    for task in asked:
        yield from _papers_claims(task, rows, settings)
        yield from _unscored_mentions(task, rows, settings) if settings.variants else ()
        others = rule.of_other_groups(rows) if task.name == "set_a" else []
        for method, protocol in product([*others, rule.method(task, rows, settings)], protocols(settings)):
            yield Claim(task.name, task, method, protocol, ranked=(method.name, protocol) == ("rule", task.protocol))
        for method, protocol in product(rule.with_published_cuts(rows) if others else (), protocols(settings)):
            yield Claim(task.name, task, method, protocol, ranked=protocol == task.protocol)
        # With one lead the paper's method cannot run, and ours is the cohort's headline.
        shuffles = None if paper.papers_part(rows) else Shuffles(settings.permutations)
        for claim in our_claims(task, rows, settings):
            yield replace(claim, shuffles=shuffles) if claim.ranked else claim
        yield from _ending_claims(task, rows)
        yield from _trimmed_claims(task, endings.trimmed_rows(rows), settings)
    yield from _pieces(rows, settings)


def _papers_claims(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield tables 2 to 4: the vote, each of its members, and the SVM after plain beat subtraction."""
    vote, has_members = paper.method(task, rows, settings), task.name == "set_a"
    members = paper.members(vote) if has_members else {}
    for protocol in protocols(settings):
        is_sound = protocol == task.protocol
        shuffles = Shuffles(settings.permutations) if is_sound else None
        yield Claim(task.name, task, vote, protocol, repeated=True, shuffles=shuffles, ranked=is_sound)
        yield from (Claim(f"set_a_{name}", task, member, protocol, repeated=True) for name, member in members.items())
    if has_members and len(vote.rows):
        subtracted = replace(members["svm"], rows=part_named(rows, "beat_subtraction"))
        yield from (Claim("set_a_svm_beat_subtraction", task, subtracted, each) for each in protocols(settings))


def _unscored_mentions(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield what the paper mentions without a figure: its other kernels, and ten folds over all whole records."""
    vote = paper.method(task, rows, settings)
    for protocol in protocols(settings):
        for kernel in sorted(set(KERNELS) - {settings.svm.kernel}) if task.name == "set_a" else ():
            svm = paper.svm_alone(vote, settings, kernel)
            yield Claim("set_a_svm", task, replace(svm, name=f"{kernel}_kernel"), protocol)
        if not is_learning(task.examples(vote.rows)).all():
            yield Claim(task.name, task, replace(vote, name="pooled_folds"), replace(protocol, test_set="pooled"))


def our_claims(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield our method in cross-validation on the learning set, and then on the test set if there is one."""
    method = best.method(task, rows, settings)
    examples = task.examples(method.rows)
    learning, tested = learning_rows(examples), examples[~is_learning(examples)]
    validation = replace(task.protocol, test_set="left_out") if len(tested) else task.protocol
    runs = [(f"{task.name}_learning", validation, learning)]
    runs += [(task.name, protocol, tested) for protocol in protocols(settings) if len(tested)]
    for name, protocol, scored in runs:
        yield Claim(name, task, method, protocol, ranked=protocol == task.protocol)
        # An inferred subject is what pairs two test records, under either protocol.
        if task.name == "set_b" and _count_pairs(learning) >= _LEAST_PAIRS and _count_pairs(scored):
            in_pairs = best.method(task, rows, settings, paired=True)
            yield Claim(f"{name}_paired", task, in_pairs, protocol, metric="paired_accuracy", reading=_higher_ends)


def _ending_claims(task: Task, rows: pd.DataFrame) -> Iterator[Claim]:
    """Yield the methods that read a record's end, on the learning set and then on the test set if there is one."""
    examples = task.examples(part_named(rows, "ending"))
    learning, tested = learning_rows(examples), examples[~is_learning(examples)]
    runs = [(task.name, task.protocol, tested if len(tested) else learning)]
    runs += [(f"{task.name}_learning", replace(task.protocol, test_set="left_out"), learning)] * bool(len(tested))
    for name, protocol, scored in runs if task.fits(examples) else ():
        is_paired = task.name == "set_b" and 2 * _count_pairs(scored) == len(scored)
        for method in [endings.cut_time(rows), *(endings.in_pairs(task, rows) if is_paired else ())]:
            yield Claim(name, task, method, protocol, ranked=protocol == task.protocol)


def _trimmed_claims(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield each method's score on the test set again, with the trimmed records for both learning and testing."""
    if is_learning(task.examples(rows)).all() or not task.fits(part_named(rows, "ending")):
        return
    again = [
        Claim(task.name, task, paper.method(task, rows, settings), task.protocol, repeated=True),
        Claim(task.name, task, rule.method(task, rows, settings), task.protocol),
        *our_claims(task, rows, settings),
        *_ending_claims(task, rows),
    ]
    for claim in again:
        if claim.protocol == task.protocol:
            yield replace(claim, name=claim.name + TRIMMED_CLAIM, ranked=False, in_predictions=False)


def _pieces(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield tables 5 and 6. The pieces cost far more than whole records, so they are repeated only as published."""
    if PIECES.fits(pieces := learning_rows(part_named(rows, "segment"))):
        # The perceptron's training magnifies a feature's last bit, the more so with more rows.
        vote = replace(paper.method(PIECES, rows, settings), rows=pieces, decimals=2)
        as_published, held_out = protocols(settings)
        yield Claim("segments", PIECES, vote, as_published, repeated=True)
        yield Claim(
            "segments_mlp", PIECES, paper.members(vote)["mlp"], as_published, in_claims=False, in_predictions=False
        )
        yield Claim("segments", PIECES, vote, held_out)


def departures(
    rows: pd.DataFrame, bands: Mapping[str, pd.DataFrame], settings: EvaluationSettings
) -> Iterator[Departure]:
    """Yield ways to let the test labels in. `bands` has the features under other bands of the Stockwell transform."""
    sound, _ = protocols(settings)
    choices = [settings.changed(svm=settings.svm.changed(kernel=k, C=cost)) for k, cost in product(KERNELS, _COSTS)]
    for task in tasks(settings) if paper.papers_part(rows) else ():
        vote, pieces = paper.method(task, rows, settings), part_named(rows, "segment")
        svm = paper.svm_alone(vote, settings, settings.svm.kernel)
        in_bands = [paper.method(task, own, settings) for own in (rows, *bands.values())]
        tunings = [replace(own, classifier=paper.scaled_vote(choice)) for choice, own in product(choices, in_bands)]
        claim = Claim(task.name, task, vote, sound)
        yield Departure("none", "None: the protocol as the paper describes it", claim)
        yield Departure(
            "tuned",
            "Band, kernel and penalty chosen by the test score",
            replace(claim, method=replace(vote, alternatives=tunings), protocol=replace(sound, leak="alternatives")),
        )
        yield Departure(
            "selected",
            "Features chosen by the test score (SVM alone)",
            replace(claim, method=svm, protocol=replace(sound, leak="features")),
        )
        if len(pieces):
            by_piece, mixed = replace(task, unit="row", details=("split",)), replace(sound, split="folds_of_rows")
            yield Departure(
                "segments",
                "4 s pieces of the test records on both sides (SVM alone)",
                Claim(task.name, by_piece, replace(svm, rows=pieces), mixed, reading=_by_most_pieces),
            )
        trained = replace(claim, protocol=replace(sound, split="training_rows"))
        yield Departure("trained", "Test records also in training", trained)


def _count_pairs(rows: pd.DataFrame) -> int:
    return int((rows.groupby("subject")["label"].nunique() == 2).sum())


def _higher_ends(predictions: pd.DataFrame) -> pd.DataFrame:
    """Call the one of a patient's records with the higher score T."""
    middle = predictions.groupby("subject")["score"].transform("mean")
    return predictions.assign(predicted=np.where(predictions["score"] > middle, "T", "S"))


def _by_most_pieces(predictions: pd.DataFrame) -> pd.DataFrame:
    """Count a test record as right if most of its pieces are."""
    tested = predictions[predictions["split"] != "train"]
    records = tested.assign(right=tested["label"] == tested["predicted"]).groupby(["record", "label"], as_index=False)
    table = records["right"].mean()
    return table.assign(predicted=table["label"].where(table["right"] > 0.5))
