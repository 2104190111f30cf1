import numpy as np
import pandas as pd
import pytest
from drawn import drawn_ecg, steady
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro import InputError, Record, delineate, frontal_axes
from ecgrepro.signal.delineation import METHODS
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.validation import ludb


def one_lead(lead, fs=500):
    return Record(lead, fs, ["II"])


@pytest.mark.parametrize("fs", [128, 250, 1000])
@pytest.mark.parametrize("leads", [["II"], ["II", "V1"]])
def test_boundaries_of_a_textbook_beat_in_few_leads(leads, fs):
    truth = sinus_rhythm(0, rate=60, fs=fs, variation=0)
    offsets = (delineate(truth.record.select(leads)) / fs).sub(truth.qrs_onsets, axis=0).median()
    expected = {"p_onset": -0.16, "p_offset": -0.055, "qrs_onset": 0, "qrs_offset": 0.092, "t_offset": 0.4}
    assert offsets[list(expected)].to_dict() == pytest.approx(expected, abs=0.02)


def pr_interval(p_lag):
    waves = delineate(one_lead(drawn_ecg(steady(1.3, 8), 500, p_lag=p_lag)))
    return (waves["qrs_onset"] - waves["p_onset"]).to_numpy()[1:] / 500


@pytest.mark.parametrize("delay", [0.1, 0.23, 0.3])
def test_a_long_pr_interval_is_measured(delay):
    np.testing.assert_allclose(pr_interval(0.15 + delay), np.median(pr_interval(0.15)) + delay, atol=0.02)


def test_a_p_onset_outside_the_search_is_nan():
    assert np.isnan(pr_interval(0.58)).all()


def test_waves_cut_off_by_the_ends_are_nan():
    beats = steady(0.9, 8)
    lead = drawn_ecg(beats, 500)[round(500 * (beats[0] - 0.15)) : round(500 * (beats[-1] + 0.27))]
    waves = delineate(one_lead(lead))
    assert np.isnan([waves["p_onset"].iloc[0], waves["t_offset"].iloc[-1]]).all()
    assert waves.iloc[1:-1].notna().all(axis=None)


@pytest.mark.parametrize("method", METHODS)
def test_a_calibration_pulse_at_the_start_is_survived(method):
    lead = drawn_ecg(steady(0.83, 7) - 0.54, 500)
    lead[:20] += 1
    waves = delineate(one_lead(lead), method=method)
    assert waves["r_peak"].iloc[0] < 40
    assert waves.iloc[1:].notna().all(axis=None)


@given(seed=st.integers(0, 99), rate=st.integers(40, 200), gap=st.integers(0, 1400))
def test_boundaries_are_in_order_and_outside_gaps(seed, rate, gap):
    record = sinus_rhythm(seed, rate, seconds=8, fs=200).record.select(["II", "V5"])
    record.signal[gap : gap + 100] = np.nan
    for beat in delineate(record).to_numpy():
        marks = beat[np.isfinite(beat)].astype(int)
        assert (np.diff(marks, prepend=0) >= 0).all()
        assert np.isfinite(record.signal[marks]).all()


def test_a_noisy_lead_does_not_move_the_boundaries():
    lead = drawn_ecg(steady(0.9, 12), 500)
    both = Record(np.c_[np.random.default_rng(0).normal(size=len(lead)), lead], 500, ["I", "II"])
    np.testing.assert_allclose(delineate(both), delineate(one_lead(lead)), atol=2)


def test_a_long_record_has_no_seams():
    waves = delineate(one_lead(drawn_ecg(0.6 + 0.875 * np.arange(300), 128), 128))
    lags = waves.sub(waves["r_peak"], axis=0)
    assert ((lags - lags.median()).abs() <= 3).all(axis=None)


def test_the_speed_method_gives_what_stored_models_were_trained_on(sinus):
    assert delineate(sinus.record, method="speed").sum().tolist() == [29573, 30306, 30630, 30974, 31336, 27801]


def test_given_beats_and_waves_are_used(sinus):
    waves = delineate(sinus.record)
    pd.testing.assert_frame_equal(delineate(sinus.record, beats=waves["r_peak"]), waves)
    assert len(delineate(sinus.record, beats=waves["r_peak"][:4])) == 4
    assert frontal_axes(sinus.record, waves=waves) == frontal_axes(sinus.record)
    assert np.isnan(frontal_axes(sinus.record, waves=waves.assign(p_onset=np.nan)).p)


def test_an_unknown_method_is_refused(sinus):
    with pytest.raises(InputError, match="network or speed"):
        delineate(sinus.record, method="wavelet")


def test_few_leads_on_ludb(mirror):
    table = ludb.few_leads_table([mirror / f"ludb/1.0.1/data/{number}.hea" for number in range(1, 121, 8)], {})
    assert len(table) == 4 * 3 * 5
    assert table.query("leads in ('II', 'II and V1')")["within_tolerance"].min() > 0.88
