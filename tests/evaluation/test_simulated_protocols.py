"""A quick, seeded run of benchmarks/honesty.py: whole protocols, with training, on cohorts of known truth."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier

from ecgrepro.evaluation.scores import summarise

HONESTY = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/honesty.py"))


@pytest.mark.parametrize("design", ["selection", "folds", "test_set"])
def test_on_noise_the_interval_holds_the_truth_and_no_gain_is_claimed(design):
    found = HONESTY["measured"](design, 50, {"none": 0.0}).loc["none"]
    assert found["holds_model"] >= 0.92
    assert found["differs"] <= 0.08


def test_a_strong_effect_is_still_found():
    assert HONESTY["measured"]("folds", 10, {"strong": 1.5}).loc["strong", "differs"] >= 0.8


@pytest.mark.parametrize("share", [0.3, 0.5, 0.62])
def test_a_classifier_that_ignores_its_input_gets_an_auc_of_a_half(share):
    design = replace(HONESTY["DESIGNS"]["auc"], patients=47, classifier=DummyClassifier(), positive_share=share)
    runs = design.runs(design.cohort(1.0, np.random.default_rng(0)), 0)
    assert runs["score"].nunique() > 1
    assert summarise(runs, "auc", "yes").score == 0.5
