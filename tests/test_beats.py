import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy_signal

from ecgrepro import InputError, Record, detect_beats
from ecgrepro.evaluation.events import detection_counts
from ecgrepro.io.resample import resample
from ecgrepro.signal.filters import bandpass, remove_baseline, snr_db
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.studies.validation import detector


@pytest.fixture(scope="module")
def minute():
    record = sinus_rhythm(seed=2, seconds=60, fs=250).record
    return record.lead("II"), detect_beats(record.lead("II"), 250)


@pytest.mark.parametrize("fs", [100, 128, 250, 360, 977, 2000, 4000])
@pytest.mark.parametrize("rate", [35, 75, 190])
def test_every_beat_is_marked_at_its_apex(fs, rate):
    truth = sinus_rhythm(seed=0, rate=rate, seconds=20, fs=fs, variation=0)
    lead = truth.record.lead("II")
    apexes = [start + lead[start : start + fs // 10].argmax() for start in (truth.qrs_onsets * fs).astype(int)]
    np.testing.assert_array_equal(detect_beats(lead, fs), apexes)


@given(exponent=st.integers(-6, 6), sign=st.sampled_from([-1, 1]), offset=st.floats(-100, 100))
def test_gain_polarity_and_offset_change_nothing(sinus, exponent, sign, offset):
    signal = sinus.record.signal
    for leads in (signal, signal[:, 1]):
        changed = sign * 10.0**exponent * (leads + offset)
        np.testing.assert_array_equal(detect_beats(changed, 500), detect_beats(leads, 500))


@pytest.mark.parametrize("damage", ["nan", "flat", "artefact", "quiet"])
def test_recovers_after_a_damaged_stretch(minute, damage):
    lead, clean = minute
    noise = np.random.default_rng(0).normal(size=3000)
    damaged = lead.copy()
    damaged[5000:8000] = {"nan": np.nan, "flat": lead[5000], "artefact": 50 * noise, "quiet": 0.01 * noise}[damage]
    found = detect_beats(damaged, 250)

    def outside(beats):
        return beats[(beats < 4500) | (beats > 8500)]

    np.testing.assert_array_equal(outside(found), outside(clean))
    if damage != "artefact":
        assert not ((found > 5050) & (found < 7950)).any()


def test_follows_a_tenfold_change_of_gain(minute):
    lead, clean = minute
    changed = lead * np.where(np.arange(len(lead)) < 7500, 1, 0.1)
    counts = detection_counts(clean, detect_beats(changed, 250), 250)
    assert counts["fp"] == 0
    assert counts["fn"] <= 2


@pytest.mark.parametrize("other", ["nan", "flat", "noise"])
def test_a_useless_lead_does_not_spoil_a_good_one(minute, other):
    lead, clean = minute
    useless = {"nan": np.nan, "flat": 3.0, "noise": 5 * np.random.default_rng(0).normal(size=len(lead))}[other]
    np.testing.assert_array_equal(detect_beats(np.column_stack([lead * 0 + useless, lead]), 250), clean)


@pytest.mark.parametrize("signal", [[], [1.0, 2.0], np.zeros(5000), np.full(5000, np.nan), np.full(5000, 0.1)])
def test_no_signal_has_no_beats(signal):
    assert len(detect_beats(signal, 500)) == 0


def test_leads_by_samples_is_refused(sinus):
    with pytest.raises(InputError, match="transposing"):
        detect_beats(sinus.record.signal.T, 500)


def test_f1_on_mit_bih(mirror):
    table = detector.table(sorted(mirror.glob("mitdb/1.0.0/*.hea")), {})
    assert table.query("set == 'DS1' and record == 'all'")["f1"].item() >= 0.998


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_bandpass_equals_scipy_away_from_the_ends(order):
    x = np.random.default_rng(0).normal(size=20_000)
    sections = [scipy_signal.butter(order, f, kind, fs=500, output="sos") for f, kind in ((2, "high"), (40, "low"))]
    expected = scipy_signal.sosfiltfilt(np.vstack(sections), x)
    np.testing.assert_allclose(bandpass(x, 500, 2, 40, order)[4000:-4000], expected[4000:-4000], atol=1e-9)


def test_baseline_removal_takes_out_wander(sinus):
    wander = np.sin(2 * np.pi * 0.1 * np.arange(5000) / 500)[:, None]
    left = remove_baseline(sinus.record.signal + wander, 500) - remove_baseline(sinus.record.signal, 500)
    assert left.std() < 0.1 * wander.std()


def test_snr_is_kept_energy_over_removed_energy():
    assert snr_db(np.full(9, 1.1), np.ones(9)) == pytest.approx(20)


@pytest.mark.parametrize("fs", [128, 2000])
def test_one_nan_does_not_spread_in_resampling(sinus, fs):
    signal = sinus.record.signal.copy()
    signal[2500, 0] = np.nan
    damaged, whole = resample(Record(signal, 500, sinus.record.leads), fs), resample(sinus.record, fs)
    kept = np.isfinite(damaged.signal)
    assert (~kept).sum() <= 5
    np.testing.assert_allclose(damaged.signal[kept], whole.signal[kept], atol=0.05)
