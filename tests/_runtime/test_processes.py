"""Work shared between forks, which runs in a process of its own since pytest has threads."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="work is forked on Linux only")


def run(text):
    script = f"import os\nfrom ecgrepro._runtime.parallel import forked_map\nparent = os.getpid()\n{text}"
    environment = os.environ | {"OMP_NUM_THREADS": "3"}
    return subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, timeout=60, check=False
    )


def test_results_come_in_order_from_as_many_processes_as_threads():
    done = run(
        "for size in range(9):\n"
        "    found = forked_map(lambda n: (n, os.getpid()), range(size))\n"
        "    print([n for n, _ in found] == list(range(size)), len({pid for _, pid in found}))"
    )
    assert done.stdout.splitlines() == [f"True {processes}" for processes in (0, 1, 1, 2, 3, 3, 3, 3, 3)]


def test_the_share_of_a_fork_that_is_killed_is_done_again():
    done = run("print(forked_map(lambda n: n if os.getpid() == parent else os.kill(os.getpid(), 9), range(5)))")
    assert done.stdout == "[0, 1, 2, 3, 4]\n"


@pytest.mark.parametrize("failing", range(4))
def test_an_error_in_any_share_is_raised_once(failing):
    # The others' results are too large for a pipe, so their forks are still waiting to be read.
    done = run(f"forked_map(lambda n: bytes(10**6) if n != {failing} else 1 / 0, range(4))")
    assert (done.returncode, done.stderr.count("ZeroDivisionError")) == (1, 1)
