import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro import InputError, Record, delineate, frontal_axes, read_record, time_vcg
from ecgrepro.io.leads import ANGLES, LIMB
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.heart_vector import heart_vector
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.simulate.rhythms import FOCI, PATHWAYS, focal_tachycardia, pre_excitation, sinus_rhythm
from ecgrepro.studies.fat_focus.p_wave import site_from_polarity
from ecgrepro.studies.fat_focus.polarity import p_polarities
from ecgrepro.studies.wpw_side.beats import rank_beats
from ecgrepro.validation import ludb


def level(simulation, lead, start, stop):
    """A lead's mean between two times, in s from the second QRS onset."""
    first, last = ((simulation.qrs_onsets[1] + np.array([start, stop])) * simulation.record.fs).astype(int)
    return simulation.record.lead(lead)[first:last].mean()


@pytest.mark.parametrize("fs", [250, 500, 2000])
def test_boundaries_of_a_textbook_beat(fs):
    truth = sinus_rhythm(0, rate=60, fs=fs, variation=0)
    offsets = (delineate(truth.record) / fs).sub(truth.qrs_onsets, axis=0).median()
    expected = {"p_onset": -0.16, "p_offset": -0.055, "qrs_onset": 0, "qrs_offset": 0.092, "t_offset": 0.4}
    assert offsets[list(expected)].to_dict() == pytest.approx(expected, abs=0.022)


def test_fibrillation_has_no_p_waves():
    assert delineate(fibrillation(0, 0, 6.0)[0])["p_onset"].isna().mean() > 0.8


def test_boundaries_on_ludb(mirror):
    headers = [mirror / f"ludb/1.0.1/data/{number}.hea" for number in range(61, 121, 2)]
    errors = ludb.delineation_table(headers, {}).query("records == 'all'").set_index("boundary")["median_abs_error_ms"]
    assert (errors[["p_onset", "qrs_onset", "t_offset"]] <= [12, 10, 15]).all()


@pytest.mark.parametrize("pair", list(combinations(LIMB, 2)))
def test_any_pair_gives_the_same_curve_and_the_papers_polar_form(sinus, pair):
    record = sinus.record
    np.testing.assert_allclose(heart_vector(record, pair), heart_vector(record), atol=1e-12)
    (a, b), (alpha, beta) = record.select(pair).signal.T, np.radians([ANGLES[lead] for lead in pair])
    theta = np.arctan((a * np.cos(beta) - b * np.cos(alpha)) / (b * np.sin(alpha) - a * np.sin(beta)))
    polar = a / np.cos(alpha - theta) * np.array([np.cos(theta), np.sin(theta)])
    np.testing.assert_allclose(heart_vector(record, pair, correct=False), polar.T, atol=1e-8)


def test_the_uncorrected_augmented_curve_is_smaller_by_root_three_over_two(sinus):
    curve = time_vcg(sinus.record, ("aVL", "aVF"), correct=False)
    np.testing.assert_allclose(curve[:, :2], np.sqrt(3) / 2 * heart_vector(sinus.record), atol=1e-12)
    assert curve[500, 2] == 1


def test_one_frontal_lead_is_not_enough(sinus):
    with pytest.raises(InputError, match="two different leads"):
        frontal_axes(Record(sinus.record.signal[:, [1, 6]], 500, ["II", "V1"]))


@given(axis=st.integers(-179, 180), rate=st.integers(45, 120))
def test_the_simulated_axis_is_read_back(axis, rate):
    found = frontal_axes(sinus_rhythm(0, rate, axis, seconds=5, fs=250, variation=0).record).qrs
    assert abs((found - axis + 180) % 360 - 180) < 8


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_axes_are_near_the_carts(samples, number):
    path = samples / f"muse/example{number}.xml"
    cart = [int(re.search(rf"<{tag}Axis>(-?\d+)", path.read_text())[1]) for tag in "RT"]
    np.testing.assert_allclose(frontal_axes(read_record(path))[1:], cart, atol=15)


