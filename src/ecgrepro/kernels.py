"""How a loop is declared a compiled kernel, and the thread budget that kernels share.

Compiling takes about 0.2 s for a kernel of plain loops, as much again for each kind of `np.zeros` in it, and up to a
second for each array expression or reduction. So kernels are plain loops, and their callers do the rest.
"""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

_WORKER = "ecgrepro-kernel"
_FEW_VALUES = 150_000  # interpreted in about a second, which is what loading Numba takes
_is_small_input = ContextVar("is_small_input", default=False)


class Kernel:
    """Numba is imported, and the function compiled or loaded from the cache, when it is first needed."""

    def __init__(self, function: Callable[..., Any], *, may_interpret: bool = False, **options: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self.may_interpret, self.options = function, may_interpret, options

    @cached_property
    def compiled(self) -> Any:
        from ecgrepro.compiler import dispatcher

        return dispatcher(self.py_func, **self.options)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled._numba_type_

    def __reduce__(self) -> str:
        return self.py_func.__qualname__  # pickled by name, as a function is

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        is_interpreted = self.may_interpret and _is_small_input.get()
        return (self.py_func if is_interpreted else self.compiled)(*arguments, **named)


@contextmanager
def sparing_the_compiler(values: int) -> Iterator[None]:
    """For a command whose whole input has this many values: if few, light kernels run as plain Python."""
    token = _is_small_input.set(values <= _FEW_VALUES)
    try:
        yield
    finally:
        _is_small_input.reset(token)


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function, cache=True))


def light_kernel(function: Function) -> Function:
    """A kernel that may run as plain Python. A test holds the two ways to the same bits."""
    return cast(Function, Kernel(function, may_interpret=True, cache=True))


def inner(function: Function) -> Function:
    """A part of a kernel in the same file, inlined there. It makes no arrays, and Python cannot call it."""
    return cast(Function, Kernel(function, forceinline=True, no_cpython_wrapper=True, _nrt=False))


def popcount(word: Any) -> int:
    """One instruction in a kernel."""
    return int(word).bit_count()


def thread_count() -> int:
    """OMP_NUM_THREADS, which Snakemake sets to the rule's threads; otherwise the usable cores."""
    setting = os.environ.get("OMP_NUM_THREADS", "")
    if setting.isdigit() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threaded_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` for work that releases the GIL. Results do not depend on the number of threads."""
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads <= 1 or threading.current_thread().name.startswith(_WORKER):
        return [work(item) for item in items]
    return list(_pool(os.getpid(), thread_count()).map(work, items))


@cache
def _pool(_process: int, threads: int) -> ThreadPoolExecutor:
    """Kept, because new threads share a core for longer than a small task lasts. A forked process needs its own."""
    return ThreadPoolExecutor(threads, _WORKER)
