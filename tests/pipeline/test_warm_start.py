"""Scripts that start from the warm process, and kernels that start without Numba."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from ecgrepro._runtime.kernels import Kernel
from ecgrepro.pipeline.warm import WarmProcess
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.quality import lead_quality

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="scripts start warm on Linux only")


@pytest.fixture
def run(tmp_path, monkeypatch):
    started = cache(WarmProcess)  # inside the test, so that its output is captured with the test's
    monkeypatch.chdir(tmp_path)

    def run_text(text, **environment):
        script = tmp_path / f"{abs(hash(text))}.py"
        script.write_text(text)
        return started().run(script.name, environment)

    yield run_text
    started().close()


@on_linux
def test_a_script_ends_as_it_would_under_python_and_leaves_nothing_for_the_next(run, capfd):
    assert run("import json, os; json.left = 1; print(__name__, os.environ['WORD'])", WORD="one") == 0
    assert run("import json, os; assert not hasattr(json, 'left') and 'WORD' not in os.environ") == 0
    assert run("raise SystemExit(3)") == 3
    assert run("raise SystemExit('why')") == run("1 / 0") == 1
    assert run("import os; os.kill(os.getpid(), 9)") == -signal.SIGKILL
    printed = capfd.readouterr()
    assert printed.out == "__main__ one\n"
    assert "why" in printed.err
    assert "ZeroDivisionError" in printed.err


@on_linux
def test_scripts_run_at_once_and_each_gets_its_own_status(run):
    assert run("pass") == 0
    os.mkfifo("meeting")  # opening it waits for the other side
    with ThreadPoolExecutor(2) as pool:
        texts = [f"open('meeting', {mode!r}).close(); raise SystemExit({n})" for n, mode in ((4, "r"), (5, "w"))]
        assert list(pool.map(run, texts, timeout=60)) == [4, 5]


@on_linux
def test_if_the_warm_process_is_killed_scripts_are_handed_back(run):
    grandparent = "int(open(f'/proc/{os.getppid()}/stat').read().rpartition(')')[2].split()[1])"
    assert run(f"import os; os.kill({grandparent}, 9)") == 0
    assert run("pass") is None


@on_linux
def test_a_job_and_its_forks_end_when_the_run_is_killed(tmp_path):
    (tmp_path / "job.py").write_text(
        "import os, time; from ecgrepro._runtime.parallel import forked_map\n"
        "forked_map(lambda n: n and (print(n, flush=True), time.sleep(600)), range(3))"
    )
    program = "from ecgrepro.pipeline.warm import WarmProcess; WarmProcess().run('job.py', {'OMP_NUM_THREADS': '2'})"
    with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, stdout=subprocess.PIPE) as running:
        assert all(running.stdout.readline() for _ in range(2))
        running.kill()
        running.communicate(timeout=60)  # returns when no process holds the output open


def test_light_kernels_give_the_same_bits_as_plain_python(sinus, monkeypatch):
    signal, fs = sinus.record.signal[:, :2] + np.random.default_rng(0).normal(0, 0.15, (5000, 2)), sinus.record.fs
    signal[900:950, 0] = np.nan
    outcomes = {}

    def both_ways(kernel, *arguments):
        copies = [np.copy(argument) if isinstance(argument, np.ndarray) else argument for argument in arguments]
        result = kernel.compiled(*arguments)
        if kernel.may_interpret:
            pairs = zip((result, *arguments), (kernel.py_func(*copies), *copies), strict=True)
            outcomes.setdefault(kernel.__name__, []).extend(
                np.array(a).tobytes() == np.array(b).tobytes() for a, b in pairs
            )
        return result

    monkeypatch.setattr(Kernel, "__call__", both_ways)
    lead_quality(signal, fs, detect_beats(signal, fs))
    bandpass(signal, fs, 0.5, 40, order=3)
    delineate(sinus.record)
    assert len(outcomes) == 9
    assert all(map(all, outcomes.values()))


def test_a_short_record_is_inspected_without_numba(sinus, tmp_path):
    np.savez(tmp_path / "short.npz", signal=sinus.record.signal[:, :1], fs=500.0, leads=["I"])
    script = "import sys; from ecgrepro.cli import main; main(['inspect', 'short.npz']); print('numba' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert f"beats     {len(sinus.qrs_onsets)}," in printed
    assert printed.endswith("False\n")
