"""Sharing a job's cores: threads for compiled kernels, and processes for plain Python."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from multiprocessing import current_process
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_WORKER = "ecgrepro-kernel"
_SET_PARENT_DEATH_SIGNAL = 1  # of Linux's prctl
_SECONDS_ALONE, _WORTH_PROCESSES_SECONDS = 2, 15
_BATCHES_A_WORKER = 20
_WORK: list[Callable[[Any], object]] = []  # in a worker of `process_map`, its one function
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def thread_count() -> int:
    """Return OMP_NUM_THREADS, which Snakemake sets to the rule's threads, or else the number of usable cores."""
    setting = os.environ.get("OMP_NUM_THREADS", "")
    if setting.isdigit() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threaded_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Run a function that releases the GIL over many items. The results do not depend on the number of threads."""
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads <= 1 or threading.current_thread().name.startswith(_WORKER):
        return [work(item) for item in items]
    return list(_pool(os.getpid(), thread_count()).map(work, items))


@cache
def _pool(_process: int, threads: int) -> ThreadPoolExecutor:
    """Return this process's pool. It is kept, because starting threads takes longer than a small task."""
    return ThreadPoolExecutor(threads, _WORKER)


def forked_map(
    work: Callable[[Item], Result], items: Iterable[Item], shown: Callable[[list[Item]], Iterable[Item]] = iter
) -> list[Result]:
    """Return `work` of each item. On Linux, the items are shared among as many processes as the job has threads.

    `shown` wraps the items that this process takes, for example in a progress bar.

    The first item is done before forking, so that what it loads or compiles is shared. A share that fails is done again
    here, so its error is raised as in a plain loop; `work` must therefore be safe to repeat.
    """
    items = list(items)
    count = min(thread_count(), len(items) - 1)
    # A step of a workflow has its threads set. A caller of the library may have threads of its own, and is not forked.
    if count <= 1 or sys.platform != "linux" or "OMP_NUM_THREADS" not in os.environ:
        return [work(item) for item in shown(items)]
    results: list[Any] = [work(items[0])] * len(items)
    own, *others = (slice(1 + number, None, count) for number in range(count))
    with ExitStack() as children:
        waits = [_start(work, items[share], children) for share in others]
        results[own] = [work(item) for item in shown(items[own])]
        for share, wait in zip(others, waits, strict=True):
            results[share] = wait() or [work(item) for item in items[share]]
    return results


def _start(work: Callable[[Item], Result], items: list[Item], children: ExitStack) -> Callable[[], list[Result] | None]:
    """Fork a process for these items. Return a function that waits for its results, or for None if it fails."""
    reading, writing = os.pipe()
    reader = children.enter_context(os.fdopen(reading, "rb"))
    with os.fdopen(writing, "wb") as writer, suppress(OSError):
        if not (child := os.fork()):
            try:
                end_with_parent()
                reader.close()
                os.environ["OMP_NUM_THREADS"] = "1"
                writer.write(pickle.dumps([work(item) for item in items]))
                writer.flush()
            finally:
                os._exit(0)
        children.callback(os.waitpid, child, 0)
        children.callback(reader.close)  # first, or after an error here the child would wait to be read

    def wait() -> list[Result] | None:
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(reader)
        return None

    return wait


def end_with_parent() -> None:
    """Have Linux kill this process when its parent dies, so that a killed run does not go on unseen."""
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def process_map(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield `work` of each item, in order. If they prove slow, the rest are shared among new processes.

    Unlike `forked_map`, this is safe in any program and on any system, but each process first pays for its imports.
    """
    items, timed = list(items), 0.0
    for done, item in enumerate(items):
        is_slow = timed > _SECONDS_ALONE and timed / (done - 1) * (len(items) - done) > _WORTH_PROCESSES_SECONDS
        if is_slow and thread_count() > 1 and not current_process().daemon:  # a daemon may have no children
            yield from _in_processes(work, items[done:])
            return
        started = time.monotonic()
        result = work(item)
        timed += time.monotonic() - started if done else 0  # the first item also loads and compiles
        yield result


def _in_processes(work: Callable[[Item], Result], items: list[Item]) -> Iterator[Result]:
    from joblib.externals.loky import ProcessPoolExecutor

    count = min(thread_count(), len(items))
    # `work` may hold large arrays, so each process is sent it once.
    pool = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(os.getpid(), work), env=_ONE_THREAD)
    try:
        yield from pool.map(_do, items, chunksize=1 + len(items) // (count * _BATCHES_A_WORKER))
    finally:
        pool.shutdown(kill_workers=True)


def _do(item: object) -> Any:
    return _WORK[0](item)


def _start_worker(parent: int, work: Callable[[Any], object]) -> None:
    """Keep `work`, and end once `parent` is gone. `end_with_parent` would end with the thread that started this."""
    _WORK.append(work)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
