"""Running compiled kernels on several threads."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_WORKER = "ecgrepro-kernel"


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
