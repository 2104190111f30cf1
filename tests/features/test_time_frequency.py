"""The features of a Stockwell map."""

import numpy as np
import pytest

from ecgrepro import sample_entropy
from ecgrepro.features.time_frequency import summarise_map


@pytest.mark.parametrize("samples", [300, 30_000, 70_000])  # one block, blocks of two rows, and a row at a time
def test_a_map_summed_by_blocks_equals_the_whole(samples):
    frequencies, cells = np.arange(1.0, 6), np.random.default_rng(0).uniform(0.1, 2, (5, samples))
    found = summarise_map(frequencies, cells, lambda row, m, r: sample_entropy(row[:300], m, r), 3, 2, 0.2)
    assert [found.total, found.roots, found.squares, found.powers] == pytest.approx(
        [(cells**power).sum() for power in (1, 0.5, 2, 3)]
    )
    assert found.frequency[0] == pytest.approx((frequencies @ cells / cells.sum(axis=0)).mean())
    assert found.flatness[0] == pytest.approx((cells.prod(axis=0) ** 0.2 / cells.mean(axis=0)).mean())
    assert found.entropy == pytest.approx(np.mean([sample_entropy(row[:300], 2, 0.2 * row.std()) for row in cells]))
