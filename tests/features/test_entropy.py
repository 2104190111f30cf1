import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro import InputError, sample_entropy
from ecgrepro.features import reference
from ecgrepro.features.embedding import embed
from ecgrepro.features.entropy import approximate_entropy


@given(seed=st.integers(0, 999), n=st.integers(8, 1100), m=st.integers(1, 5), r=st.sampled_from([0.5, 1.0, 2.0]))
def test_sample_entropy_equals_a_count_of_all_pairs(seed, n, m, r):
    x = np.random.default_rng(seed).integers(0, 5, n).astype(float)
    templates = sliding_window_view(x, m + 1)
    close = np.abs(templates[:, None] - templates) < r
    shorter, longer = (np.triu(close[..., :length].all(axis=2), 1).sum() for length in (m, m + 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        np.testing.assert_allclose(sample_entropy(x, m, r), np.log(shorter / longer))


def test_entropies_equal_antropy_ties_included():
    rng = np.random.default_rng(0)
    for n in (30, 512, 4999, 5000, 7680):
        for x, r in ((rng.normal(size=n).cumsum(), 0.7), (rng.integers(0, 9, n).astype(float), 1.0)):
            for m in (2, 3):
                np.testing.assert_allclose(sample_entropy(x, m, r), reference.sample_entropy(x, m, r), rtol=1e-10)
                if n < 1000:
                    assert approximate_entropy(x, m, r) == pytest.approx(reference.approximate_entropy(x, m, r))


def test_white_noise_has_its_closed_form_entropy():
    x = np.random.default_rng(0).normal(size=20_000)
    assert sample_entropy(x) == pytest.approx(-np.log(0.11246), abs=0.02)  # erf(0.1)


def test_undefined_cases():
    assert np.isnan(sample_entropy(np.ones(100)))
    assert np.isnan(sample_entropy([1.0, 2.0]))
    with pytest.raises(InputError, match="NaN"):
        sample_entropy([1.0, np.nan, 2.0, 3.0])


@pytest.mark.parametrize("r", [0.05, np.inf])
def test_an_outlier_that_crowds_all_other_values_into_one_level_changes_no_count(r):
    x = np.r_[np.random.default_rng(0).normal(0, 0.2, 300), 1e9]
    apart = [np.abs(embed(x, size, 1)[:299, None] - embed(x, size, 1)[:299]).max(axis=2) for size in (2, 3)]
    shorter, longer = (np.triu(distances < r, 1).sum() for distances in apart)
    assert sample_entropy(x, 2, r) == pytest.approx(np.log(shorter / longer))


@pytest.mark.parametrize("n", [200, 201, 513, 514, 515, 1026])
def test_lengths_at_the_edge_of_a_block_or_of_the_short_method_count_every_pair(n):
    x = np.random.default_rng(n).normal(size=n).cumsum()
    assert sample_entropy(x, 2, 1.5) == pytest.approx(reference.sample_entropy(x, 2, 1.5), rel=1e-12)
