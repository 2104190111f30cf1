import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro import Record, detect_beats, read_record
from ecgrepro.evaluation.events import detection_counts
from ecgrepro.features.engines import ENGINES
from ecgrepro.features.hrv import NAMES, correlation_dimension, hrv_features, lyapunov_exponent, poincare
from ecgrepro.features.triggers import trigger_features
from ecgrepro.io.cohort import Entry
from ecgrepro.pipeline.config import default_features
from ecgrepro.signal.intervals import find_ectopy, handle_ectopics, measure_rhythm
from ecgrepro.simulate.holter import FS, sinus_with_ectopy
from ecgrepro.studies.paf_prediction.features import rr_windows
from ecgrepro.studies.paf_prediction.tables import hedges_g

SETTINGS = default_features("paf_prediction")


def features_of(rr):
    return hrv_features(np.cumsum(rr), rr, SETTINGS, ENGINES["fast"])


def test_the_logistic_map_has_exponent_log_two():
    x = [0.1234]
    for _ in range(1500):
        x.append(4 * x[-1] * (1 - x[-1]))
    assert lyapunov_exponent(np.array(x), 2, 1, 5) == pytest.approx(np.log(2), abs=0.03)


def test_the_henon_map_has_dimension_near_1_22(henon):
    assert correlation_dimension(henon, 2, 1, (0.02, 0.2)) == pytest.approx(1.22, abs=0.05)


@pytest.mark.filterwarnings("ignore")
def test_correlation_sums_equal_those_of_nolds_less_its_self_pairs(henon):
    import nolds

    x = henon[:300]
    radii = np.geomspace(0.25, 1, 10) * x.std()
    _, (log_radii, log_sums, _) = nolds.corr_dim(x, 3, rvals=radii, fit="poly", debug_data=True)
    slope = np.polyfit(log_radii, np.log(np.exp(log_sums) * 298 * 297 - 298), 1)[0]
    assert correlation_dimension(x, 3, 1, (0.25, 1)) == pytest.approx(slope)


def test_poincare_ratio_of_an_autoregression():
    rng, x = np.random.default_rng(0), [0.0]
    for _ in range(20_000):
        x.append(0.6 * x[-1] + rng.normal())
    sd1, sd2 = poincare(np.array(x))
    assert sd1 / sd2 == pytest.approx(np.sqrt(0.4 / 1.6), rel=0.02)


def test_features_are_finite_and_repeatable():
    rr = 0.8 + 0.05 * np.sin(np.arange(370) / 3) + np.random.default_rng(0).normal(0, 0.01, 370)
    assert np.isfinite(list(features_of(rr)[0].values())).all()
    assert features_of(rr) == features_of(rr)


@pytest.mark.parametrize(("rr", "reason"), [(np.full(300, 0.8), "constant"), (np.array([0.8, 0.9]), "very short")])
def test_an_undefined_feature_is_nan_with_a_reason(rr, reason):
    values, reasons = features_of(rr)
    assert np.isnan(list(values.values())).all()
    assert reasons == {f"{name}: {reason} series": 1 for name in NAMES}


def test_exact_bigeminy_gives_nothing_infinite():
    values, reasons = features_of(np.tile([0.5, 1.0], 150))
    assert not np.isinf(list(values.values())).any()
    assert {name for name in NAMES if np.isnan(values[name])} <= {key.partition(":")[0] for key in reasons}
    assert np.isnan(values["SD1/SD2"])


@pytest.mark.parametrize("damage", ["short gap", "long gap", "noise", "last sample"])
def test_gaps_and_artefacts_do_not_become_intervals(damage):
    record, _ = sinus_with_ectopy(1, 0, 300, (0, 0))
    clean = rr_windows(record, Entry("", ""), SETTINGS)[0][5][1]
    signal = record.signal.copy()
    if damage == "noise":
        signal[9000:13000] = np.random.default_rng(0).normal(0, 2, (4000, 2))
    elif damage == "last sample":
        signal[-1] = 40
    else:
        signal[9000 : 9150 if damage == "short gap" else 18000] = np.nan
    rr = rr_windows(Record(signal, FS, record.leads), Entry("", ""), SETTINGS)[0][5][1]
    assert len(rr) > 0.7 * len(clean)
    assert 0.9 * clean.min() < rr.min() <= rr.max() < 1.1 * clean.max()


@pytest.mark.parametrize("beats", ["detected", "supplied"])
@pytest.mark.parametrize("name", ["n27", "n28"])
def test_afpdb_has_no_minute_long_interval(mirror, name, beats):
    path = mirror / f"afpdb/1.0.0/{name}.hea"
    settings = SETTINGS | {"beats": beats, "minutes": [5, 10, 15, 20, 25, 30]}
    windows, _ = rr_windows(read_record(path), Entry(name, str(path)), settings)
    assert np.concatenate([rr for _, rr in windows.values()]).max() <= 2.5


def test_ectopic_handling():
    rr = np.r_[np.full(10, 0.8), 0.5, 1.1, np.full(10, 0.8)]
    results = {how: handle_ectopics(np.cumsum(rr), rr, how)[1] for how in ("keep", "remove", "interpolate")}
    assert results["keep"].tolist() == rr.tolist()
    assert results["remove"].tolist() == [0.8] * 20
    assert results["interpolate"].tolist() == [0.8] * 22


def test_premature_atrial_beats_are_found():
    record, truth = sinus_with_ectopy(3, 0, 600, (0.04, 0.04))
    rhythm = measure_rhythm(record, detect_beats(record.signal, FS))
    counts = detection_counts(truth, rhythm.times[find_ectopy(rhythm).atrial], 1)
    assert counts["tp"] >= 0.9 * len(truth) > 10
    assert counts["fp"] == 0


def test_recent_ectopy_outweighs_early_ectopy():
    records = [sinus_with_ectopy(3, 0, 900, shares)[0] for shares in ((0.1, 0), (0, 0.1))]
    early, late = (trigger_features(record, detect_beats(record.signal, FS)) for record in records)
    assert late["premature_1min"] > early["premature_1min"] + 1


def test_hedges_g_by_hand():
    assert hedges_g(pd.Series([1, 2, 3]), pd.Series([3, 4, 5, np.nan])) == pytest.approx(2 * 0.8)


@given(seed=st.integers(0, 999), size=st.integers(8, 300), dim=st.integers(1, 5), delay=st.integers(1, 3))
def test_the_lyapunov_exponent_equals_nolds(seed, size, dim, delay):
    rng = np.random.default_rng(seed)
    rr = np.round(128 * (0.8 + 0.01 * rng.normal(size=size).cumsum() * (seed % 2) + 0.02 * rng.normal(size=size))) / 128
    ours, theirs = (engine.lyapunov_exponent(rr, dim, delay, 2 + seed % 19) for engine in ENGINES.values())
    assert ours == pytest.approx(theirs, rel=1e-9, nan_ok=True)
