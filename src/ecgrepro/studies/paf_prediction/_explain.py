"""What would give the published accuracies? Each function departs from a sound protocol in one way."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import pandas as pd

from ecgrepro.evaluation._departures import Departure, accuracy, labelled, true_and_shuffled
from ecgrepro.evaluation._evaluator import Fit, predict
from ecgrepro.evaluation._splitters import Folds, RowsAtRandom, Splitter, TestedRowsTrainToo
from ecgrepro.evaluation.declare import AS_PUBLISHED, part_named
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.studies.paf_prediction.methods.paper import fit_svm, question_rows
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.view import View

_GROUPS = ("normal", "paf")
_GRID = list(product((1.0, 4.0, 16.0, 64.0), (0.3, 0.5, 0.9, 2.0)))
_COLUMNS = ["record", "subject", "recording", "split", "part", "label", *HRV_NAMES]


def explain(view: View, variants: dict[str, pd.DataFrame]) -> Iterator[Departure]:
    """`variants` has the features without ectopic beats, and with the entropies of whole windows."""
    if not len(view.part("5min")):
        return
    settings = EvaluationSettings.of(view.evaluation)
    kept, cleaned, whole = (
        question_rows(rows.loc[rows["part"].str.endswith("min"), _COLUMNS], "paf_vs_normal", AS_PUBLISHED)
        for rows in (view.rows, variants["cleaned"], variants["whole_windows"])
    )
    svm, seed = fit_svm(settings), settings.seed
    sound = Folds(settings.folds, protocol=AS_PUBLISHED, repeats=settings.repeats, seed=seed)
    for window in (name for name in ("5min", "10min", "15min") if name in set(kept["part"])):
        own, clean = part_named(kept, window), part_named(cleaned, window)
        tried = {
            "none": ("None: the protocol as the paper describes it", partial(_score, svm, sound, own)),
            "normals_cleaned": (
                "Premature beats removed in the normal group alone",
                partial(_normals_cleaned, svm, sound, own, clean),
            ),
            "both_cleaned": ("Premature beats removed in both groups", partial(_score, svm, sound, clean)),
            "windows": (
                "One record's three windows on both sides",
                partial(
                    _by_windows, svm, RowsAtRandom(settings.folds, repeats=settings.repeats, seed=seed), kept, window
                ),
            ),
            "tuned": ("Kernel width and penalty chosen by the test score", partial(_tuned, settings, own)),
            "trained": ("The training records scored", partial(_score, svm, TestedRowsTrainToo(), own)),
        }
        for name, (words, score) in tried.items():
            claim = f"accuracy_{window}"
            yield Departure(claim, name, words, view.published[claim, "accuracy"], *true_and_shuffled(score, own, seed))
    readings = {
        "none": ("None: the features as the paper describes them", kept, ["SD1/SD2", "ApEn", "SampEn"]),
        "cleaned": ("Premature beats removed", cleaned, ["SD1/SD2"]),
        "whole_windows": ("Entropy of the whole window, with m = 2 and r = 0.2", whole, ["ApEn", "SampEn"]),
    }
    for name, (words, rows, features) in readings.items():
        means = part_named(rows, "5min").groupby("label")[features].mean()
        for feature, group in product(features, _GROUPS):
            stated = view.published[feature, group]
            yield Departure(f"{feature}, {group}", name, words, stated, means.loc[group, feature], metric="mean")


def _score(fit: Fit, splitter: Splitter, rows: pd.DataFrame, labels: pd.Series) -> float:
    return accuracy(predict(fit, labelled(rows, labels), HRV_NAMES, _GROUPS, splitter)["model"])


def _normals_cleaned(fit: Fit, folds: Splitter, kept: pd.DataFrame, cleaned: pd.DataFrame, labels: pd.Series) -> float:
    """The cleaning follows the labels, shuffled or not, since that is what makes it a departure."""
    rows = pd.concat([labelled(cleaned, labels[labels == "normal"]), labelled(kept, labels[labels != "normal"])])
    return _score(fit, folds, rows, labels)


def _by_windows(fit: Fit, splitter: Splitter, rows: pd.DataFrame, window: str, labels: pd.Series) -> float:
    answers = predict(fit, labelled(rows, labels).assign(segment=rows["part"]), HRV_NAMES, _GROUPS, splitter)["model"]
    return accuracy(answers[answers["segment"] == window])


def _tuned(settings: EvaluationSettings, rows: pd.DataFrame, labels: pd.Series) -> float:
    deal = Folds(settings.folds, protocol=AS_PUBLISHED, seed=settings.seed)
    return max(_score(fit_svm(settings, cost, sigma), deal, rows, labels) for cost, sigma in _GRID)
