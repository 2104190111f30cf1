"""What `inspect` shows a clinician."""

import numpy as np
import pytest
from drawn import drawn_ecg, steady

from ecgrepro import Record
from ecgrepro.io.formats import bard
from ecgrepro.signal.cart_measures import cart_measures
from ecgrepro.simulate.rhythms import focal_tachycardia


def measured(interval, **waves):
    lead = drawn_ecg(steady(interval, 11), 500, **waves)
    return cart_measures(Record(np.c_[lead, 2 * lead], 500, ["I", "II"]))


def test_intervals_follow_the_waves_that_were_drawn():
    usual, long = measured(0.9), measured(0.9, p_lag=0.21, t_lag=0.33)
    assert usual.rate == pytest.approx(60 / 0.9, abs=0.5)
    assert (long.pr - usual.pr, long.qt - usual.qt) == pytest.approx((60, 60), abs=12)
    assert usual.qtc == pytest.approx(usual.qt / 0.9**0.5, rel=0.01)
    # With II twice I, lead III equals I, so the axis lies along lead II.
    assert usual.axes.qrs == pytest.approx(60, abs=1)


def test_the_command_prints_them_and_says_that_its_qrs_runs_wide(tmp_path, command):
    bard.write(focal_tachycardia(0, "crista_terminalis", 75, 10).record, tmp_path / "a.txt")
    printed = command(tmp_path, "inspect", "a.txt").stdout
    assert all(part in printed for part in ("75 a minute", "wider than a cart's", "PR ", "QTc ", "axes      P "))
    assert (tmp_path / "a.inspect.png").is_file()
