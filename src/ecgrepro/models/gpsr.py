"""Gradient projection for sparse reconstruction (Figueiredo, Nowak and Wright, 2007).

Minimises 0.5 |y - Ax|^2 + lambda |x|_1 for many y at once. With x = u - v and u, v >= 0 this is a
bound-constrained quadratic, solved by projected steps of Barzilai-Borwein length (GPSR-BB).

Beats are so alike that thousands of steps are needed, yet few atoms are ever used. So each round
takes every beat's full gradient in one matrix product, and then steps only on that beat's
working set: its atoms in use, and those with the steepest gradient.

Continuation: lambda starts near the value that gives x = 0, and falls by `CONTINUATION` a round.
Stopping rule: the duality gap over all atoms is at most `tolerance` times the objective, which
proves the objective to be that close to the minimum.
"""

from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro._runtime.threads import thread_count, threaded_map
from ecgrepro.errors import InputError

CONTINUATION = 0.2
_NEW_ATOMS = 16
_STEPS_A_ROUND = 2000
_BATCH = 128


@dataclass(frozen=True)
class SparseCodes:
    """A row for each signal."""

    codes: np.ndarray
    objective: np.ndarray
    converged: np.ndarray


def gpsr(
    atoms: np.ndarray, signals: np.ndarray, penalty: float | np.ndarray, tolerance: float = 1e-4, rounds: int = 100
) -> SparseCodes:
    """Code each row of `signals` over the rows of `atoms`. `penalty` is lambda, one or one a signal."""
    atoms, signals = (np.ascontiguousarray(array, dtype=np.float64) for array in (atoms, signals))
    penalties = np.broadcast_to(penalty, len(signals)).astype(np.float64)
    if not (penalties > 0).all():
        raise InputError("lambda must be positive")
    out = SparseCodes(np.zeros((len(signals), len(atoms))), np.empty(len(signals)), np.empty(len(signals), bool))

    def solve(start: int) -> None:
        part = slice(start, start + _BATCH)
        out.objective[part], out.converged[part] = _solve(
            atoms, signals[part], penalties[part], out.codes[part], tolerance, rounds
        )

    # The batches are the parallel work; BLAS threads on top of them made it four times slower.
    with threadpool_limits(1) if thread_count() > 1 else nullcontext():
        threaded_map(solve, range(0, len(signals), _BATCH))
    return out


def _solve(
    atoms: np.ndarray, signals: np.ndarray, penalties: np.ndarray, codes: np.ndarray, tolerance: float, rounds: int
) -> tuple[np.ndarray, np.ndarray]:
    residuals = signals.copy()
    objective, gap = np.zeros(len(signals)), np.full(len(signals), np.inf)
    current = np.full(len(signals), np.inf)
    active = np.arange(len(signals))
    for number in range(rounds + 1):
        residual, penalty = residuals[active], penalties[active]
        pull = residual @ atoms.T
        steepest = np.abs(pull).max(axis=1)
        energy = (residual**2).sum(axis=1)
        objective[active] = energy / 2 + penalty * np.abs(codes[active]).sum(axis=1)
        shrink = penalty / np.maximum(steepest, penalty)
        dual = shrink * (residual * signals[active]).sum(axis=1) - shrink**2 * energy / 2
        gap[active] = objective[active] - dual
        unfinished = gap[active] > tolerance * dual
        if number == rounds or not unfinished.any():
            break
        current[active] = np.maximum(penalty, CONTINUATION * np.minimum(current[active], steepest))
        active, pull = active[unfinished], pull[unfinished]
        priority = np.where(codes[active] != 0, -np.inf, -np.abs(pull))
        sizes = np.minimum(np.count_nonzero(codes[active], axis=1) + _NEW_ATOMS, len(atoms))
        shortlist = np.argpartition(priority, sizes.max() - 1, axis=1)[:, : sizes.max()]
        ranked = np.take_along_axis(shortlist, np.take_along_axis(priority, shortlist, 1).argsort(axis=1), 1)
        # Early rounds need only find the atoms; precision is asked for as the gap closes.
        targets = np.maximum(0.05 * gap[active], 0.3 * tolerance * objective[active])
        for row, best, size, target in zip(active, ranked, sizes, targets, strict=True):
            working, signal = best[:size], signals[row]
            chosen, x = atoms[working], codes[row, working]
            gram, overlap = chosen @ chosen.T, chosen @ signal
            _descend(gram, overlap, gram @ x - overlap, signal @ signal, current[row], target, x)
            codes[row, working] = x
            residuals[row] = signal - x @ chosen
    return objective, gap <= tolerance * (objective - gap)


@kernel
def _descend(
    gram: np.ndarray,
    overlap: np.ndarray,
    gradient: np.ndarray,
    energy: float,
    penalty: float,
    target: float,
    x: np.ndarray,
) -> None:
    """GPSR-BB on one working set, in place, until its own duality gap is under `target`."""
    size = len(x)
    du, dv, dx, curve = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    recent = np.zeros(10)  # the objective's last values, less its present one
    trace = 0.0
    for i in range(size):
        trace += gram[i, i]
    alpha = 1.0 / trace
    for step in range(_STEPS_A_ROUND):
        slope = moved = 0.0
        for i in range(size):
            u, v = max(x[i], 0.0), max(-x[i], 0.0)
            du[i] = max(u - alpha * (penalty + gradient[i]), 0.0) - u
            dv[i] = max(v - alpha * (penalty - gradient[i]), 0.0) - v
            dx[i], curve[i] = du[i] - dv[i], 0.0
        for i in range(size):
            slope += gradient[i] * dx[i] + penalty * (du[i] + dv[i])
            moved += dx[i] * dx[i]
        for i in range(size):
            if dx[i] != 0:
                amount, row = dx[i], gram[i]
                for j in range(size):
                    curve[j] += amount * row[j]
        curvature = bend = 0.0
        for i in range(size):
            curvature += dx[i] * curve[i]
            bend += curve[i] * curve[i] * (dx[i] != 0)
        if curvature <= 0 or slope >= 0:
            break
        # The full step, unless it is worse than every recent point; then the exact line minimum.
        worst = recent[0]
        for value in recent:
            worst = max(worst, value)
        length = 1.0 if slope + curvature / 2 <= worst else min(-slope / curvature, 1.0)
        recent[step % len(recent)] = 0.0
        for i in range(len(recent)):
            recent[i] -= length * slope + length * length * curvature / 2
        for i in range(size):
            x[i] += length * dx[i]
            gradient[i] += length * curve[i]
        # Barzilai and Borwein's two step lengths; the short one when the two disagree.
        long, short = moved / curvature, curvature / bend
        alpha = min(short if short < 0.5 * long else long, 1e12)
        if step % 8 == 7 and _gap(x, gradient, overlap, energy, penalty) <= target:
            break


@inner
def _gap(x: np.ndarray, gradient: np.ndarray, overlap: np.ndarray, energy: float, penalty: float) -> float:
    explained = along = mass = 0.0
    steepest = penalty
    for i in range(len(x)):
        explained += x[i] * overlap[i]
        along += x[i] * gradient[i]
        mass += abs(x[i])
        steepest = max(steepest, abs(gradient[i]))
    left, shrink = energy - explained + along, penalty / steepest
    return left * (1 + shrink * shrink) / 2 + penalty * mass - shrink * (energy - explained)
