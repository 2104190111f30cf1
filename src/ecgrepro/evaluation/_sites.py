"""Ranking more than two sites: a ridge logistic model for each site against all the others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ecgrepro.evaluation._splitters import Splitter
from ecgrepro.evaluation.declare import learning_rows
from ecgrepro.evaluation.predictions import tested_rows
from ecgrepro.io.output import _to_digits
from ecgrepro.models.logistic import fit_logistic
from ecgrepro.models.scaling import Scaling, fit_scaling
from ecgrepro.models.stored import Stored, score

_STRENGTH = 1.0  # scikit-learn's default; a small cohort cannot choose one


def can_rank(rows: pd.DataFrame) -> bool:
    """Return whether there are three sites or more to learn, two of them with a patient to spare."""
    patients = learning_rows(rows).groupby("label")["subject"].nunique()
    return len(patients) > 2 and (patients > 1).sum() > 1


def train_ranking(rows: pd.DataFrame, columns: Sequence[str]) -> Stored:
    """Return a stored model whose score has a column for each of its `sites`, which are the rows' labels."""
    scaling = fit_scaling(x := rows[list(columns)].to_numpy(), "standard")
    sites = sorted(set(rows["label"]))
    fits = [fit_logistic(scaling.apply(x), (rows["label"] == site).to_numpy(), _STRENGTH) for site in sites]
    weights, bias = (_to_digits(np.array(part).T.round(9), 6) for part in zip(*fits, strict=True))
    return {
        "kind": "linear",
        "sites": sites,
        "scaling": Scaling(*_to_digits(scaling, 6)),
        "weights": weights,
        "bias": bias,
    }


def held_out_sites(rows: pd.DataFrame, columns: Sequence[str], splitter: Splitter) -> pd.DataFrame:
    """Return the likeliest site of each tested row, from a model that never saw its patient."""
    splits, answers = splitter(rows), []
    for split in splits:
        model = train_ranking(rows.iloc[split.train], columns)
        scores = score(model, rows[list(columns)].to_numpy()[split.test])
        answers += [(model["sites"][row.argmax()], row.max()) for row in scores]
    return tested_rows(rows, splits).join(pd.DataFrame(answers, columns=["predicted", "score"]))
