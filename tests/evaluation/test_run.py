"""The runner, against scikit-learn's own cross-validation and against counts made by hand."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier

from ecgrepro import InputError
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT, Claim, Method, Protocol, Shuffles, Task, own_classes
from ecgrepro.evaluation.run import Runner, draw_of, repeat, train
from ecgrepro.evaluation.splitters import deal
from ecgrepro.models.classifiers import Rule, Scaled, by_sign
from ecgrepro.models.stored import score

EACH, FOLDS = Protocol(HELD_OUT, "each_patient"), Protocol(HELD_OUT, "folds", 3)
TWO = Task("two", own_classes("ab"), unit="row", protocol=FOLDS)
COLUMNS = ["x", "y", "z"]


def beats(labels="ab", effect=1.0, tested=0):
    """Twelve patients, each with two records of three alike beats. The last `tested` patients are a test set."""
    rng, number = np.random.default_rng(0), np.arange(72)
    patient = number // 6
    code = patient % len(labels)
    x = 2 * rng.normal(size=(12, 3))[patient] + rng.normal(0, 0.3, (72, 3)) + effect * code[:, None]
    records = [f"r{n // 3:02}" for n in number]
    who = {"record": records, "recording": records, "subject": [f"s{n:02}" for n in patient], "beat": number % 3}
    split = np.where(patient >= 12 - tested, "test", "train") if tested else ""
    return pd.DataFrame(x, columns=COLUMNS).assign(**who, label=np.take(list(labels), code), split=split, part="beat")


def claim_on(rows, classifier=None, task=TWO, protocol=FOLDS, **options):
    return Claim("c", task, Method("m", rows, COLUMNS, classifier or LogisticRegression()), protocol, **options)


def predictions(claim, **options):
    return Runner(0, **options).predictions(claim)


@pytest.mark.parametrize("labels", ["ab", "abc"])
def test_leaving_each_patient_out_equals_scikit_learns_for_two_classes_or_more(labels):
    rows = beats(labels)
    found = predictions(claim_on(rows, task=replace(TWO, labels=own_classes(labels)), protocol=EACH))
    given = LogisticRegression(), rows[COLUMNS].to_numpy(), rows["label"]
    options = {"groups": rows["subject"], "cv": LeaveOneGroupOut()}
    assert found["predicted"].tolist() == cross_val_predict(*given, **options).tolist()
    scores = cross_val_predict(*given, **options, method="decision_function").reshape(72, -1).max(axis=1)
    np.testing.assert_allclose(found["score"], scores, atol=1e-6)


@pytest.mark.parametrize(("unit", "column", "count"), [("record", "record", 24), ("patient", "subject", 12)])
@pytest.mark.parametrize("pool", ["mean", "max", "majority"])
def test_a_record_or_a_patient_gets_one_answer_from_its_beats(unit, column, count, pool):
    claim = claim_on(beats(), KNeighborsClassifier(15))
    by_beat = predictions(claim).groupby(column)
    found = predictions(replace(claim, unit=unit, method=replace(claim.method, pool=pool))).set_index(column)
    is_b = by_beat["predicted"].agg(lambda own: (own == "b").mean() > 0.5)
    is_b = is_b if pool == "majority" else by_beat["score"].agg(pool) > 0
    assert len(found) == count
    assert (found["predicted"] == "b").to_dict() == is_b.to_dict()


def test_every_method_gets_the_cohorts_folds_even_if_it_lacks_a_record():
    rows = beats()
    records = rows.drop_duplicates("record")
    whole, fewer = (predictions(claim_on(own), records=records) for own in (rows, rows[rows["subject"] != "s00"]))
    assert fewer.groupby("subject")["fold"].first().equals(whole.groupby("subject")["fold"].first().drop("s00"))


def test_a_method_learns_from_other_labels_but_never_from_a_tested_patient():
    rows = beats("abc", effect=0)
    rows.loc[rows["record"] == "r00", "label"] = "c"
    nearest = claim_on(rows, KNeighborsClassifier(1), protocol=EACH)
    found = predictions(replace(nearest, method=replace(nearest.method, learns_from={"a": ("a",), "b": ("b", "c")})))
    merged = predictions(claim_on(rows.replace({"label": {"c": "b"}}), KNeighborsClassifier(1), protocol=EACH))
    assert set(found["given"]) == {"a", "b"}
    assert found["predicted"].tolist() == merged["predicted"][merged["record"].isin(found["record"])].tolist()


@pytest.mark.parametrize("way", ["test", "same_folds", "from_scratch"])
def test_shuffled_labels_score_as_chance_unless_the_protocol_leaks(way):
    rows, shuffles = beats(effect=9), Shuffles(30, way)
    sound, leaky = (
        claim_on(rows, KNeighborsClassifier(1), protocol=protocol, shuffles=shuffles, chance="shuffled")
        for protocol in (FOLDS, Protocol(AS_PUBLISHED, "beats_of_each_patient", 0.3))
    )
    table = Runner(0).run([sound, leaky]).claims_table()
    assert table["value"].tolist() == [1, 1]
    assert table["chance"].tolist() == [pytest.approx(0.45, abs=0.12), pytest.approx(1, abs=0.03)]


def test_a_leak_chooses_by_the_test_score():
    claim = claim_on(beats(tested=4))

    def using(columns):
        return replace(claim.method, columns=columns)

    subsets = [using(columns) for size in (1, 2, 3) for columns in combinations(COLUMNS, size)]
    scores = [Runner(0).score(replace(claim, method=method)) for method in subsets]
    tuned = replace(
        claim, method=replace(claim.method, alternatives=subsets), protocol=replace(FOLDS, leak="alternatives")
    )
    assert Runner(0).score(tuned) == max(scores) > min(scores)
    assert max(scores[:3]) <= Runner(0).score(replace(claim, protocol=replace(FOLDS, leak="features"))) <= max(scores)


def test_the_stored_model_is_the_classifier_that_the_test_set_was_scored_with():
    claim = claim_on(rows := beats(tested=4), Scaled(LogisticRegression()))
    model = train(TWO, claim.method)
    assert (model["part"], model["classes"], model["inputs"]) == ("beat", ["a", "b"], COLUMNS)
    np.testing.assert_allclose(score(model, rows[COLUMNS].to_numpy()[48:]), predictions(claim)["score"])


def test_repeats_take_new_seeds_and_the_draws_of_the_features_in_turn():
    rows = beats().assign(x=lambda table: (table["label"] == "b") - 0.5)
    draws = pd.concat([rows, rows.assign(part="beat#1", x=-rows["x"]), rows.assign(part="beat#2", x=1.0)])
    seeds, rule = [], Rule(lambda table: by_sign(table["x"]), COLUMNS)

    def declare(own, seed):
        seeds.append(seed)
        return [claim_on(own, rule, repeated=True), replace(claim_on(own, rule), name="once")]

    table = repeat(declare, draws, 7, 4, None)
    assert (table["value"].tolist(), table["repeat"].tolist()) == ([0, 0.5, 1, 0], [1, 2, 3, 4])
    assert seeds == [8, 9, 10, 11]


def test_a_draw_replaces_only_the_parts_that_it_has():
    rows = pd.DataFrame({"part": ["a", "a#1", "a#11", "b"], "x": range(4)})
    assert [draw_of(rows, n).to_numpy().tolist() for n in (0, 1)] == [[["a", 0], ["b", 3]], [["a", 1], ["b", 3]]]


def test_one_class_in_a_training_fold_is_named():
    with pytest.raises(InputError, match="one class only in a training fold: too few subjects of a or b"):
        predictions(claim_on(beats()[:18], protocol=EACH))


@pytest.mark.parametrize(
    ("use", "trains", "tests"), [("tested", 8, 4), ("pooled", 12, 12), ("left_out", 8, 8), ("dealt", 8, 4)]
)
def test_a_protocol_says_what_becomes_of_the_test_set(use, trains, tests):
    rows = beats(tested=4)
    splits = deal(replace(FOLDS, test_set=use), rows, 0)
    sides = [[set(rows["subject"][side]) for side in split[2:]] for split in splits]
    assert [len(set().union(*own)) for own in zip(*sides, strict=True)] == [trains, tests]
    assert all(train.isdisjoint(test) for train, test in sides)


def test_the_leaky_splits_leak_as_they_say():
    rows = beats(tested=2)
    [split] = deal(Protocol(AS_PUBLISHED, "training_rows"), rows, 0)
    assert (len(split.train), split.test.tolist()) == (72, list(range(60, 72)))
    folds = deal(Protocol(AS_PUBLISHED, "folds_of_rows", 4), rows, 0)
    assert sorted(np.concatenate([fold.test for fold in folds])) == list(range(72))
    assert all(set(rows["record"][fold.test]) & set(rows["record"][fold.train]) for fold in folds)
