from itertools import product

import numpy as np
import pytest
from drawn import drawn_ecg, steady
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy_signal

from ecgrepro import InputError, Record, detect_beats, read_record
from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts, detection_rates
from ecgrepro.io.datasets import DS1
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.record import resample
from ecgrepro.signal.beats import DETECTORS
from ecgrepro.signal.filters import bandpass, remove_baseline, snr_db
from ecgrepro.signal.pan_tompkins import pan_tompkins
from ecgrepro.signal.robust import REFRACTORY, best_spaced
from ecgrepro.signal.slopes import slope_of
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.validation import mitdb, noise_stress


@pytest.fixture(scope="module")
def minute():
    record = sinus_rhythm(seed=2, seconds=60, fs=250).record
    return record.lead("II"), detect_beats(record.lead("II"), 250)


@pytest.fixture(params=DETECTORS)
def detect(request):
    return lambda signal, fs: detect_beats(signal, fs, detector=request.param)


@pytest.mark.parametrize("fs", [100, 128, 250, 360, 977, 2000, 4000])
@pytest.mark.parametrize("rate", [35, 75, 190])
def test_every_beat_is_marked_at_its_apex(detect, fs, rate):
    truth = sinus_rhythm(seed=0, rate=rate, seconds=20, fs=fs, variation=0)
    lead = truth.record.lead("II")
    apexes = [start + lead[start : start + fs // 10].argmax() for start in (truth.qrs_onsets * fs).astype(int)]
    np.testing.assert_array_equal(detect(lead, fs), apexes)


@given(
    exponent=st.integers(-6, 6),
    name=st.sampled_from(DETECTORS),
    sign=st.sampled_from([-1, 1]),
    offset=st.floats(-100, 100),
)
def test_gain_polarity_and_offset_change_nothing(sinus, name, exponent, sign, offset):
    signal = sinus.record.signal
    for leads in (signal, signal[:, 1]):
        changed = sign * 10.0**exponent * (leads + offset)
        np.testing.assert_array_equal(
            detect_beats(changed, 500, detector=name), detect_beats(leads, 500, detector=name)
        )


@pytest.mark.parametrize("damage", ["nan", "flat", "artefact", "quiet"])
def test_recovers_after_a_damaged_stretch(detect, minute, damage):
    lead, clean = minute
    noise = np.random.default_rng(0).normal(size=3000)
    damaged = lead.copy()
    damaged[5000:8000] = {"nan": np.nan, "flat": lead[5000], "artefact": 50 * noise, "quiet": 0.01 * noise}[damage]
    found = detect(damaged, 250)

    def outside(beats):
        return beats[(beats < 4500) | (beats > 8500)]

    np.testing.assert_array_equal(outside(found), outside(clean))
    if damage != "artefact":
        assert not ((found > 5050) & (found < 7950)).any()


def test_follows_a_tenfold_change_of_gain(detect, minute):
    lead, clean = minute
    changed = lead * np.where(np.arange(len(lead)) < 7500, 1, 0.1)
    counts = detection_counts(clean, detect(changed, 250), 250)
    assert counts["fp"] == 0
    assert counts["fn"] <= 2


@pytest.mark.parametrize("other", ["nan", "flat", "noise"])
def test_a_useless_lead_does_not_spoil_a_good_one(detect, minute, other):
    lead, clean = minute
    useless = {"nan": np.nan, "flat": 3.0, "noise": 5 * np.random.default_rng(0).normal(size=len(lead))}[other]
    np.testing.assert_array_equal(detect(np.column_stack([lead * 0 + useless, lead]), 250), clean)


@pytest.mark.parametrize("signal", [[], [1.0, 2.0], np.zeros(5000), np.full(5000, np.nan), np.full(5000, 0.1)])
def test_no_signal_has_no_beats(detect, signal):
    assert len(detect(signal, 500)) == 0


def test_leads_by_samples_is_refused(sinus):
    with pytest.raises(InputError, match="transposing"):
        detect_beats(sinus.record.signal.T, 500)


def test_an_unknown_detector_is_refused(sinus):
    with pytest.raises(InputError, match="did you mean 'pan_tompkins'"):
        detect_beats(sinus.record.signal, 500, detector="pantompkins")


def test_pan_tompkins_answers_noise_as_it_did_and_without_a_warning():
    junk = np.random.default_rng(0).normal(size=(5000, 1))
    np.testing.assert_array_equal(detect_beats(junk, 250, detector="pan_tompkins"), pan_tompkins(junk, 250))


@pytest.mark.parametrize(("height", "width"), list(product([1, 2, -2], [0.025, 0.04, 0.07])))
@pytest.mark.parametrize("fs", [128, 500])
def test_tall_t_waves_are_not_beats_but_early_beats_are(fs, height, width):
    beats = steady(0.9, 30)
    beats[4::6] -= 0.38
    # A known limit: just after a T wave as narrow as itself, a smooth ventricular beat passes for the T wave.
    is_wide = (np.arange(30) % 12 == 4) & (width > 0.03)
    lead = drawn_ecg(beats[~is_wide], fs, t_height=height, t_width=width, wide=beats[is_wide])
    assert detection_counts(beats * fs, detect_beats(lead, fs), fs) == {"tp": 30, "fp": 0, "fn": 0}


@pytest.fixture(scope="module")
def in_motion(mirror):
    """Three minutes of DS1 records: the clean first lead, the second, their beats, and electrode motion."""
    motion = noise_stress.recorded_noise([mirror / "nstdb/1.0.0/em.hea"], held_out=False)["em"]
    excerpts = []
    for number, header in enumerate(mirror / f"mitdb/1.0.0/{name}.hea" for name in DS1[1::3]):
        samples, symbols = read_annotations(header, "atr")
        beats = samples[np.isin(symbols, BEAT_SYMBOLS) & (samples < 64_800)]
        excerpts.append((*read_record(header).signal[:64_800].T, beats, motion[30_000 * number :, number % 2]))
    return excerpts


def f1(pairs):
    counts = [detection_counts(beats, found, 360) for beats, found in pairs]
    return detection_rates(*(sum(count[key] for count in counts) for key in ("tp", "fp", "fn")))["f1"]


def test_beats_hold_in_electrode_motion(in_motion):
    noisy = [(beats, noise_stress.with_noise(lead, beats, motion, 6)) for lead, _, beats, motion in in_motion]
    assert f1((beats, detect_beats(lead, 360)) for beats, lead in noisy) > 0.98
    assert f1((beats, detect_beats(lead, 360, detector="pan_tompkins")) for beats, lead in noisy) < 0.93


def test_a_lead_in_motion_does_not_spoil_a_clean_one(in_motion):
    pairs = [
        (beats, np.c_[noise_stress.with_noise(other, beats, motion, -3), lead])
        for lead, other, beats, motion in in_motion
    ]
    assert f1((beats, detect_beats(leads, 360)) for beats, leads in pairs) > 0.995


def test_a_block_gives_the_beats_of_the_whole_record(in_motion):
    start, stop, margin = 20 * 360, 160 * 360, 30 * 360
    for lead, other, beats, motion in in_motion:
        leads = np.c_[noise_stress.with_noise(lead, beats, motion, 9), other]
        whole, block = detect_beats(leads, 360), start + detect_beats(leads[start:stop], 360)
        np.testing.assert_array_equal(*(at[(at > start + margin) & (at < stop - margin)] for at in (whole, block)))


def test_noise_is_added_at_the_stated_ratio():
    beats = steady(0.8, 20)
    lead, hum = drawn_ecg(beats, 360), np.sqrt(2) * np.sin(np.arange(10_000))
    added = noise_stress.with_noise(lead, (360 * beats).astype(int), hum / noise_stress.noise_size(hum), 6) - lead
    assert 10 * np.log10(1.22**2 / 8 / added.var()) == pytest.approx(6, abs=0.3)


@given(st.lists(st.tuples(st.integers(1, 40), st.floats(-3, 8)), max_size=8))
def test_the_chosen_candidates_are_the_best_of_all_subsets(steps):
    ticks, odds = np.cumsum([step for step, _ in steps], dtype=np.int64), np.array([value for _, value in steps])
    subsets = (np.array(bits, bool) for bits in product([0, 1], repeat=len(steps)))
    best = max(odds[subset].sum() for subset in subsets if (np.diff(ticks[subset]) >= REFRACTORY).all())
    chosen = best_spaced(ticks, odds)
    assert (np.diff(ticks[chosen]) >= REFRACTORY).all()
    assert odds[chosen].sum() == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("fs", [64, 128, 977])
def test_the_slope_of_a_sine_is_its_cosine(fs):
    slope = slope_of(np.sin(10 * (np.arange(4 * fs) + 0.5) / fs), fs)
    np.testing.assert_allclose(slope[5:-5], 10 / 120 * np.cos(10 * np.arange(len(slope)) / 120)[5:-5], atol=0.003)


def test_f1_on_mit_bih(mirror):
    table = mitdb.detector_table([mirror / f"mitdb/1.0.0/{name}.hea" for name in DS1], {})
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
