"""The small trained networks that ship with the package, evaluated with numpy."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

FOLDER = Path(__file__).with_name("networks")


class Layer(NamedTuple):
    """`weights` is taps x inputs x outputs. Three taps see the rows `dilation` before and after as well."""

    weights: np.ndarray
    bias: np.ndarray
    dilation: int

    def apply(self, rows: np.ndarray) -> np.ndarray:
        out = rows @ self.weights[0]
        if step := self.dilation:
            out[step:] += rows[:-step] @ self.weights[1]
            out[:-step] += rows[step:] @ self.weights[2]
        out += self.bias
        return out

    @property
    def is_residual(self) -> bool:
        return self.dilation > 0 and self.weights.shape[1] == self.weights.shape[2]


Network = list[Layer]
# Networks by name, as their JSON file holds them.
Content = dict[str, Any]


def scores(network: Network, rows: np.ndarray) -> np.ndarray:
    """Rows x classes of log-probabilities, each row up to a constant."""
    rows = rows.astype(np.float32, copy=False)
    for layer in network[:-1]:
        active = layer.apply(rows)
        np.maximum(active, np.zeros_like(active), out=active)  # several times as fast as against the number 0
        rows = np.add(rows, active, out=active) if layer.is_residual else active
    return network[-1].apply(rows)


def softmax(values: np.ndarray) -> np.ndarray:
    columns = np.ascontiguousarray(values.T)  # numpy is slow along a short last axis
    odds = np.exp(columns - columns.max(axis=0))
    return (odds / odds.sum(axis=0)).T


def to_content(networks: dict[str, Network]) -> Content:
    """What a JSON file of named networks holds."""
    return {
        name: [
            {"dilation": dilation, "bias": _rounded(bias), "weights": _rounded(weights)}
            for weights, bias, dilation in layers
        ]
        for name, layers in networks.items()
    }


def from_content(content: Content) -> dict[str, Network]:
    return {
        name: [
            Layer(np.array(at["weights"], np.float32), np.array(at["bias"], np.float32), at["dilation"])
            for at in layers
        ]
        for name, layers in content.items()
    }


@cache
def shipped(name: str) -> dict[str, Network]:
    return from_content(json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8")))


def _rounded(values: np.ndarray) -> list[Any]:
    return values.astype(np.float64).round(3).tolist()
