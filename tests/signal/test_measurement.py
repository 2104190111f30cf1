"""The one measurement of the beat, and the agreement of all that use it."""

import numpy as np
import pytest
from drawn import drawn_ecg, steady, waves

from ecgrepro import InputError, Record, measure_ecg
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.signal import measurement
from ecgrepro.simulate.rhythms import focal_tachycardia, pre_excitation
from ecgrepro.studies.registry import STUDIES

NOBODY = Entry("", "")


def two_leads(lead):
    return Record(np.c_[lead, 2 * lead], 500, ["I", "II"])


def measured(interval, **shape):
    return measure_ecg(two_leads(drawn_ecg(steady(interval, 11), 500, **shape)))


def test_intervals_follow_the_waves_that_were_drawn():
    usual, long = measured(0.9), measured(0.9, p_lag=0.21, t_lag=0.33)
    assert usual.rate == pytest.approx(60 / 0.9, abs=0.5)
    # The Q and S waves are drawn 47 ms apart, and each reaches about 2.5 of its widths further.
    assert usual.qrs_ms == pytest.approx(47 + 2.5 * (7 + 9), abs=8)
    assert (long.pr_ms - usual.pr_ms, long.qt_ms - usual.qt_ms) == pytest.approx((60, 60), abs=12)
    # With II twice I, lead III equals I, so the axis lies along lead II.
    assert usual.axes.qrs == pytest.approx(60, abs=1)
    assert usual.reasons == {}


def test_in_af_there_is_no_pr_and_qtc_takes_the_mean_rate():
    rng = np.random.default_rng(0)
    beats = 0.6 + np.cumsum(0.45 + rng.gamma(1.2, 0.3, 24))
    lead = drawn_ecg(beats, 500)
    time = np.arange(len(lead)) / 500
    f_waves = 0.05 * np.sin(2 * np.pi * np.cumsum(rng.normal(6.5, 15, len(time))) / 500)
    found = measure_ecg(two_leads(lead - waves(time, beats - 0.15, 0.022, 0.15) + f_waves))
    assert np.isnan(found.pr_ms)
    assert "fibrillation" in found.reasons["pr_ms"]
    assert found.qtc_ms == pytest.approx(found.qt_ms / np.diff(beats).mean() ** 0.5, rel=0.005)


def test_in_bigeminy_the_beats_that_come_on_time_are_measured():
    beats = steady(1.6, 8)
    found, plain = measure_ecg(two_leads(drawn_ecg(beats, 500, wide=beats + 0.55))), measured(0.9)
    assert found.qrs_ms == pytest.approx(plain.qrs_ms, abs=10)
    assert found.rate == pytest.approx(75, abs=3)


@pytest.mark.parametrize("seed", range(3))
def test_gain_polarity_and_offset_change_no_interval(seed):
    rng, record = np.random.default_rng(seed), two_leads(drawn_ecg(steady(0.8, 11), 500))
    changed = Record(record.signal * -rng.uniform(0.3, 3) + rng.normal(0, 5, 2), 500, record.leads)
    first, second = ([m.rate, m.pr_ms, m.qrs_ms, m.qt_ms] for m in map(measure_ecg, (record, changed)))
    assert second == pytest.approx(first, abs=2.1)


def test_noise_has_no_intervals_and_says_why():
    with collected_warnings():
        found = measure_ecg(two_leads(np.random.default_rng(0).normal(0, 0.1, 5000)))
    assert list(found.reasons) == ["rate", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms"]
    with pytest.raises(InputError, match="seconds"):
        measure_ecg(two_leads(np.zeros(5000)), seconds=0)


@pytest.mark.parametrize("name", ["wpw_side", "fat_focus"])
def test_a_rule_and_its_premises_find_the_beats_once(name, monkeypatch):
    calls, delineate = [], measurement.delineate
    monkeypatch.setattr(measurement, "delineate", lambda record: calls.append(1) or delineate(record))
    record = focal_tachycardia(len(name) + (name == "wpw_side") * 50, "crista_terminalis", 80, 5, 250).record
    with collected_warnings():
        STUDIES[name].module("methods.rule").apply_rule(record, NOBODY)
        STUDIES[name].doubts(record, NOBODY, "rule")
    assert len(calls) == 1


def test_the_rule_and_a_cohort_give_the_records_own_intervals():
    study, record = STUDIES["wpw_side"], pre_excitation(2, "left_lateral", 6, 250, 0.3).record
    found = measure_ecg(record)
    settings = study.settings("segment")(rate=250)
    filtered = study.module("filter").filter_record(record, NOBODY, settings)
    row = study.module("segment").segment_record(filtered, NOBODY, settings).delta
    for other in (row, study.module("methods.rule").apply_rule(record, NOBODY)):
        assert (other["pr_ms"], other["qrs_ms"]) == (found.pr_ms, found.qrs_ms)
