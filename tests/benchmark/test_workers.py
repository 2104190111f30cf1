"""The processes among which slow shuffles and features are shared."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ecgrepro._runtime import parallel

KILLED = """
import os, time
from ecgrepro._runtime import parallel
parallel._SECONDS_ALONE = parallel._WORTH_PROCESSES_SECONDS = 0
def work(number):
    if number > 1:
        print(os.getpid(), flush=True)
        time.sleep(60)
list(parallel.process_map(work, range(4)))
"""


def test_only_slow_work_goes_to_other_processes_and_its_order_is_kept(monkeypatch):
    def done():
        return list(zip(*parallel.process_map(lambda number: (number, os.getpid()), range(9)), strict=True))

    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert done() == [tuple(range(9)), (os.getpid(),) * 9]
    monkeypatch.setattr(parallel, "_SECONDS_ALONE", 0)
    monkeypatch.setattr(parallel, "_WORTH_PROCESSES_SECONDS", 0)
    numbers, processes = done()
    assert numbers == tuple(range(9))
    assert os.getpid() not in processes[2:]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_end_when_their_parent_is_killed():
    def is_running(process):
        try:
            return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    environment = os.environ | {"OMP_NUM_THREADS": "2"}
    with subprocess.Popen([sys.executable, "-c", KILLED], stdout=subprocess.PIPE, env=environment) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        parent.kill()
    deadline = time.monotonic() + 20
    while any(map(is_running, workers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(map(is_running, workers))
