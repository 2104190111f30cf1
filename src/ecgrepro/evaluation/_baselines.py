"""Any scikit-learn classifier as a method, and two plain ones that show whether a paper's classifier adds anything."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils.validation import has_fit_parameter

from ecgrepro.evaluation._evaluator import Classes, Examples, Fit, Method, Scorer
from ecgrepro.models.scaling import fit_scaling


def baselines(paper: Method) -> list[Method]:
    """Return the two baselines, on the paper's features. Their settings are scikit-learn's defaults."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.preprocessing import StandardScaler

    logistic = make_pipeline(StandardScaler(), LogisticRegression(solver="newton-cholesky"))
    return [
        with_estimator(paper, logistic, "logistic", "A ridge logistic model on the paper's features"),
        with_estimator(paper, RandomForestClassifier(), "forest", "A random forest on the paper's features"),
    ]


def with_estimator(method: Method, estimator: Any, name: str, summary: str) -> Method:
    """Return a method that gives the features of `method` to a scikit-learn classifier.

    The classifier sees the classes as 0 and 1. Gaps in the features are filled with the training rows' medians,
    and a `random_state` that was left unset takes the evaluation's seed.
    """
    parts = estimator.get_params()
    # Only a step that picks columns by name needs a table, which makes a small fit twice as slow.
    needs_names = any(key.endswith("transformers") for key in parts)
    unseeded = [key for key, value in parts.items() if key.endswith("random_state") and value is None]
    last, prefix = (
        (estimator[-1], f"{estimator.steps[-1][0]}__") if isinstance(estimator, Pipeline) else (estimator, "")
    )
    takes_groups = has_fit_parameter(last, "groups")

    def for_settings(settings: Any, _classes: Classes) -> Fit:
        # It is never fitted, so each fit can take a plain copy, which is far quicker than `clone`.
        seeded = clone(estimator).set_params(**dict.fromkeys(unseeded, settings.seed))

        def fit(train: Examples) -> Scorer:
            filling = fit_scaling(train.x, "none")

            def inputs(x: np.ndarray) -> Any:
                return pd.DataFrame(filling.apply(x), columns=train.columns) if needs_names else filling.apply(x)

            options = {f"{prefix}groups": train.subjects} if takes_groups else {}
            fitted = deepcopy(seeded).fit(inputs(train.x), train.y.astype(int), **options)
            return lambda x: _scores(fitted, inputs(x))

        return fit

    pool: Any = "vote" if method.pool == "vote" else "mean"
    return replace(method, name=name, summary=summary, fit=for_settings, train=None, learns_from=None, pool=pool)


def _scores(fitted: Any, x: Any) -> dict[str, np.ndarray]:
    """Return the classifier's scores, and its own answers, which need not follow their sign."""
    answers = np.where(np.ravel(fitted.predict(x)) > 0.5, 1.0, -1.0)
    if hasattr(fitted, "decision_function"):
        return {"model": np.ravel(fitted.decision_function(x)), "answer": answers}
    return {
        "model": fitted.predict_proba(x)[:, 1] - 0.5 if hasattr(fitted, "predict_proba") else answers,
        "answer": answers,
    }
