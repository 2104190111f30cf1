"""Gradient projection for sparse reconstruction (Figueiredo, Nowak and Wright, 2007).

Minimises 0.5 |y - Ax|^2 + lambda |x|_1 for many y at once. With x = u - v and u, v >= 0 this is a
bound-constrained quadratic, solved by projected steps of Barzilai-Borwein length (GPSR-BB).

Beats are so alike that thousands of steps would be needed, yet few atoms are ever used. So each round
takes every beat's full gradient in one matrix product, and then steps only on that beat's
working set: its atoms in use, and those with the steepest gradient. A few steps choose the atoms
and their signs. The minimum with those signs is then a small linear system, which is solved.

Continuation: lambda starts near the value that gives x = 0, and falls by `CONTINUATION` a round.
Stopping rule: the duality gap over all atoms is at most `tolerance` times the objective, which
proves the objective to be that close to the minimum.
"""

import math
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro._runtime.parallel import thread_count, threaded_map
from ecgrepro.errors import InputError

CONTINUATION = 0.2
_NEW_ATOMS = 16
_FIRST_STEPS, _STEPS_A_ROUND = 24, 2000  # the second only where the minimum cannot be solved for
_BATCH = 128


@dataclass(frozen=True)
class SparseCodes:
    """A row for each signal."""

    codes: np.ndarray
    objective: np.ndarray
    converged: np.ndarray


def gpsr(
    atoms: np.ndarray,
    signals: np.ndarray,
    penalty: float | np.ndarray,
    tolerance: float = 1e-4,
    rounds: int = 100,
    start: np.ndarray | float = 0.0,
) -> SparseCodes:
    """Code each row of `signals` over the rows of `atoms`. `penalty` is lambda, one or one a signal.

    The search begins at the codes `start`. A good guess saves rounds, and leads to the same minimum.
    """
    atoms, signals = (np.ascontiguousarray(array, dtype=np.float64) for array in (atoms, signals))
    penalties = np.broadcast_to(penalty, len(signals)).astype(np.float64)
    if not (penalties > 0).all():
        raise InputError("lambda must be positive")
    out = SparseCodes(np.zeros((len(signals), len(atoms))), np.empty(len(signals)), np.empty(len(signals), bool))
    out.codes[:] = start

    def solve(first: int) -> None:
        part = slice(first, first + _BATCH)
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
    used = codes.any(axis=0)
    residuals, mass = signals - codes[:, used] @ atoms[used], np.abs(codes[:, used]).sum(axis=1)
    objective, gap = np.zeros(len(signals)), np.full(len(signals), np.inf)
    current = np.full(len(signals), np.inf)
    active, places = np.arange(len(signals)), np.empty(len(atoms) + _NEW_ATOMS, np.int64)
    for number in range(rounds + 1):
        residual, penalty = residuals[active], penalties[active]
        pull = np.abs(residual @ atoms.T)
        steepest = pull.max(axis=1)
        energy = (residual**2).sum(axis=1)
        objective[active] = energy / 2 + penalty * mass[active]
        shrink = penalty / np.maximum(steepest, penalty)
        dual = shrink * (residual * signals[active]).sum(axis=1) - shrink**2 * energy / 2
        gap[active] = objective[active] - dual
        unfinished = np.flatnonzero(gap[active] > tolerance * dual)
        if number == rounds or not len(unfinished):
            break
        current[active] = np.maximum(penalty, CONTINUATION * np.minimum(current[active], steepest))
        active = active[unfinished]
        # Early rounds need only find the atoms; precision is asked for as the gap closes.
        targets = np.maximum(0.05 * gap[active], 0.3 * tolerance * objective[active])
        for row, at, target in zip(active, unfinished, targets, strict=True):
            working, signal = places[: _choose(codes[row], pull[at], current[row], places)], signals[row]
            chosen, x = atoms[working], codes[row][working]
            gram, overlap = chosen @ chosen.T, chosen @ signal
            for steps in (_FIRST_STEPS, _STEPS_A_ROUND):
                _descend(gram, overlap, gram @ x - overlap, signal @ signal, current[row], target, steps, x)
                if _settle(gram, overlap, current[row], x):
                    break
            codes[row][working], residuals[row], mass[row] = x, signal - x @ chosen, np.abs(x).sum()
    return objective, gap <= tolerance * (objective - gap)


@kernel
def _choose(code: np.ndarray, pull: np.ndarray, penalty: float, working: np.ndarray) -> int:
    """Put the working set at the start of `working`, and return its size."""
    size, floor = 0, penalty
    for atom in range(len(code)):
        if pull[atom] > floor and code[atom] == 0:
            at = size
            while at and pull[working[at - 1]] < pull[atom]:
                working[at], at = working[at - 1], at - 1
            working[at], size = atom, min(size + 1, _NEW_ATOMS)
            if size == _NEW_ATOMS:
                floor = pull[working[size - 1]]
    for atom in range(len(code)):
        if code[atom] != 0:
            working[size], size = atom, size + 1
    return size


@kernel
def _settle(gram: np.ndarray, overlap: np.ndarray, penalty: float, x: np.ndarray) -> bool:
    """Move `x` to the minimum that keeps its signs. An atom that would change sign on the way is left at zero.

    Return False if the atoms in use are not independent, so that there is no single minimum.
    """
    size = len(x)
    factor, goal = np.zeros(size * size), np.zeros(size)
    for _ in range(size):
        # Cholesky's method on the atoms in use. The others keep rows of zeros.
        for i in range(size):
            row, goal[i] = factor[i * size :], (x[i] != 0) * (overlap[i] - math.copysign(penalty, x[i]))
            for j in range(i + 1):
                row[j] = 0.0
                if x[i] == 0 or x[j] == 0:
                    continue
                rest, other = gram[i, j], factor[j * size :]
                for k in range(j):
                    rest -= row[k] * other[k]
                if j < i:
                    row[j] = rest / other[j]
                    goal[i] -= row[j] * goal[j]
                elif rest > 1e-10 * gram[i, i]:
                    row[i] = math.sqrt(rest)
                    goal[i] /= row[i]
                else:
                    return False
        length, leaving = 1.0, -1
        for i in range(size - 1, -1, -1):
            if x[i] != 0:
                row = factor[i * size :]
                goal[i] /= row[i]
                for k in range(i):
                    goal[k] -= row[k] * goal[i]
                if goal[i] * x[i] < 0 and x[i] / (x[i] - goal[i]) < length:
                    length, leaving = x[i] / (x[i] - goal[i]), i
        for i in range(size):
            x[i] += length * (goal[i] - x[i])
        if leaving < 0:
            break
        x[leaving] = 0.0
    return True


@kernel
def _descend(
    gram: np.ndarray,
    overlap: np.ndarray,
    gradient: np.ndarray,
    energy: float,
    penalty: float,
    target: float,
    steps: int,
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
    for step in range(steps):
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
