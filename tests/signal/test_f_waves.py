import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import ecgrepro
from ecgrepro import InputError, Record, read_record, sample_entropy, stockwell
from ecgrepro.features.atrial import dominant_frequency, main_wave_entropy, peak_frequency
from ecgrepro.features.time_frequency import map_features
from ecgrepro.io.record import resample
from ecgrepro.pipeline.config import default_features
from ecgrepro.signal.duplicates import beat_signature, signature_distances
from ecgrepro.signal.fwaves import periodic_components, rls_errors
from ecgrepro.signal.identity import closest_pairs
from ecgrepro.signal.stockwell import stockwell_magnitudes
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.studies.af_termination.features import FS, f_waves, prepare
from ecgrepro.validation import f_waves as validation
from ecgrepro.validation.f_waves import measures

SETTINGS = default_features("af_termination")


@given(seed=st.integers(0, 99), n=st.integers(16, 700), step=st.sampled_from([None, 3.0]))
def test_stockwell_equals_its_defining_sum(seed, n, step):
    x = np.random.default_rng(seed).normal(size=n)
    frequencies, transform = stockwell(x, 128, 1, 64, step)
    spectrum, k = np.fft.fft(x) / n, np.round(np.fft.fftfreq(n) * n).astype(int)
    bins = np.round(frequencies * n / 128).astype(int)[:, None]
    terms = spectrum[(k + bins) % n] * np.exp(-2 * np.pi**2 * k**2 / bins**2)
    np.testing.assert_allclose(transform, terms @ np.exp(2j * np.pi * np.outer(k, np.arange(n)) / n), atol=1e-10)
    np.testing.assert_allclose(stockwell_magnitudes(x, 128, 1, 64, step)[1], np.abs(transform), atol=1e-5)


def test_stockwell_of_a_cosine_in_many_blocks():
    frequencies, transform = stockwell(3 * np.cos(2 * np.pi * 6 * np.arange(7680) / 128), 128, 1, 10)
    assert len(frequencies) == 9 * 60 + 1
    np.testing.assert_allclose(np.abs(transform[frequencies == 6]), 1.5)


def test_a_band_past_nyquist_is_refused():
    with pytest.raises(InputError, match="64 Hz"):
        stockwell(np.ones(100), 128, 1, 100)


def test_the_17_features_equal_their_formulas():
    frequencies, s = np.arange(1.0, 9), np.random.default_rng(0).random((8, 400)) + 0.1
    centre, flatness = frequencies @ s / s.sum(axis=0), stats.gmean(s) / s.mean(axis=0)

    def moments(x):
        return [x.mean(), np.median(x), stats.kurtosis(x, fisher=False), stats.skew(x), x.std(ddof=1)]

    expected = [*moments(centre), centre.max(), centre.min(), (s**2).sum() ** 2]
    expected += [*moments(flatness), *np.quantile(flatness, [0.25, 0.75]), -np.log2(((s / s.sum()) ** 3).sum()) / 2]
    expected.append(np.mean([sample_entropy(row) for row in s]))
    np.testing.assert_allclose(list(map_features(frequencies, s, SETTINGS, sample_entropy).values()), expected)


def test_rls_equals_weighted_ridge_regression():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(60, 4)), rng.normal(size=(60, 2))
    weighted = x[:-1].T * 0.97 ** np.arange(58, -1, -1)
    weights = np.linalg.solve(weighted @ x[:-1] + 0.97**59 * np.eye(4), weighted @ y[:-1])
    np.testing.assert_allclose(rls_errors(x, y, 0.97)[-1], y[-1] - x[-1] @ weights)


def test_periodic_components_solve_the_generalised_eigenproblem():
    time = np.arange(6000)
    sources = np.column_stack([np.sin(np.pi * time / 100) ** 20, np.random.default_rng(0).normal(size=6000)])
    mixed = (sources - sources.mean(axis=0)) @ [[1, 0.5], [0.4, -1]]
    now, later = mixed[:5700], mixed[100:5800]
    expected = mixed @ linalg.eigh(now.T @ later + later.T @ now, now.T @ now)[1][:, -1]
    found = periodic_components(mixed, time[:5900:100])[:, 0]
    assert abs(np.corrcoef(found, expected)[0, 1]) == pytest.approx(1)
    assert np.corrcoef(found, sources[:, 0])[0, 1] > 0.999


