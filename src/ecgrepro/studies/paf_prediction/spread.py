"""Where the gap lies: the same SVM on features drawn with the paper's means and spreads, or with ours."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import HELD_OUT, Claim, Method, Protocol, Task, own_classes
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.paf_prediction.methods.paper import scaled_svm
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.study import WHO

GROUPS = tuple(WHO)
_DRAWN = Task("spread", own_classes(GROUPS), unit="row")


def trials(last: pd.DataFrame, published: Published, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield a claim for each drawn cohort, and one for the measured one. `last` has the last five minutes' features.

    The drawn features are independent and normal. They are those for which table 1 gives a standard deviation.
    """
    rows = Task("", WHO, distinct=True).examples(last)
    if not settings.spread_draws or min((rows["label"] == group).sum() for group in GROUPS) < settings.folds:
        return
    names = [name for name in HRV_NAMES if (name, "normal_sd") in published]
    ours, codes = rows.groupby("label")[names], (rows["label"] == "paf").to_numpy(int)
    means = {"table 1": [[published[name, group] for name in names] for group in GROUPS], "ours": ours.mean()}
    spreads = {"table 1": [[published[name, f"{group}_sd"] for name in names] for group in GROUPS], "ours": ours.std()}

    def claim(description: str, x: np.ndarray) -> Claim:
        drawn = pd.DataFrame(x, columns=names).assign(subject=range(len(x)), label=rows["label"].to_numpy(), split="")
        method = Method(description, drawn, names, scaled_svm(settings))
        return Claim(_DRAWN.name, _DRAWN, method, Protocol(HELD_OUT, "folds", settings.folds))

    for mean, spread in product(means, spreads):
        rng = np.random.default_rng(settings.seed)
        centre, scale = np.asarray(means[mean])[codes], np.asarray(spreads[spread])[codes]
        for draw in range(settings.spread_draws):
            yield claim(f"simulated/{mean}/{spread}/{draw}", rng.normal(centre, scale))
    yield claim("measured/ours/ours/0", rows[names].to_numpy())


def mean_accuracies(findings: Findings) -> pd.DataFrame:
    """Return the mean score of the trials, for each source of means and of spreads."""
    scores = [(*key[1].split("/")[:3], findings.score(key)) for key in findings.declared if key[0] == _DRAWN.name]
    table = pd.DataFrame(scores, columns=["source", "means", "spreads", "accuracy"])
    return table.groupby(["source", "means", "spreads"], sort=False, as_index=False).mean()
