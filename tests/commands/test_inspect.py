"""What `inspect` shows a clinician."""

import numpy as np
import pytest

from ecgrepro import measure_ecg, read_record
from ecgrepro.cli import main
from ecgrepro.io.formats import bard
from ecgrepro.simulate.rhythms import focal_tachycardia, sinus_rhythm


def test_the_command_prints_what_measure_ecg_gives(tmp_path, command):
    bard.write(focal_tachycardia(0, "crista_terminalis", 75, 20).record, tmp_path / "a.txt")
    printed, found = command(tmp_path, "inspect", "a.txt").stdout, measure_ecg(read_record(tmp_path / "a.txt"))
    intervals = f"PR        {found.pr_ms:.0f} ms\nQRS       {found.qrs_ms:.0f} ms"
    assert all(part in printed for part in ("75 a minute", "from 0 to 20 s", intervals, "Bazett", "axes      P "))
    assert (tmp_path / "a.inspect.png").is_file()


@pytest.mark.filterwarnings("ignore::ecgrepro.InputWarning")
def test_an_amplifier_that_is_still_settling_is_not_measured(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = sinus_rhythm(0, 72, seconds=40, fs=250, variation=0).record.select(["II"])
    signal, time = record.signal.copy(), np.arange(14 * 250) / 250
    signal[: len(time), 0] = 100 * np.exp(-time / 3) * np.sin(time)
    np.savetxt("a.csv", signal, "%.3f", header="Sample rate: 250 Hz\nII (mV)", comments="")
    assert main(["inspect", "a.csv"]) == 0
    assert "heart     72 a minute" in capsys.readouterr().out
