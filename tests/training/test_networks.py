import json

import numpy as np
import pytest
from scipy.special import log_softmax

from ecgrepro.models.descent import IGNORED, fit_rows, gradients, initial_network
from ecgrepro.signal.network import Layer, from_content, scores, shipped, to_content
from ecgrepro.training import kinds, material, qrs, waves


def test_a_dilated_layer_is_a_convolution():
    rng = np.random.default_rng(0)
    x, (now, before, after) = rng.normal(size=30), rng.normal(size=3)
    layer = Layer(np.reshape([now, before, after], (3, 1, 1)), np.ones(1), 2)
    np.testing.assert_allclose(layer.apply(x[:, None])[:, 0], 1 + np.convolve(x, [after, 0, now, 0, before], "same"))


def test_gradients_equal_finite_differences():
    rng = np.random.default_rng(0)
    network = [
        Layer(w.astype(float), b + np.float64(0.1), d) for w, b, d in initial_network([3, 5, 5, 4, 3], rng, [1, 3])
    ]
    rows, labels = rng.normal(size=(20, 3)).astype(np.float32), rng.integers(IGNORED, 3, 20)

    def loss():
        return -(log_softmax(scores(network, rows), axis=1)[np.arange(20), labels] * (labels != IGNORED)).mean()

    arrays = [array for layer in network for array in layer[:2]]
    for array, slope in zip(arrays, gradients(network, rows, labels), strict=True):
        before, step = loss(), 1e-7 * rng.normal(size=array.shape)
        array += step
        assert loss() - before == pytest.approx((slope * step).sum(), rel=1e-3)


def test_a_fitted_network_survives_json():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(2000, 2)).astype(np.float32)
    labels = (rows.prod(axis=1) > 0).astype(int)
    content = to_content({"xor": fit_rows([(rows, labels)], (16, 2), rng, steps=500, decay=0)})
    assert np.mean(scores(from_content(json.loads(json.dumps(content)))["xor"], rows).argmax(axis=1) == labels) > 0.95


def test_training_takes_no_held_out_record(tmp_path):
    headers = [tmp_path / path for path in ("mitdb/1.0.0/100.hea", "mitdb/1.0.0/101.hea")]
    headers += [tmp_path / f"ludb/1.0.1/data/{number}.hea" for number in (101, 121)]
    assert (material.ds1(headers), material.ludb(headers)) == ([headers[1]], [headers[2]])


@pytest.mark.parametrize(
    ("module", "sizes"),
    [
        (qrs, ["SHAPE_STRIPS", "SHAPE_STEPS", "CONTEXT_STRIPS", "CONTEXT_STEPS"]),
        (kinds, ["EXCERPTS_A_RECORD", "SPLICED_PATIENTS", "STEPS"]),
        (waves, ["RESHAPED", "MADE_UP", "STEPS"]),
    ],
    ids=["qrs", "kinds", "waves"],
)
def test_a_short_training_repeats_exactly_and_has_the_shipped_form(mirror, monkeypatch, module, sizes):
    for name in sizes:
        monkeypatch.setattr(module, name, 5)
    headers = [mirror / "mitdb/1.0.0/119.hea", mirror / "ludb/1.0.1/data/1.hea", *mirror.glob("nstdb/1.0.0/*.hea")]
    content = module.train(headers)
    assert content == module.train(headers[::-1])

    def form(networks):
        return {name: [(layer.weights.shape, layer.dilation) for layer in layers] for name, layers in networks.items()}

    assert form(from_content(content)) == form(shipped(module.__name__.rpartition(".")[2]))
