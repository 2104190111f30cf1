"""Trained models as JSON: plain numbers, the arithmetic that scores with them, and those that ship with the package.

Nothing here needs scikit-learn, so a stored model outlives the version that trained it.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ecgrepro.errors import InputError, naming
from ecgrepro.io.text import read_text
from ecgrepro.models.scaling import Scaling

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

# In version 2 the settings name every choice. Version 1 lacks newer keys; see `Study.settings_of_format_1`.
FORMAT_VERSION = 2
_KEYS = {"study", "method", "cohort", "cohort_kind", "subjects", "settings", "classifier"}
Stored = dict[str, Any]
# Each activation, and its slope in terms of its output.
ACTIVATIONS: dict[str, tuple[Callable[..., np.ndarray], Callable[..., np.ndarray]]] = {
    "tanh": (np.tanh, lambda out: 1 - out**2),
    "logistic": (lambda x: 0.5 + 0.5 * np.tanh(x / 2), lambda out: out * (1 - out)),
    "linear": (lambda x: x, np.ones_like),
}
FOLDER = Path(__file__).with_name("trained")
_MOST_DRIFT = 1e-4
_PROBES = 100


class UnstorableError(TypeError):
    """A kind of estimator whose arithmetic this module does not have."""


def load_model(path: Path) -> Stored:
    with naming(path):
        try:
            model = json.loads(read_text(path))
        except json.JSONDecodeError as error:
            raise InputError(f"not a model file, or truncated ({error})") from None
        if not isinstance(model, dict) or "format_version" not in model:
            raise InputError("not an ecgrepro model: it has no format_version")
        if model["format_version"] not in (1, FORMAT_VERSION):
            raise InputError(
                f"model format {model['format_version']} needs a newer ecgrepro; this reads up to {FORMAT_VERSION}"
            )
        if missing := _KEYS - set(model):
            raise InputError(f"the model lacks {', '.join(sorted(missing))}")
    return model


def store(estimator: "BaseEstimator") -> Stored:
    """The numbers of a fitted two-class estimator."""
    if len(getattr(estimator, "classes_", ())) > 2:
        raise UnstorableError(f"a {type(estimator).__name__} of more than two classes cannot be stored")
    match type(estimator).__name__:
        case "SVC" if estimator.kernel != "rbf":
            degree, offset = (1, 0) if estimator.kernel == "linear" else (estimator.degree, estimator.coef0)
            kept = {
                "vectors": estimator.support_vectors_,
                "weights": estimator.dual_coef_[0],
                "bias": estimator.intercept_[0],
            }
            gamma = 1 if estimator.kernel == "linear" else estimator._gamma
            return {"kind": "polynomial", **kept, "gamma": gamma, "degree": degree, "offset": offset}
        case "SVC":
            vectors, weights = estimator.support_vectors_, estimator.dual_coef_[0]
            return {
                "kind": "rbf",
                "vectors": vectors,
                "weights": weights,
                "bias": estimator.intercept_[0],
                "gamma": estimator._gamma,
            }
        case "LogisticRegression":
            return {"kind": "linear", "weights": estimator.coef_[0], "bias": estimator.intercept_[0]}
        case "LMPerceptron":
            return {"kind": "network", "weights": estimator.weights_, "activations": list(estimator.activations)}
        case "AdaBoostClassifier" | "BoostedTrees":
            trees = [_tree(tree.tree_) for tree in estimator.estimators_]
            return {"kind": "trees", "trees": trees, "weights": estimator.estimator_weights_[: len(trees)]}
        case "Remembered":
            return store(estimator.estimator_)
        case "MajorityVote":
            return {"kind": "vote", "members": [store(member) for member in estimator.members_.values()]}
        case "ForwardSelectionKNN":
            kept = {"columns": estimator.selected_, "samples": estimator.samples_, "codes": estimator.codes_}
            return {"kind": "neighbours", **kept, "k": estimator.n_neighbors, "metric": estimator.metric}
    raise UnstorableError(f"cannot store a {type(estimator).__name__}")


def score(stored: Stored, x: np.ndarray) -> np.ndarray:
    """What the estimator's `decision_function` gave, after its scaling if it has one."""
    if "scaling" in stored:
        x = Scaling(*map(np.array, stored["scaling"])).apply(x)
    return _SCORERS[stored["kind"]](stored, x)


