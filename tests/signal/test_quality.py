import numpy as np
import pytest
from drawn import drawn_ecg, steady, waves
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro import InputError, InputWarning, detect_beats
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.quality import TRUSTED, bad_stretches, lead_quality
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.simulate.rhythms import focal_tachycardia

FS = 250
BEATS = steady(0.8, 75)
LEAD = drawn_ecg(BEATS, FS, seconds=60)


def hiss(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def unusual_heart(name):
    if name == "fibrillation":
        return fibrillation(0, 0, 6.0)[0].signal, 128
    if name == "atrial tachycardia":
        return focal_tachycardia(0, "septum", rate=230, seconds=20, fs=FS).record.lead("II"), FS
    if name == "bigeminy":
        return drawn_ecg(BEATS[::2], FS, wide=BEATS[1::2] - 0.3), FS
    if name == "pause":
        return drawn_ecg(np.delete(BEATS, range(30, 35)), FS), FS
    wide = drawn_ecg([], 500, seconds=60, wide=BEATS)
    return wide + (name == "paced") * waves(np.arange(len(wide)) / 500, BEATS - 0.07, 0.002, 2.0), 500


@pytest.mark.parametrize("name", ["fibrillation", "atrial tachycardia", "bigeminy", "pause", "wide", "paced"])
def test_an_unusual_heart_is_not_a_bad_signal(name):
    signal, fs = unusual_heart(name)
    assert bad_stretches(signal, fs, detect_beats(signal, fs)).shape == (0, 2)


@pytest.mark.parametrize("band", [(None, None), (0.5, 8), (5, 25)])
@pytest.mark.parametrize("leads", [1, 3])
def test_noise_alone_is_warned_of(band, leads):
    noise = bandpass(hiss((20 * FS, leads)), FS, *band)
    with pytest.warns(InputWarning, match="may be noise"):
        detect_beats(noise, FS)
    assert np.diff(bad_stretches(noise, FS)).sum() >= 15


@pytest.mark.parametrize("rate", [350, 450, 600])
def test_a_rate_too_fast_to_count_is_warned_of(rate):
    with pytest.warns(InputWarning, match="faster than 300"):
        detect_beats(drawn_ecg(steady(0.6, 60), FS), FS * rate / 100)


@given(start=st.integers(5, 35), seconds=st.integers(6, 15), damage=st.sampled_from(["nan", "flat", "noise"]))
def test_a_damaged_stretch_is_found(start, seconds, damage):
    lead = LEAD.copy()
    lead[start * FS : (start + seconds) * FS] = {"nan": np.nan, "flat": 0, "noise": 3 * hiss(seconds * FS, start)}[
        damage
    ]
    np.testing.assert_allclose(bad_stretches(lead, FS), [[start, start + seconds]], atol=2)


def test_one_good_lead_is_enough():
    leads = np.column_stack([LEAD, LEAD])
    leads[10 * FS : 25 * FS, 0] = leads[35 * FS : 50 * FS, 1] = 3 * hiss(15 * FS)
    is_trusted = lead_quality(leads, FS) >= TRUSTED
    assert is_trusted[[5, 17, 42]].tolist() == [[True, True], [False, True], [True, False]]
    assert not len(bad_stretches(leads, FS))


def test_quality_falls_as_noise_grows():
    beats = (BEATS * FS).astype(int)
    means = [lead_quality(LEAD + size * hiss(len(LEAD)), FS, beats).mean() for size in (0, 0.1, 0.2, 0.5)]
    assert (np.diff(means) < -0.05).all()


@pytest.mark.parametrize(("signal", "expected"), [([], []), (np.ones(25), [[0, 0.1]]), (np.zeros(2600), [[0, 10.4]])])
def test_no_signal_is_bad_throughout(signal, expected):
    assert bad_stretches(signal, FS).tolist() == expected


@pytest.mark.parametrize("beats", [[300, 100], [0.6, 1.4], [-1, 100], [100, 10**6], [np.nan]])
def test_beats_that_are_not_samples_are_refused(beats):
    with pytest.raises(InputError, match="whole sample numbers"):
        bad_stretches(LEAD, FS, beats)
