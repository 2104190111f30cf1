"""The config key `engine`: our kernels, or the libraries that they stand in for."""

from collections.abc import Callable
from typing import NamedTuple

from ecgrepro.features import cross_recurrence, embedding, entropy, reference


class Engine(NamedTuple):
    sample_entropy: Callable[..., float]
    approximate_entropy: Callable[..., float]
    recurrence_measures: Callable[..., dict[str, float]]
    cross_rqa: Callable[..., cross_recurrence.CrossRQA]
    lyapunov_exponent: Callable[..., float] = embedding.lyapunov_exponent


ENGINES = {
    "fast": Engine(
        entropy.sample_entropy,
        entropy.approximate_entropy,
        cross_recurrence.recurrence_measures,
        cross_recurrence.cross_rqa,
    ),
    "reference": Engine(
        reference.sample_entropy,
        reference.approximate_entropy,
        reference.recurrence_measures,
        reference.cross_rqa,
        reference.lyapunov_exponent,
    ),
}