def test_every_extractor_recovers_a_known_f_wave():
    table = validation.table([], SETTINGS).set_index("extraction")
    assert table.loc["none", "correlation"] < 0.4
    sound = table.drop(["none", "raw_component"])
    assert (sound["correlation"] > 0.65).all()
    assert (sound["frequency_error_hz"] < 0.1).all()
    assert table.loc["pica_esn", "correlation"] > max(0.8, table.loc["raw_component", "correlation"] + 0.1)


def test_each_simulated_lead_has_its_own_f_wave():
    assert np.median([abs(np.corrcoef(fibrillation(patient, 0, 6.0)[1].T)[0, 1]) for patient in range(9)]) < 0.5


def test_on_real_records_an_added_wave_stays_and_the_qrs_goes(mirror):
    rows = []
    for header in sorted(mirror.glob("aftdb/1.0.0/learning-set/*.hea"))[::2]:
        record = read_record(header)

        def extract(signal, leads=record.leads):
            return ecgrepro.f_waves(Record(signal, FS, leads)).signal

        rows.append(measures(extract, record.signal, prepare(record, SETTINGS)[1]))
    medians = pd.DataFrame(rows).median()
    assert medians["wave_kept"] >= 0.8
    assert medians["qrs_residue"] <= 1.5
    assert medians["correlation_of_leads"] < 0.5


@pytest.mark.parametrize(("fs", "seconds", "leads"), [(500, 10, 2), (200, 130, 2), (128, 30, 1)])
def test_f_waves_keep_the_records_rate_length_and_gaps(fs, seconds, leads):
    record, truth = fibrillation(1, 0, 6.0, seconds=seconds)
    signal, truth = (resample(Record(x, FS, record.leads), fs).signal[1:, :leads] for x in (record.signal, truth))
    signal[300:310, 0] = np.nan
    waves = ecgrepro.f_waves(
        Record(np.column_stack([signal, np.zeros(len(signal))]), fs, [*record.leads[:leads], "off"])
    )
    assert (waves.fs, waves.signal.shape) == (fs, (len(signal), leads + 1))
    np.testing.assert_array_equal(np.isnan(waves.signal[:, :leads]), np.isnan(signal))
    assert np.isnan(waves.signal[:, -1]).all()
    assert np.corrcoef(waves.signal[400:, 0], truth[400:, 0])[0, 1] > 0.6


def test_the_outside_measures_rise_with_the_frequency():
    slow, fast = (fibrillation(1, 0, frequency, seconds=20)[1][:, 0] for frequency in (5.0, 7.0))
    assert [dominant_frequency(x, FS) for x in (slow, fast)] == pytest.approx([5, 7], abs=0.3)
    assert main_wave_entropy(slow, FS) < main_wave_entropy(fast, FS)


def test_learning_set_frequencies_are_near_petrutius(mirror):
    for label, published in (("n", 6.5), ("s", 5.2), ("t", 5.3)):
        records = map(read_record, mirror.glob(f"aftdb/1.0.0/learning-set/{label}*.hea"))
        peaks = [peak_frequency(f_waves(*prepare(record, SETTINGS), SETTINGS), FS) for record in records]
        assert np.median(peaks) == pytest.approx(published, abs=0.5)


def test_a_patients_two_records_are_paired_from_the_signal():
    records = [fibrillation(patient, excerpt, 5.5, seconds=20)[0] for patient in range(6) for excerpt in (0, 1)]
    pairs = closest_pairs(signature_distances(np.array([beat_signature(record) for record in records])))
    assert sorted(pairs) == [(k, k + 1) for k in range(0, 12, 2)]


@pytest.mark.parametrize("size", [0, 1e-30, 1e30])
def test_single_precision_magnitudes_hold_at_any_amplitude(size):
    x = np.random.default_rng(0).normal(size=256)
    expected = size * stockwell_magnitudes(x, 128, 1, 40, double=True)[1]
    np.testing.assert_allclose(stockwell_magnitudes(size * x, 128, 1, 40)[1], expected, atol=1e-6 * size)
