"""Where the gap lies: the same SVM on features drawn with the paper's means and spreads, or with ours."""

from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.paf_prediction.methods.paper import fit_svm
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings

GROUPS = ("normal", "paf")


def spread_table(rows: pd.DataFrame, published: Published, settings: EvaluationSettings) -> pd.DataFrame:
    """Independent normal features, those for which table 1 gives an SD, for as many records as `rows` has."""
    names = [name for name in HRV_NAMES if (name, "normal_sd") in published]
    ours = rows.groupby("label")[names]
    means = {"table 1": [[published[name, group] for name in names] for group in GROUPS], "ours": ours.mean()}
    spreads = {"table 1": [[published[name, f"{group}_sd"] for name in names] for group in GROUPS], "ours": ours.std()}
    is_paf = (rows["label"] == "paf").to_numpy()
    codes, table = is_paf.astype(int), []
    for mean, spread in product(means, spreads):
        rng = np.random.default_rng(settings.seed)
        centre, scale = np.asarray(means[mean])[codes], np.asarray(spreads[spread])[codes]
        scores = [_accuracy(rng.normal(centre, scale), is_paf, settings) for _ in range(settings.spread_draws)]
        table.append(("simulated", mean, spread, float(np.mean(scores))))
    table.append(("measured", "ours", "ours", _accuracy(rows[names].to_numpy(), is_paf, settings)))
    return pd.DataFrame(table, columns=["source", "means", "spreads", "accuracy"])


def _accuracy(x: np.ndarray, y: np.ndarray, settings: EvaluationSettings) -> float:
    who = pd.DataFrame({"subject": np.arange(len(y)), "label": np.array(GROUPS)[y.astype(int)], "split": ""})
    folds = Folds(settings.folds, seed=settings.seed)
    table = predict(fit_svm(settings), who.join(pd.DataFrame(x)), list(pd.DataFrame(x)), GROUPS, folds)["model"]
    return float((table["label"] == table["predicted"]).mean())
