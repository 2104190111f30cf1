"""The same measures from PyRQA, antropy and nolds: `engine: reference`, and the yardstick for our kernels.

The libraries are imported where they are called, because antropy compiles for many seconds on import.
"""

import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from ecgrepro.features.cross_recurrence import CrossRQA, pairs_needed
from ecgrepro.features.embedding import embed


def sample_entropy(x: np.ndarray, m: int, r: float) -> float:
    import antropy

    with np.errstate(divide="ignore", invalid="ignore"):
        return float(antropy.sample_entropy(np.ascontiguousarray(x, np.float64), order=m, tolerance=float(r)))


def approximate_entropy(x: np.ndarray, m: int, r: float) -> float:
    import antropy

    return float(antropy.app_entropy(x, order=m, tolerance=float(r)))


def lyapunov_exponent(x: np.ndarray, dim: int, delay: int, steps: int) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # nolds imports pkg_resources, and warns before it raises
        import nolds

        try:
            _, (fitted, _, line) = nolds.lyap_r(
                x - x.mean(), emb_dim=dim, lag=delay, trajectory_len=steps, fit="poly", debug_data=True
            )
        except ValueError:
            return np.nan
    return float(line[0]) if len(fitted) > 1 and abs(line[0]) > 1e-12 else np.nan


def recurrence_measures(x: np.ndarray, dim: int, delay: int, radius: float, min_line: int) -> dict[str, float]:
    result = _run_pyrqa([x], dim, delay, radius, min_line)
    with np.errstate(divide="ignore", invalid="ignore"):
        has_lines = result.number_of_diagonal_lines(min_line) > 0
        return {
            "REC": float(result.recurrence_rate),
            "DET": float(result.determinism),
            "Lmean": float(result.average_diagonal_line),
            "Lmax": float(result.longest_diagonal_line) or np.nan,
            "ShanEn": float(result.entropy_diagonal_lines) if has_lines else np.nan,
        }


def cross_rqa(
    x: np.ndarray, y: np.ndarray, *, dim: int, delay: int, rate: float, min_line: int = 2, norm: str = "euclidean"
) -> CrossRQA:
    """PyRQA has no fixed rate, so SciPy finds the radius from the whole distance matrix."""
    from scipy.spatial.distance import cdist

    distances = cdist(embed(x, dim, delay), embed(y, dim, delay), norm.replace("maximum", "chebyshev")).ravel()
    rank = pairs_needed(rate, len(distances))
    distances.partition(rank - 1)
    radius = float(distances[rank - 1])
    # PyRQA's test is strict, so it is given a radius halfway to the next distance.
    beyond = np.min(distances[rank:], where=distances[rank:] > radius, initial=2 * radius + 1)
    result = _run_pyrqa([x, y], dim, delay, (radius + beyond) / 2, min_line, norm)
    with np.errstate(divide="ignore", invalid="ignore"):
        diagonal = result.determinism, result.average_diagonal_line
        vertical = result.laminarity, result.trapping_time
        return CrossRQA(radius, *map(float, (result.recurrence_rate, *diagonal, *vertical)))


def _run_pyrqa(
    series: list[np.ndarray], dim: int, delay: int, radius: float, min_line: int, norm: str = "euclidean"
) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyOpenCL's notes on compiler output
        from pyrqa.analysis_type import Classic, Cross
        from pyrqa.computation import RQAComputation
        from pyrqa.metric import EuclideanMetric, MaximumMetric
        from pyrqa.neighbourhood import FixedRadius
        from pyrqa.settings import Settings
        from pyrqa.time_series import TimeSeries
        from pyrqa.variants.rqa.radius.baseline import Baseline

        embedded = [TimeSeries(x, embedding_dimension=dim, time_delay=delay, dtype=np.float64) for x in series]
        is_cross = len(series) == 2
        settings = Settings(
            embedded if is_cross else embedded[0],
            analysis_type=Cross if is_cross else Classic,
            neighbourhood=FixedRadius(radius),
            similarity_measure=MaximumMetric if norm == "maximum" else EuclideanMetric,
            theiler_corrector=0 if is_cross else 1,
        )
        result = _on_opencl(lambda device: RQAComputation.create(settings, opencl=device).run())
        if result is None:
            result = Baseline(settings, verbose=False).run()
    result.min_diagonal_line_length = result.min_vertical_line_length = min_line
    return result


def _on_opencl(compute: Callable[[Any], Any]) -> Any:
    """Return what `compute` gives on the first OpenCL platform that can run it, or None if none can.

    A platform can be present and yet fail: Apple's has no double precision, and PoCL cannot build for a processor
    that is newer than its compiler. Such a platform is not tried again.
    """
    platforms = _platforms()
    while platforms:
        number, name = platforms[0]
        try:
            return compute(_device(number))
        except Exception:  # PyRQA raises errors of its own, besides PyOpenCL's
            del platforms[0]
            _say(f"the OpenCL platform '{name}' cannot run PyRQA's kernels", falls_back=not platforms)
    return None


@cache
def _platforms() -> list[tuple[int, str]]:
    """Return the number and name of each platform that has not failed yet."""
    import pyopencl

    platforms = []
    with suppress(pyopencl.Error):
        platforms = [(number, platform.name) for number, platform in enumerate(pyopencl.get_platforms())]
    if not platforms:
        _say("there is no OpenCL platform", falls_back=True)
    return platforms


@cache
def _device(platform: int) -> Any:
    from pyrqa.opencl import OpenCL

    return OpenCL(platform_id=platform, device_ids=(0,))


def _say(fault: str, *, falls_back: bool) -> None:
    # A warning would be stored among a record's notes, and results must not depend on the machine.
    outcome = "PyRQA runs as plain Python, which gives the same values slowly" if falls_back else "the next is tried"
    print(f"note: {fault}, so {outcome}.", file=sys.stderr)
