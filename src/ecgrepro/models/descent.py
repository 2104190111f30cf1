"""Fitting the networks of `signal.network`: cross-entropy, minimised by Adam."""

from collections.abc import Callable, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from ecgrepro.signal.network import Layer, Network, softmax

IGNORED = -1
Batch = tuple[np.ndarray, np.ndarray]


def initial_network(widths: Sequence[int], rng: np.random.Generator, dilations: Sequence[int] = ()) -> Network:
    """`widths` runs from the inputs to the classes. Layers past the last dilation see one row."""
    network = []
    for index in range(len(widths) - 1):
        dilation = dilations[index] if index < len(dilations) else 0
        shape = (3 if dilation else 1, widths[index], widths[index + 1])
        layer = Layer(rng.standard_normal(shape, np.float32), np.zeros(shape[2], np.float32), dilation)
        layer.weights[:] *= (0.4 if layer.is_residual else 1.0) / np.sqrt(shape[0] * shape[1])
        network.append(layer)
    return network


def fit(network: Network, draw_batch: Callable[[], Batch], steps: int, rate: float, decay: float) -> Network:
    """Train in place on batches of rows and labels. The step size warms up, then falls to zero."""
    parameters = [array for layer in network for array in (layer.weights, layer.bias)]
    means, squares = ([np.zeros_like(array) for array in parameters] for _ in range(2))
    # One thread, so that the sums, and with them the weights, do not depend on the number of cores.
    with threadpool_limits(1):
        for step in range(1, steps + 1):
            size = rate * min(20 * step / steps, 1.0, 1.5 * (1 - step / steps))
            slopes = gradients(network, *draw_batch())
            for array, slope, mean, square in zip(parameters, slopes, means, squares, strict=True):
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope * slope + 1e-16 - square)
                mean += 1e-20  # keeps an idle unit out of slow denormal arithmetic
                array -= size * (mean / np.sqrt(square / (1 - 0.99**step)) + decay * array)
    return network


def fit_rows(
    examples: list[Batch], widths: Sequence[int], rng: np.random.Generator, *, steps: int, decay: float
) -> Network:
    """A new network for rows that stand alone. `widths` are those of its layers' outputs."""
    rows, labels = (np.concatenate(parts) for parts in zip(*examples, strict=True))
    known = np.flatnonzero(labels != IGNORED)

    def draw_batch() -> Batch:
        chosen = known[rng.integers(len(known), size=512)]
        return rows[chosen], labels[chosen]

    return fit(initial_network([rows.shape[1], *widths], rng), draw_batch, steps, 0.005, decay)


def gradients(network: Network, rows: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """Of the mean cross-entropy, by each layer's weights and bias in turn."""
    inputs, gates = [rows], []
    for layer in network[:-1]:
        active = np.maximum(layer.apply(inputs[-1]), 0)
        gates.append(active > 0)
        inputs.append(inputs[-1] + active if layer.is_residual else active)
    error = np.ascontiguousarray(softmax(network[-1].apply(inputs[-1])))
    error[np.arange(len(labels)), labels] -= 1
    error[labels == IGNORED] = 0
    error /= len(labels)

    slopes: list[np.ndarray] = []
    for index in reversed(range(len(network))):
        layer, seen, step = network[index], inputs[index], network[index].dilation
        local = error * gates[index] if index < len(gates) else error
        taps = [seen.T @ local]
        if step:
            taps += [seen[:-step].T @ local[step:], seen[step:].T @ local[:-step]]
        slopes = [np.array(taps), np.ones(len(local), local.dtype) @ local, *slopes]
        if index:
            mirrored = layer.weights[[0, 2, 1] if step else [0]].transpose(0, 2, 1).copy()
            passed = Layer(mirrored, np.zeros(1, local.dtype), step).apply(local)
            error = error + passed if layer.is_residual else passed
    return slopes
