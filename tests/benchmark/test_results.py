"""Keeping, comparing and reporting results."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import recall_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler
from small_tasks import NOISE, TELLING, Y, scored, small_task, task_with_test_set

from ecgrepro import InputError, compare, load_result
from ecgrepro.benchmark.features import users_method
from ecgrepro.benchmark.quick_logistic import for_shuffles
from ecgrepro.evaluation.printing import score_text

WEAK = NOISE.assign(a=NOISE["a"] + Y)


@pytest.fixture(scope="module")
def result():
    unpicklable = make_pipeline(FunctionTransformer(lambda x: x), LogisticRegression())
    return scored(unpicklable, WEAK, task_with_test_set(), name="mine_1 & <b>", shuffles=19, seed=3)


def test_the_further_metrics_are_scikit_learns(result):
    truth, called = (result.predictions[name] == "paf" for name in ("label", "predicted"))
    assert result.sensitivity == pytest.approx(recall_score(truth, called))
    assert result.specificity == pytest.approx(recall_score(~truth, ~called))
    assert 0.5 < result.auc == pytest.approx(roc_auc_score(truth, result.predictions["score"]))


def test_a_result_is_the_same_after_pickling_or_saving(result, tmp_path):
    result.save(path := tmp_path / "new/result.json")
    content = json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)
    kept = [content[key] for key in ("format_version", "name", "metric", "task_version", "seed")]
    assert kept == [1, result.name, "accuracy", task_with_test_set().version, 3]
    assert content["versions"]["numpy"] == np.__version__
    for again in (pickle.loads(pickle.dumps(result)), load_result(path)):
        assert (str(again), again.methods_text(), again.to_latex()) == (
            str(result),
            result.methods_text(),
            result.to_latex(),
        )
        pd.testing.assert_frame_equal(again.predictions, result.predictions, check_dtype=False)
        assert compare(result, again)["difference"].item() == 0


def test_a_result_of_format_1_still_opens():
    result = load_result(Path(__file__).parents[1] / "data/result_format_1.json")
    assert (result.name, result.score, result.sensitivity) == ("yours", 1, 1)
    assert "100% (" in str(result)
    assert result.to_latex() and result.methods_text()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:200], "is not whole JSON"),
        (lambda text: "[1]", "is not a result"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "has the format version 2"),
        (lambda text: text.replace('"seed"', '"sed"'), "the result lacks its 'seed'"),
        (lambda text: text.replace('"question"', '"q"'), "the result is damaged"),
    ],
)
def test_a_file_that_is_no_result_is_named(result, tmp_path, change, cause):
    result.save(path := tmp_path / "result.json")
    path.write_text(change(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=f"result.json: {cause}"):
        load_result(path)


def test_every_form_shows_the_one_score_and_the_version_and_keeps_a_name_as_text(result):
    score = score_text(result.score, result.score_low, result.score_high)
    for text in (str(result), result._repr_html_(), result.methods_text()):
        assert score in text
        assert result.task_version in text
    assert "<b>" not in result._repr_html_()
    latex = result.to_latex(replace(result, name="other"), replace(result, name="third", task_version="v2"))
    assert rf"mine\_1 \& \textless{{}}b\textgreater{{}} & {score.replace('%', '').replace('–', '--')} &" in latex
    assert [latex.count(words) for words in ("other &", "third &", r"\multicolumn")] == [1, 1, 2]


def test_the_paragraph_cites_public_data_alone(result):
    assert "@" not in result.methods_text()
    text = replace(result, about=replace(result.about, cohorts=["afpdb_test"])).methods_text()
    assert all(words in text for words in ("Open Data Commons", "Goldberger", "@misc{afpdb,"))


def test_the_figure_is_saved_in_vector_formats(result, tmp_path):
    result.plot(tmp_path / "scores.pdf").savefig(tmp_path / "scores.svg")
    assert (tmp_path / "scores.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "scores.svg").read_text(encoding="utf-8")


def test_compare_finds_a_strong_effect_and_counts_its_comparisons(result):
    results = [
        scored(LogisticRegression(), features, small_task(folds=6)) for features in (TELLING, NOISE, NOISE[["b"]])
    ]
    table = compare(*results)
    assert table[["first", "second"]].to_numpy().tolist()[0] == ["yours (1)", "yours (2)"]
    assert table["difference"][0] == pytest.approx(results[0].score - results[1].score)
    assert (table["low"] < table["difference"]).all() and (table["difference"] < table["high"]).all()
    assert table["better"].tolist() == ["yours (1)", "yours (1)", ""]
    assert (table["comparisons"] == 3).all()
    for wrong, cause in (([result], "two results"), ([result, results[0]], "different tasks"), ([result, 1], "got a")):
        with pytest.raises(InputError, match=cause):
            compare(*wrong)


@pytest.mark.parametrize(
    ("estimator", "is_quick"),
    [
        (make_pipeline(StandardScaler(), LogisticRegression(C=0.3)), True),
        (LogisticRegression(class_weight="balanced"), True),
        (LogisticRegression(fit_intercept=False), False),
        (make_pipeline(MinMaxScaler(), LogisticRegression()), False),
        (LogisticRegression(max_iter=1), False),
    ],
)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_quick_logistic_fit_is_used_only_where_it_gives_the_same_shuffles(estimator, is_quick):
    task = small_task(folds=5)
    claim, runner = task.claim(users_method(estimator, task, WEAK, "yours", 0), 6), task.runner(0)
    quick = for_shuffles(claim, runner)
    assert (quick is not claim) == is_quick
    if is_quick:
        np.testing.assert_array_equal(runner.shuffled(quick), runner.shuffled(claim))
