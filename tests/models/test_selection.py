"""The selection that all folds and shuffles share, against the plain one on each fold."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.models.neighbours import forward_select, neighbour_scores
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.shared_selection import SharedSelection
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

SEEDS, NEIGHBOURS, COUNTS = st.integers(0, 999), st.sampled_from([1, 2, 3, 5]), st.integers(0, 3)


def in_order(steps):
    return np.argsort(steps)[-np.count_nonzero(steps) :].tolist()


@given(seed=SEEDS, k=NEIGHBOURS, cosine=st.booleans(), count=COUNTS)
def test_with_one_scaling_it_equals_selection_fold_by_fold(seed, k, cosine, count):
    rng = np.random.default_rng(seed)
    x, labellings = rng.integers(-4, 5, (20, 6)).astype(float), rng.integers(0, 2, (2, 20))  # whole numbers, for ties
    groups = rng.permutation(20) if seed % 2 else np.unique(rng.integers(0, 16, 20), return_inverse=True)[1]
    steps = SharedSelection(x, groups, fit_scaling(x, "none"), cosine=cosine).steps(labellings, k, count)
    for codes, folds in zip(labellings, steps, strict=True):
        for fold, taken in enumerate(folds):
            kept = groups != fold
            assert in_order(taken) == forward_select(x[kept], codes[kept], groups[kept], k, cosine, count).tolist()


@given(seed=SEEDS, k=NEIGHBOURS, count=COUNTS, scaler=st.sampled_from(["standard", "minmax", "robust", "none"]))
def test_with_each_folds_own_scaling_it_selects_and_scores_as_that_fold_would(seed, k, count, scaler):
    rng = np.random.default_rng(seed)
    x, labellings = rng.lognormal(0, 1.5, (30, 6)), rng.integers(0, 2, (2, 30))  # outliers, so that scalings differ
    x[rng.integers(30), seed % 6] = np.nan if seed % 3 == 0 else 1e3
    x[1] = x[0]
    groups = np.unique(rng.integers(0, 40, 30), return_inverse=True)[1]
    scalings = [fit_scaling(x[groups != fold], scaler) for fold in range(groups.max() + 1)]
    shared = SharedSelection(x, groups, fit_scaling(x, scaler), fold_scalings=scalings)
    steps = shared.steps(labellings, k, count)
    for codes, folds, accuracy in zip(labellings, steps, shared.accuracies(labellings, k, steps > 0), strict=True):
        right = 0
        for fold, (taken, scaling) in enumerate(zip(folds, scalings, strict=True)):
            z, kept = scaling.apply(x), groups != fold
            chosen = forward_select(z[kept], codes[kept], groups[kept], k, False, count)
            assert in_order(taken) == chosen.tolist()
            scores = neighbour_scores(z[kept][:, chosen], codes[kept], z[~kept][:, chosen], k, "euclidean")
            right += ((scores > 0) == codes[~kept]).sum()
        assert accuracy == right / len(x)


@pytest.mark.parametrize("ties", ["first", "last"])
@pytest.mark.parametrize("protocol", [AS_PUBLISHED, HELD_OUT])
def test_shuffles_in_a_batch_score_as_each_does_alone_on_any_number_of_threads(protocol, ties, monkeypatch):
    rng, names = np.random.default_rng(0), [f"p{number}" for number in range(31)]
    rows = pd.DataFrame(rng.normal(size=(31, 20)), columns=COLUMNS).assign(subject=names, recording=names, split="")
    loop, labellings = LeaveOneOut(rows, protocol, EvaluationSettings(ties=ties)), rng.integers(0, 2, (12, 31))
    alone = [loop.accuracy(codes, 3) for codes in labellings]
    for threads in ("1", "3"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        assert loop.accuracies(labellings, 3).tolist() == alone
