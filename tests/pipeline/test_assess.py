"""Every study's declarations, on made-up features: no method sees a tested label, and each score is made once."""

from dataclasses import replace

import pandas as pd
import pytest
from feature_rows import QUICK, feature_rows, labels_of, made_up_task

from ecgrepro.errors import InputError
from ecgrepro.evaluation import run
from ecgrepro.evaluation.splitters import deal
from ecgrepro.pipeline.assess import assess, score_claims, tasks_of
from ecgrepro.pipeline.tables import claims_of
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.wpw_side.methods.paper import SelectedNeighbours

TRAINED = [name for name, study in STUDIES.items() if study.methods]
EVERY_METHOD = [(name, method) for name in TRAINED for method in (*STUDIES[name].every_method, "logistic")]


def settings_of(study, **changes):
    return STUDIES[study].evaluation(QUICK.get(study, {}) | changes)


@pytest.mark.parametrize("tested", [0, 4], ids=["folds", "test set"])
@pytest.mark.parametrize(("study", "method"), EVERY_METHOD)
def test_a_tested_subjects_label_does_not_change_its_scores(study, method, tested, monkeypatch):
    rows = feature_rows(study, tested=tested)
    task = made_up_task(study, rows)
    splits = deal(task.declared.protocol, task.examples, 0)
    monkeypatch.setattr(run, "deal", lambda *_: splits)  # a changed label would also change the deal

    def scores(changed_subject):
        changed = rows.assign(label=rows["label"].mask(rows["subject"] == changed_subject, labels_of(study)[0]))
        table = made_up_task(study, changed).our_predictions(method, 0)
        return table["score"][table["subject"] == "s17"].tolist(), table["score"].tolist()

    (own, everyones), (own_after, everyones_after) = scores(""), scores("s17")
    assert own == own_after != []
    if method in ("best", "logistic") and not tested:  # the changed label does reach the models that may see it
        assert everyones != everyones_after


@pytest.mark.parametrize("study", TRAINED)
def test_the_leaderboard_would_compute_the_very_predictions_that_it_takes_from_the_claims(study):
    task = made_up_task(study, rows := feature_rows(study))
    ranked = score_claims(STUDIES[study], rows, settings_of(study)).ranked_table()
    claimed = ranked[ranked["claim"] == (task.declared.claim or task.declared.name)]
    assert "paper" in set(claimed["method"])
    for method, table in claimed[claimed["method"].isin(task.method_names)].groupby("method"):
        computed = task.our_predictions(method, 0)
        pd.testing.assert_frame_equal(table[list(computed)].reset_index(drop=True), computed, check_dtype=False)


@pytest.mark.parametrize("study", ["wpw_side", "fat_focus"])
def test_a_fast_way_gives_the_answers_of_the_classifier_that_is_stored(study, monkeypatch):
    task = made_up_task(study, feature_rows(study))
    fast = task.our_predictions("paper", 0)
    monkeypatch.setattr(type(task.method("paper", 0).classifier), "shares_work", lambda *_: False)
    pd.testing.assert_frame_equal(task.our_predictions("paper", 0), fast)


@pytest.mark.parametrize("choice", ["t_test", [1, 12]], ids=str)
def test_the_fast_way_of_wpws_other_readings_is_their_plain_way(choice, monkeypatch):
    task = made_up_task("wpw_side", feature_rows("wpw_side"))
    claim = task.claim(replace(task.method("paper", 0), classifier=SelectedNeighbours(task.settings, 3, choice)))
    fast = task.runner(0).predictions(claim)
    monkeypatch.setattr(SelectedNeighbours, "shares_work", lambda *_: False)
    pd.testing.assert_frame_equal(task.runner(0).predictions(claim), fast)


@pytest.mark.parametrize(("study", "claim"), [("af_termination", "set_a"), ("paf_prediction", "accuracy_5min")])
def test_a_weak_effect_moves_with_the_seed_and_gets_a_shuffle_test(study, claim):
    settings = settings_of(study, spread_repeats=5, permutations=9)
    findings = assess(STUDIES[study], feature_rows(study, effect=0.2), settings)
    claims = claims_of({"study": study, "cohort": "c", "kind": "own"}, findings)
    [row] = claims.query("claim == @claim and method == 'paper' and protocol == 'subject-held-out'").itertuples()
    [test] = findings.tables["permutation_test"].itertuples()
    assert row.spread_low < row.spread_mean < row.spread_high
    assert (test.claim, test.shuffles, test.accuracy) == (claim, 9, pytest.approx(row.value))
    assert 0.3 < test.shuffled_mean < 0.65


def test_another_groups_method_is_set_beside_its_own_figure():
    findings = score_claims(STUDIES["af_termination"], feature_rows("af_termination"), settings_of("af_termination"))
    claims = claims_of({"study": "af_termination", "cohort": "c", "kind": "paper"}, findings).query("claim == 'set_a'")
    published = claims.groupby("method")["published"].first()
    assert (30 * published[["paper", "petrutiu", "alcaraz"]]).round().tolist() == [30, 29, 27]


def test_tasks_without_the_papers_method_are_refused():
    with pytest.raises(InputError, match=r"no methods/paper\.py"):
        tasks_of(replace(STUDIES["wpw_side"], methods=("best",)), settings_of("wpw_side"))


def test_a_method_may_not_take_the_name_of_a_baseline(monkeypatch):
    rows = feature_rows("wpw_side")
    monkeypatch.setattr(type(STUDIES["wpw_side"]), "every_method", ["paper", "forest"])
    with pytest.raises(InputError, match="name of a baseline"):
        made_up_task("wpw_side", rows)
