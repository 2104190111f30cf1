"""Scores, matches and splits, each beside a slow and obvious version of itself."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.stats import binomtest, norm, t

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.events import match_events
from ecgrepro.evaluation.metrics import concordance, point_score
from ecgrepro.evaluation.scores import paired_difference
from ecgrepro.evaluation.splitters import deal, random_groups_out, within_groups
from ecgrepro.evaluation.verdicts import range_verdict, verdict
from ecgrepro.studies.wpw_side.claims import PROTOCOLS

SEEDS = range(5)


@pytest.mark.parametrize("seed", SEEDS)
def test_concordance_counts_every_pair_of_three_grades(seed):
    grades = np.arange(18) % 3
    scores = grades + np.random.default_rng(seed).integers(4, size=18)
    pairs = [np.sign(scores[a] - scores[b]) for a, b in permutations(range(18), 2) if grades[a] > grades[b]]
    assert concordance(scores, grades, np.arange(18)).value == pytest.approx((1 + np.mean(pairs)) / 2)


def test_a_perfect_ordering_of_unequal_groups_gets_wilsons_interval_for_a_smaller_cohort():
    grades = np.arange(8) < 2  # 2 and 6 patients count as 6, twice their harmonic mean
    wilson = binomtest(6, 6).proportion_ci(method="wilson")
    assert concordance(grades, grades, np.arange(8))[1:3] == pytest.approx(tuple(wilson))


def test_a_patients_pairs_are_matched_in_order_and_the_higher_positive_wins():
    table = pd.DataFrame({"label": ["no", "yes"] * 3, "score": [0, 1, 2, 3, 5, 4], "subject": [0, 0, 0, 0, 1, 1]})
    assert point_score(table.assign(repeat=0), "paired_accuracy", "yes") == pytest.approx(2 / 3)


def test_methods_that_always_agree_may_differ_by_wilsons_bound_on_no_disagreement():
    table = pd.DataFrame({"subject": range(12), "label": "yes", "predicted": ["yes", "no"] * 6})
    bound = binomtest(0, 12).proportion_ci(method="wilson").high * t.ppf(0.975, 11) / norm.ppf(0.975)
    assert paired_difference(table, table, "accuracy", "yes") == pytest.approx((0, -bound, bound, 12))


@pytest.mark.parametrize("seed", SEEDS)
def test_as_many_events_are_matched_as_can_be(seed):
    reference, detected = np.sort(np.random.default_rng(seed).integers(100, size=(2, 30)))
    is_near = np.abs(reference[:, None] - detected) <= 2
    matched = match_events(reference, detected, 2)
    found = np.flatnonzero(matched != -1)
    assert len(set(matched[found])) == len(found) == (maximum_bipartite_matching(csr_array(is_near)) >= 0).sum()
    assert is_near[found, matched[found]].all()


def test_a_seed_fixes_a_split_and_each_patient_gives_its_share():
    groups = np.repeat([0, 1, 2], [2, 10, 40])
    assert np.bincount(groups[within_groups(groups, 0.2, 1).test]).tolist() == [1, 2, 8]
    for draw in (
        lambda seed: within_groups(groups, 0.2, seed),
        lambda seed: next(random_groups_out(np.arange(50), 5, 1, seed)),
    ):
        assert draw(1).test.tolist() == draw(1).test.tolist() != draw(2).test.tolist()


def test_a_cohorts_own_test_set_replaces_leave_one_out_only_when_held_out():
    rows = pd.DataFrame(
        {"subject": range(4), "recording": range(4), "label": "left", "split": ["train"] * 2 + ["test"] * 2}
    )
    assert [split.test.tolist() for split in deal(PROTOCOLS[HELD_OUT], rows, 0)] == [[2, 3]]
    assert [split.test.tolist() for split in deal(PROTOCOLS[AS_PUBLISHED], rows, 0)] == [[0], [1], [2], [3]]


def test_an_interval_that_touches_the_bar_decides_nothing():
    assert range_verdict(0.5, 0.9) == range_verdict(0.1, 0.5) == "inconclusive"
    assert verdict("paper", "paper", published=0.8, high=0.9, low=0.5, chance=0.5) == "inconclusive"
