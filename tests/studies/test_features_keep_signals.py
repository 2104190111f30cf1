"""A known signal is planted in a record, and each study's filter, segment and features must keep it."""

import numpy as np
import pytest

from ecgrepro import Record
from ecgrepro.features.hrv import poincare
from ecgrepro.io.cohort import Entry
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.simulate.rhythms import Heart, focal_tachycardia, pre_excitation, render, sinus_rhythm
from ecgrepro.studies.registry import STUDIES


def steps(name, record, **changes):
    study, entry = STUDIES[name], Entry("", "")
    settings = study.settings("features").of(changes)
    segments = study.module("segment").segment_record(
        study.module("filter").filter_record(record, entry, settings), entry, settings
    )
    return segments, {row["part"]: row for row in study.module("features").measure_record(segments, entry, settings)}


def with_bumps(simulation, lead, start, seconds, millivolts):
    """A raised cosine in one lead, `start` s from each QRS onset."""
    record = simulation.record
    phase = (np.arange(len(record.signal))[:, None] / record.fs - simulation.qrs_onsets - start) / seconds
    signal = record.signal.copy()
    signal[:, record.leads.index(lead)] += millivolts * (np.sin(np.pi * phase.clip(0, 1)) ** 2).sum(axis=1)
    return Record(signal, record.fs, record.leads)


def test_af_features_follow_the_f_waves_frequency():
    quick = {"methods": ["paper"], "comparator": False, "segment_seconds": None, "outside_methods": False}
    slow, fast = (
        steps("af_termination", fibrillation(2, 0, hz, seconds=20)[0], **quick)[1]["pica_esn"] for hz in (5, 7)
    )
    assert [slow["peak_frequency"], fast["peak_frequency"]] == pytest.approx([5, 7], abs=0.3)
    assert all(fast[f"lead{n}_frequency_mean"] > slow[f"lead{n}_frequency_mean"] + 0.3 for n in (1, 2))


def test_paf_windows_hold_the_planted_intervals():
    rng = np.random.default_rng(0)
    planted = 0.8 + 0.06 * np.sin(np.arange(360) / 4) + rng.normal(0, 0.03, 360)
    heart = Heart(rng)
    waves = [wave.moved(time) for time in np.cumsum(planted) for wave in (*heart.qrs, *heart.t_wave(0.8))]
    record = render(heart.body, waves, planted.sum() + 0.5, 128, rng).select(["II", "V1"])
    segments, rows = steps("paf_prediction", record, methods=["paper"], minutes=[5])
    np.testing.assert_allclose(segments.windows["5min"][1], planted[1:], atol=1.5 / 128)
    assert rows["5min"]["SD1/SD2"] == pytest.approx(np.divide(*poincare(planted)), rel=0.03)


@pytest.mark.parametrize(("rate", "axis"), [(50, -60), (120, 80)])
def test_the_curve_gives_back_the_planted_rate_and_axis(rate, axis):
    row = steps("time_vcg", sinus_rhythm(3, rate, axis, variation=0).record)[1]["record"]
    assert row["loop_rate"] == pytest.approx(rate, rel=0.01)
    assert row["qrs_axis"] == pytest.approx(axis, abs=8)


def test_wpw_keeps_a_planted_delta_wave_and_only_its_leads_features_move():
    truth, quick = pre_excitation(0, "left_lateral", fs=500, variation=0), {"rate": 500, "inputs": ["one_beat"]}
    beat = Entry("", "", beat_start=truth.qrs_onsets[3] - 0.15, beat_end=truth.qrs_onsets[3] + 0.45)
    study = STUDIES["wpw_side"]
    settings = study.settings("features").of(quick)
    made = []
    for record in (truth.record, with_bumps(truth, "V1", 0, 0.05, -0.2)):
        segments = study.module("segment").segment_record(
            study.module("filter").filter_record(record, beat, settings), beat, settings
        )
        made.append((segments.inputs["one_beat"], study.module("features").measure_record(segments, beat, settings)[1]))
    (plain, before), (planted, after) = made
    assert np.ptp(planted[:, 0] - plain[:, 0]) == pytest.approx(0.2, rel=0.05)
    assert [name for name in before if before[name] != after[name]] == ["P1", "P2", "P3", "P4"]


@pytest.mark.parametrize("rate", [110, 170])
def test_tachycardia_vectors_keep_a_planted_p_wave(rate):
    truth = focal_tachycardia(0, "septum", rate, seconds=10, variation=0.3)
    plain, planted = (
        steps("fat_focus", record)[0].windows["beat"].mean(axis=0)
        for record in (truth.record, with_bumps(truth, "V3", -0.16, 0.09, 0.1))
    )
    change = np.ptp(planted - plain, axis=0)
    assert change[4] == pytest.approx(0.1, rel=0.2)
    assert np.delete(change, 4).max() < 0.02
