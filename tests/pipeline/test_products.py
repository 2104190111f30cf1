import numpy as np
import pytest

from ecgrepro import Record, read_record
from ecgrepro.studies.paf_prediction.filter import Filtered
from ecgrepro.studies.products import load_product, save_product


@pytest.mark.parametrize(("last", "stored_as"), [(0.5, np.float32), (0.1, np.float64)])
def test_a_signal_is_stored_in_single_precision_only_if_that_loses_nothing(tmp_path, last, stored_as):
    signal = np.r_[np.random.default_rng(0).normal(size=999).astype(np.float32), np.array([last])]
    save_product(Filtered(10.0, Record(signal, 100, ["II"])), path := tmp_path / "one.npz")
    with np.load(path) as stored:
        assert stored["signal"].dtype == stored_as
    for record in (load_product(Filtered, path).signal, read_record(path)):
        np.testing.assert_array_equal(record.lead("II"), signal, strict=True)


@pytest.mark.parametrize("last", [-32.768, 32.768, 0.0005, -0.0, np.nan, 1e308])
def test_a_raw_signal_is_stored_as_whole_microvolts_only_if_that_keeps_every_bit(tmp_path, last):
    signal = np.r_[np.random.default_rng(0).integers(-2048, 2048, 999) / 200, last]
    save_product(Filtered(10.0, raw=Record(signal, 100, ["II"])), path := tmp_path / "one.npz")
    with np.load(path) as stored:
        assert (stored["raw"].dtype == np.int16) == (last == -32.768)
    assert load_product(Filtered, path).raw.signal.tobytes() == signal.tobytes()
