"""Watching a Holter record: the running features, and the count of alarms."""

import numpy as np
import pandas as pd
import pytest

from ecgrepro.features.timing import _medians_of_eleven, running_features, timing_features
from ecgrepro.signal.intervals import plain_median
from ecgrepro.studies.paf_prediction.alarms import _outcomes, curve


def beat_times(seed):
    rng = np.random.default_rng(seed)
    return np.cumsum(rng.normal(0.8, 0.02, 6000) * np.where(rng.random(6000) < 0.04, 0.65, 1))


@pytest.mark.parametrize("seed", range(3))
def test_running_features_are_those_of_each_window(seed):
    times, stops = beat_times(seed), np.arange(1900.0, 4500, 370)
    running = pd.DataFrame(running_features(times, stops - 1800, stops))
    windows = [timing_features(times[(times >= stop - 1800) & (times <= stop)] - (stop - 1800), 1800) for stop in stops]
    assert running.to_numpy() == pytest.approx(pd.DataFrame(windows)[running.columns].to_numpy(), abs=0.02)


@pytest.mark.parametrize("levels", [2, 5, 1000])
def test_the_quick_medians_are_numpys(levels):
    x = np.random.default_rng(levels).integers(levels, size=3000).astype(float)
    assert (_medians_of_eleven(x) == np.median(np.lib.stride_tricks.sliding_window_view(x, 11), axis=1)).all()
    assert [plain_median(x[:n]) for n in range(1, 30)] == [np.median(x[:n]) for n in range(1, 30)]


def test_running_features_see_nothing_after_the_windows_end():
    times = beat_times(0)
    for stop in times[3000:3060] + 0.1:
        whole, cut = (running_features(t, np.r_[stop - 1800], np.r_[stop]) for t in (times, times[times <= stop]))
        assert np.hstack([*whole.values()]) == pytest.approx(np.hstack([*cut.values()]), abs=1e-6)


def test_an_alarm_silences_others_and_is_true_only_within_its_horizon():
    ends = 30.0 * np.arange(20)
    scores = np.isin(np.arange(20), [2, 3, 8, 17]).astype(float)
    # Alarms at 60, 240 and 510 s. Only the last is within 90 s of the onset, and each covers three moments.
    assert _outcomes(np.array([ends, np.full(20, 590.0), scores]), 0.5, 90) == (2, 1, 9)


@pytest.mark.parametrize("knows", [False, True])
def test_only_a_model_that_knows_beats_the_random_alarm(knows):
    ends = np.tile(30.0 * np.arange(2880), 20)
    rows = pd.DataFrame({"subject": np.repeat(np.arange(20), 2880), "end": ends, "onset": (ends // 7200 + 1) * 7200})
    rows["is_near"] = rows["onset"] - rows["end"] <= 300
    rows["score"] = np.random.default_rng(0).normal(size=len(rows)) + 5 * knows * rows["is_near"]
    point = next(point for point in curve(rows, 300, 30) if point["allowed_a_day"] == 20)
    assert point["onsets"] == 240
    assert 12 < point["false_alarms_a_day"] < 21
    assert point["warned"] == pytest.approx(0.97 if knows else point["warned_at_random"], abs=0.04)