@pytest.mark.parametrize(
    ("site", "positive", "negative"),
    [
        ("left_lateral", ["V1", "aVF"], ["I", "aVL"]),
        ("left_posterior", ["V1"], ["III", "aVF"]),
        ("right_posteroseptal", ["I"], ["V1", "II", "aVF"]),
        ("right_lateral", ["I", "V6"], ["V1"]),
        ("para_hisian", ["I", "II", "aVF"], ["V1"]),
    ],
)
def test_delta_waves_follow_the_textbook(site, positive, negative):
    beat = pre_excitation(0, site, variation=0)
    assert all(level(beat, lead, 0, 0.03) > 0 for lead in positive)
    assert all(level(beat, lead, 0, 0.03) < 0 for lead in negative)


@pytest.mark.parametrize(
    ("site", "positive", "negative"),
    [
        ("koch_triangle", ["aVL"], ["II", "III", "aVF"]),
        ("tricuspid_annulus", ["I"], ["V1", "III"]),
        ("crista_terminalis", ["I", "II"], ["aVR"]),
        ("left_appendage", ["V1", "III"], ["I", "aVL"]),
        ("right_pulmonary_veins", ["V1", "I", "II"], ["aVR"]),
    ],
)
def test_p_waves_follow_the_textbook(site, positive, negative):
    beat = focal_tachycardia(0, site, rate=90, seconds=5, variation=0)
    assert all(level(beat, lead, -0.16, -0.04) > 0 for lead in positive)
    assert all(level(beat, lead, -0.16, -0.04) < 0 for lead in negative)


def test_the_polarity_rule_knows_most_textbook_sites():
    records = {site: focal_tachycardia(0, site, rate=90, seconds=8, variation=0).record for site in FOCI}
    called = {site: site_from_polarity(**p_polarities(record)) for site, record in records.items()}
    # The rule's three leads hardly tell these pairs apart.
    neighbours = {
        "tricuspid_annulus": "crista_terminalis",
        "septum": "koch_triangle",
        "left_pulmonary_veins": "left_appendage",
    }
    assert [site for site in called if called[site] not in (site, neighbours.get(site))] == []


def test_p_falls_on_t_only_at_fast_rates():
    slow, fast = (focal_tachycardia(0, "septum", rate, seconds=5, variation=0) for rate in (90, 190))
    assert level(slow, "II", -0.18, -0.16) == 0
    assert level(fast, "II", -0.18, -0.16) > 0.05


def test_simulation_is_seeded_and_classes_overlap():
    np.testing.assert_array_equal(sinus_rhythm(5).record.signal, sinus_rhythm(5).record.signal)
    sides = {"left": [], "right": []}
    for seed, site in enumerate(list(PATHWAYS) * 5):
        sides[PATHWAYS[site][0]].append(level(pre_excitation(seed, site, seconds=3, fs=500), "V1", 0, 0.06))
    assert np.median(sides["left"]) > np.median(sides["right"])
    assert min(sides["left"]) < max(sides["right"])


def test_the_chosen_beat_is_strongly_pre_excited_and_never_a_pvc():
    ranks, pvcs = [], 0
    for seed, site in enumerate(list(PATHWAYS) * 3):
        truth = pre_excitation(seed, site, fs=500)
        ranked = rank_beats(Record(bandpass(truth.record.signal, 500, 0.5, 100), 500, truth.record.leads))
        beats = np.abs(truth.qrs_onsets + 0.06 - ranked["r_peak"].to_numpy()[:, None] / 500).argmin(axis=1)
        assert not truth.is_pvc[beats[:3]].any()
        ranks.append((truth.pre_excitation[~truth.is_pvc] <= truth.pre_excitation[beats[0]]).mean())
        pvcs += truth.is_pvc.sum()
    assert pvcs > 5
    assert np.mean(ranks) > 0.8


def test_a_real_pre_excited_beat_is_wide_with_a_short_pr(mirror):
    beat = rank_beats(read_record(mirror / "ptb-xl/1.0.3/records500/00000/00461_hr")).iloc[0] / 500
    assert beat["qrs_offset"] - beat["qrs_onset"] > 0.12
    assert beat["qrs_onset"] - beat["start"] < 0.17
