from dataclasses import astuple
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from ecgrepro import InputError, cross_rqa
from ecgrepro.features import reference
from ecgrepro.features.cross_recurrence import cross_recurrence_plot, recurrence_measures
from ecgrepro.features.embedding import autocovariance_delay, embed, false_neighbours, mutual_information


def brute_force(x, y, dim, delay, rate, min_line=2, norm="euclidean"):
    distances = cdist(embed(x, dim, delay), embed(y, dim, delay), norm.replace("maximum", "chebyshev"))
    ordered = np.sort(distances, axis=None)
    radius = ordered[np.argmax(np.arange(1, ordered.size + 1) / ordered.size >= rate)]
    plot = distances <= radius
    measures = [radius, plot.mean()]
    for lines in ([plot.diagonal(k) for k in range(1 - len(plot), plot.shape[1])], plot):
        runs = [len(list(run)) for line in lines for is_on, run in groupby(line.tolist()) if is_on]
        runs = [length for length in runs if length >= min_line]
        measures += [sum(runs) / plot.sum(), np.mean(runs) if runs else np.nan]
    return measures, plot


@given(
    seed=st.integers(0, 999),
    sizes=st.tuples(st.integers(8, 600), st.integers(8, 200)),
    shape=st.sampled_from([(1, "euclidean"), (2, "euclidean"), (2, "maximum")]),
    rate=st.sampled_from([1e-4, 0.05, 0.1, 0.7, 1.0]),
    min_line=st.integers(1, 4),
    decimals=st.sampled_from([-2, 0, 1, 12]),
)
def test_cross_rqa_equals_brute_force(seed, sizes, shape, rate, min_line, decimals):
    rng, (dim, norm) = np.random.default_rng(seed), shape
    x, y = (rng.normal(size=size).cumsum().round(decimals) for size in sizes)
    expected, plot = brute_force(x, y, dim, 3, rate, min_line, norm)
    found = cross_rqa(x, y, dim=dim, delay=3, rate=rate, min_line=min_line, norm=norm)
    assert found.radius == expected[0]
    np.testing.assert_allclose(astuple(found), expected)
    np.testing.assert_array_equal(cross_recurrence_plot(x, y, dim=dim, delay=3, radius=found.radius, norm=norm), plot)


@pytest.mark.parametrize("norm", ["euclidean", "maximum"])
def test_cross_rqa_equals_pyrqa(sinus, norm):
    x, y = sinus.record.lead("V1")[:300], sinus.record.lead("V2")[:260]
    settings = {"dim": 2, "delay": 9, "rate": 0.1, "norm": norm}
    np.testing.assert_allclose(
        astuple(cross_rqa(x, y, **settings)), astuple(reference.cross_rqa(x, y, **settings)), 1e-6
    )


@pytest.mark.parametrize("min_line", [2, 3])
def test_recurrence_measures_equal_pyrqa(min_line):
    x = np.sin(np.arange(200) / 5) + np.random.default_rng(0).normal(0, 0.5, 200)
    arguments = x, 10, 1, np.sqrt(10) * x.std(), min_line
    assert recurrence_measures(*arguments) == pytest.approx(reference.recurrence_measures(*arguments), rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "cause"), [({"rate": 10}, "fraction"), ({"delay": 99}, "too few"), ({"x": [np.nan] * 50}, "NaN")]
)
def test_bad_arguments_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        cross_rqa(**{"x": np.arange(50), "y": np.arange(50), "dim": 2, "delay": 1, "rate": 0.1} | changes)


def test_delay_of_a_sine_is_where_its_cosine_is_one_over_e():
    assert autocovariance_delay(np.sin(np.arange(50_000) / 100)) == pytest.approx(100 * np.arccos(1 / np.e), abs=1)


def test_mutual_information_of_noise_is_its_entropy_and_then_nothing():
    information = mutual_information(np.random.default_rng(0).normal(size=20_000), 2)
    np.testing.assert_allclose(information, [3, 0, 0], atol=0.01)


def test_the_henon_map_unfolds_in_two_dimensions(henon):
    shares = false_neighbours(henon[:1000], 3)
    assert shares[0] > 0.5
    assert shares[1:].max() < 0.01
