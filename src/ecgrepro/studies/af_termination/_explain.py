"""What would give the published 100%? Each function departs from a sound protocol in one way."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import pandas as pd

from ecgrepro.evaluation._departures import Departure, accuracy, labelled, true_and_shuffled
from ecgrepro.evaluation._evaluator import Fit, predict
from ecgrepro.evaluation._splitters import Folds, RowsAtRandom, Splitter, TestedRowsTrainToo
from ecgrepro.evaluation.declare import AS_PUBLISHED, part_named
from ecgrepro.evaluation.learners import _scaled
from ecgrepro.studies.af_termination._questions import TASKS, question_rows
from ecgrepro.studies.af_termination.methods.paper import build_svm, fit_vote, papers_part
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.view import View

_KERNELS, _COSTS, _MOST_SELECTED = ("rbf", "linear", "polynomial"), (1.0, 10.0, 100.0), 5


def explain(view: View, bands: dict[str, pd.DataFrame]) -> Iterator[Departure]:
    """`bands` has the features under other bands of the Stockwell transform."""
    settings = EvaluationSettings.of(view.evaluation)
    if not (part := papers_part(view.rows)):
        return
    whole, pieces = view.part(part), view.part("segment")
    every_band = [whole, *(part_named(rows, part) for rows in bands.values())]
    svm = _scaled(build_svm(settings, settings.svm.kernel), settings.scaler)
    sound = Folds(settings.folds, protocol=AS_PUBLISHED, seed=settings.seed)
    tried = {
        "none": ("None: the protocol as the paper describes it", partial(_score, fit_vote(settings), sound, whole)),
        "tuned": ("Band, kernel and penalty chosen by the test score", partial(_tuned, settings, sound, every_band)),
        "selected": ("Features chosen by the test score (SVM alone)", partial(_selected, svm, sound, whole)),
        "segments": (
            "4 s pieces of the test records on both sides (SVM alone)",
            partial(_by_pieces, svm, RowsAtRandom(settings.folds, seed=settings.seed), pieces),
        ),
        "trained": ("Test records also in training", partial(_score, fit_vote(settings), TestedRowsTrainToo(), whole)),
    }
    for claim, (name, (words, score)) in product(TASKS, tried.items()):
        if name != "segments" or len(pieces):
            scores = true_and_shuffled(score, question_rows(whole, claim), settings.seed)
            yield Departure(claim, name, words, view.published[claim, "accuracy"], *scores)


def _answers(fit: Fit, splitter: Splitter, rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return predict(fit, rows, columns, (rows["label"].min(), "T"), splitter)["model"]


def _score(fit: Fit, splitter: Splitter, rows: pd.DataFrame, labels: pd.Series) -> float:
    return accuracy(_answers(fit, splitter, labelled(rows, labels), COLUMNS))


def _tuned(settings: EvaluationSettings, splitter: Splitter, bands: list[pd.DataFrame], labels: pd.Series) -> float:
    choices = (settings.changed(svm=settings.svm.changed(kernel=k, C=cost)) for k, cost in product(_KERNELS, _COSTS))
    return max(_score(fit_vote(choice), splitter, rows, labels) for choice, rows in product(choices, bands))


def _selected(fit: Fit, splitter: Splitter, rows: pd.DataFrame, labels: pd.Series) -> float:
    """Add the feature that raises the test score most, for as long as one does."""
    rows, best = labelled(rows[["record", "subject", "recording", "split", *COLUMNS]], labels), 0.0
    chosen: list[str] = []
    for _ in range(_MOST_SELECTED):
        scores = {n: accuracy(_answers(fit, splitter, rows, [*chosen, n])) for n in COLUMNS if n not in chosen}
        if max(scores.values()) <= best:
            break
        chosen.append(max(scores, key=scores.__getitem__))
        best = scores[chosen[-1]]
    return best


def _by_pieces(fit: Fit, splitter: Splitter, pieces: pd.DataFrame, labels: pd.Series) -> float:
    """A test record takes the answer of most of its pieces."""
    answers = _answers(fit, splitter, labelled(pieces, labels), COLUMNS)
    tested = answers[answers["record"].isin(pieces["record"][pieces["split"] != "train"])]
    return float(((tested["label"] == tested["predicted"]).groupby(tested["record"]).mean() > 0.5).mean())
