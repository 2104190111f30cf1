"""The weights that place the start and the end of an episode of AF: python -m ecgrepro.training.episode_edges FOLDER

FOLDER holds ltafdb's annotations. Only the records that the rhythm check learned from are read.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import minimize

from ecgrepro.signal.episode_edges import REACH, WEIGHTS, edge_clues
from ecgrepro.signal.episodes import rough_rhythms
from ecgrepro.signal.network import softmax
from ecgrepro.validation.episodes import clinical_episodes
from ecgrepro.validation.premises import annotated_rhythms, is_learned_from

_FULL_SAY = 10  # edges; a patient with more has no more say
_STRAY = 0.002  # the chance given to any annotation, so that a misplaced one does no harm


def fit_edge_weights(headers: list[Path]) -> dict[str, tuple[float, float]]:
    """Return each clue's weight at a start and at an end, under which the annotated beats are likeliest."""
    lessons: tuple[list[tuple[np.ndarray, int, float]], ...] = ([], [])
    for holter in filter(None, map(annotated_rhythms, filter(is_learned_from, sorted(headers)))):
        rr, bounds, starts_in_af = rough_rhythms(holter.beats.times)
        for is_end, annotated in enumerate(clinical_episodes(holter.bursts).T) if len(bounds) > 3 else ():
            floors, rough, ceilings = sliding_window_view(bounds, 3)[is_end ^ starts_in_af :: 2].T
            shifts = np.searchsorted(holter.beats.times[1:], annotated)[:, None] - rough
            which, at = np.nonzero(np.abs(shifts) <= REACH)
            clues = edge_clues(rr, rough[at], floors[at], ceilings[at])
            says = np.full(len(at), 1 / max(len(at), _FULL_SAY))
            lessons[is_end].extend(zip(clues, shifts[which, at] + REACH, says, strict=True))
    starts, ends = (_fit(*map(np.array, zip(*own, strict=True))).round(2).tolist() for own in lessons)
    return dict(zip(WEIGHTS, zip(starts, ends, strict=True), strict=True))


def _fit(clues: np.ndarray, truths: np.ndarray, says: np.ndarray) -> np.ndarray:
    """Fit a conditional logistic model. `clues` is edges x candidates x clues, and `truths` the right candidates."""
    spreads, edges = clues.std(axis=1).mean(axis=0), np.arange(len(truths))
    scaled = clues / spreads

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        chances = softmax(scaled @ weights)
        right = chances[edges, truths]
        slopes = scaled[edges, truths] - np.einsum("ec,ecw->ew", chances, scaled)
        return -says @ np.log(right + _STRAY), -(says * right / (right + _STRAY)) @ slopes

    return minimize(loss, np.zeros(len(spreads)), jac=True, method="L-BFGS-B").x / spreads


if __name__ == "__main__":
    print(fit_edge_weights(list(Path(sys.argv[1]).resolve().glob("*.hea"))))
