"""Starting a script from a process that has its imports done, which saves each job a second or two.

The script runs in a fork of that process, so one job still cannot affect another. Snakemake is never imported.
"""

import atexit
import gc
import json
import os
import runpy
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

from ecgrepro._runtime.run_cache import FOLDER_VARIABLE

# Libraries read these once, on import, and threads do not survive a fork. Our kernels still get a job's threads.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")}
# Large arrays come and go all the time, and glibc would hand each back to the system and fault it in again.
_REUSE_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}
# In the order in which a run needs them.
_MODULES = """
    snakemake.logging ecgrepro.pipeline.shards ecgrepro.pipeline.cohorts ecgrepro._runtime.compiler
    pandas scipy.signal
    ecgrepro.pipeline.tables sklearn.svm ecgrepro.plots.style matplotlib.backends.backend_agg
""".split()
# A script with one of these runs in another environment or folder, or is being measured.
_ELSEWHERE = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")


class WarmProcess:
    """It ends with the process that started it."""

    def __init__(self) -> None:
        (their_requests, requests), (replies, their_replies) = os.pipe(), os.pipe()
        theirs = (their_requests, their_replies)
        command = [sys.executable, "-P", "-m", __name__, *map(str, theirs)]
        self._process = subprocess.Popen(command, pass_fds=theirs, env=_REUSE_MEMORY | os.environ | _ONE_THREAD)
        for end in theirs:
            os.close(end)
        self._requests, self._lock, self._numbers = requests, threading.Lock(), count()
        self._waiting: dict[int, Future[int | None]] = {}
        threading.Thread(target=self._listen, args=(replies,), daemon=True).start()

    def run(self, script: str, environment: Mapping[str, str]) -> int | None:
        """The script's exit status; or None if the process is gone, and the script must start the usual way."""
        status: Future[int | None] = Future()
        with self._lock:
            number = next(self._numbers)
            request = {"number": number, "script": script, "folder": str(Path.cwd()), "environment": dict(environment)}
            self._waiting[number] = status
            try:
                os.write(self._requests, f"{json.dumps(request)}\n".encode())
            except BrokenPipeError:
                return None
        return status.result()

    def close(self) -> None:
        os.close(self._requests)
        self._process.wait()

    def _listen(self, replies: int) -> None:
        with os.fdopen(replies) as lines:
            for line in lines:
                number, status = map(int, line.split())
                self._waiting.pop(number).set_result(status)
        self._process.wait()
        with self._lock:
            for unanswered in self._waiting.values():
                unanswered.set_result(None)


def _serve(requests: int, replies: int) -> NoReturn:
    """Imports go on between requests, so that the first jobs need not wait for them all."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    gc.disable()
    modules = list(_MODULES)
    with os.fdopen(requests, "rb", buffering=0) as lines:
        while True:
            if modules and not select.select([lines], [], [], 0)[0]:
                _preload(modules.pop(0))
            elif not (line := lines.readline()):
                os._exit(0)
            elif not os.fork():
                lines.close()
                _supervise(json.loads(line), replies)


def _preload(name: str) -> None:
    # A job that needs a broken library will say so itself.
    with suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        module = import_module(name)
        if name == "ecgrepro._runtime.compiler":
            module.prepare()


def _supervise(request: dict[str, Any], replies: int) -> NoReturn:
    """A process of its own, so that a job that is killed still gets its reply."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        job = os.fork()
    except OSError as error:
        print(f"error: cannot start a job: {error.strerror}", file=sys.stderr)
        status = 1
    else:
        if not job:
            os.close(replies)
            os._exit(_run(request))
        threading.Thread(target=_kill_when_unheard, args=(job, replies), daemon=True).start()
        status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    with suppress(BrokenPipeError):
        os.write(replies, f"{request['number']} {status}\n".encode())
    os._exit(0)


def _kill_when_unheard(job: int, replies: int) -> None:
    """Kill the job as soon as Snakemake has gone, which closes the other end of `replies`."""
    watcher = select.poll()
    watcher.register(replies, select.POLLERR)
    watcher.poll()
    with suppress(ProcessLookupError):
        os.kill(job, signal.SIGKILL)


def _run(request: dict[str, Any]) -> int:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.freeze()
    gc.set_threshold(50_000)  # compiling and drawing make many small objects
    gc.enable()
    try:
        os.chdir(request["folder"])
        os.environ.update(request["environment"])
        sys.argv = [request["script"]]
        runpy.run_path(request["script"], run_name="__main__")
    except SystemExit as end:
        if isinstance(end.code, int | None):
            return end.code or 0
        print(end.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
    return 0


if __name__ == "__main__":
    _serve(*map(int, sys.argv[1:]))


def can_start_warm(script_class: Any) -> bool:
    """Return whether this version of Snakemake has the method that `start_scripts_warm` replaces."""
    return hasattr(script_class, "execute_script")


def start_scripts_warm(script_class: Any, started: WarmProcess | None) -> None:
    """Replace the method that starts a script. A script that lacks an attribute we need starts the usual way."""
    start_cold, process = script_class.execute_script, started or WarmProcess()
    reused = str(Path(tempfile.mkdtemp(prefix="reused-", dir=".snakemake")).resolve())
    atexit.register(shutil.rmtree, reused, ignore_errors=True)

    def start(script: Any, path: str, *arguments: Any, **named: Any) -> None:
        status = None
        is_known = hasattr(script, "threads") and hasattr(script, "resources")
        if is_known and not any(getattr(script, name, True) for name in _ELSEWHERE):
            variables = {"OMP_NUM_THREADS": script.threads, "TMPDIR": script.resources.get("tmpdir")}
            variables[FOLDER_VARIABLE] = reused
            status = process.run(path, {name: str(value) for name, value in variables.items() if value})
        if status is None:
            start_cold(script, path, *arguments, **named)
        elif status:
            raise subprocess.CalledProcessError(status, path)

    script_class.execute_script = start