def tally(scores: list[np.ndarray]) -> np.ndarray:
    """The share of positive votes less one half, nudged by the margins but never by a whole vote."""
    return (np.array(scores) > 0).mean(axis=0) - 0.5 + np.tanh(scores).mean(axis=0) / (4 * len(scores))


def _tree(tree: Any) -> Stored:
    nodes = {"left": tree.children_left, "right": tree.children_right, "feature": tree.feature}
    return {**nodes, "threshold": tree.threshold, "vote": 2 * tree.value[:, 0].argmax(axis=1) - 1}


def _tree_vote(tree: Stored, sample: np.ndarray) -> int:
    node = 0
    while tree["left"][node] >= 0:
        goes_left = float(np.float32(sample[tree["feature"][node]])) <= tree["threshold"][node]
        node = tree["left" if goes_left else "right"][node]
    return int(tree["vote"][node])


def _trees(model: Stored, x: np.ndarray) -> np.ndarray:
    votes = [[_tree_vote(tree, sample) for tree in model["trees"]] for sample in x]
    return 2 * np.average(votes, axis=1, weights=model["weights"])


def _rbf(model: Stored, x: np.ndarray) -> np.ndarray:
    squared = ((x[:, None] - np.array(model["vectors"])) ** 2).sum(axis=2)
    return np.exp(-model["gamma"] * squared) @ model["weights"] + model["bias"]


def _polynomial(model: Stored, x: np.ndarray) -> np.ndarray:
    products = model["gamma"] * x @ np.array(model["vectors"]).T + model["offset"]
    return products ** model["degree"] @ model["weights"] + model["bias"]


def _network(model: Stored, x: np.ndarray) -> np.ndarray:
    return layer_outputs([np.array(layer) for layer in model["weights"]], model["activations"], x)[-1][:, 0] - 0.5


def _neighbours(model: Stored, x: np.ndarray) -> np.ndarray:
    from ecgrepro.models.neighbours import neighbour_scores

    samples, codes = np.array(model["samples"]), np.array(model["codes"])
    return neighbour_scores(samples, codes, x[:, model["columns"]], model["k"], model["metric"])


_SCORERS: dict[str, Callable[[Stored, np.ndarray], np.ndarray]] = {
    "rbf": _rbf,
    "polynomial": _polynomial,
    "linear": lambda model, x: x @ model["weights"] + model["bias"],
    "network": _network,
    "trees": _trees,
    "vote": lambda model, x: tally([score(member, x) for member in model["members"]]),
    "neighbours": _neighbours,
}


def with_ranking(model: Stored, ranking: Stored, sides: Mapping[str, str]) -> Stored:
    """Return a model of the side with a model of the sites inside it. `sides` gives each site's side."""
    own = {name: value for name, value in ranking.items() if name not in ("part", "classes")}
    return model | {"ranking": own | {"sides": dict(sides)}}


def layer_outputs(weights: Sequence[np.ndarray], activations: Sequence[str], x: np.ndarray) -> list[np.ndarray]:
    """The input, then every layer's output. The last row of a weight matrix is its bias."""
    outputs = [x]
    for layer, name in zip(weights, [*activations, "linear"], strict=True):
        outputs.append(ACTIVATIONS[name][0](outputs[-1] @ layer[:-1] + layer[-1]))
    return outputs


def shipped_path(study: str, method: str) -> Path:
    return FOLDER / f"{study}-{method}.json"


def staleness(shipped: Stored, fresh: Stored) -> str:
    """Why a shipped model is no longer the one that the workflow trains; empty if it is."""
    if changed := [
        key
        for key in shipped["settings"] | fresh["settings"]
        if shipped["settings"].get(key) != fresh["settings"].get(key)
    ]:
        return f"its settings differ in {', '.join(changed)}"
    pairs = [(shipped["classifier"], fresh["classifier"])]
    pairs.append((pairs[0][0].get("from_times"), (pairs[0][1] or {}).get("from_times")))
    for old, new in pairs:
        if (old or {}).get("inputs") != (new or {}).get("inputs"):
            return "it takes other features"
        if old:
            _, centre, spread = map(np.array, new["scaling"])
            probes = centre + spread * np.random.default_rng(0).normal(0, 0.5, (_PROBES, len(centre)))
            if (drift := np.abs(score(old, probes) - score(new, probes)).mean()) > _MOST_DRIFT:
                return f"its scores differ by {drift:.2g} on average"
    return ""
