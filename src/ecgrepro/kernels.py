"""How a loop is declared a compiled kernel, and the thread budget that kernels share.

Compiling takes about 0.2 s for a kernel of plain loops, and a second more for each array expression, slice assignment
or NumPy reduction in it. So kernels are plain loops, and their callers do the rest.
"""

import os
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, update_wrapper
from typing import Any, ClassVar, TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

_SMALL_ARRAY = 50_000


class Kernel:
    """Numba is imported, and the function compiled or loaded from the cache, when it is first needed."""

    # About what it costs to import Numba and load a cached kernel.
    seconds_left_to_interpret: ClassVar[float] = 0.8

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

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not self._is_better_interpreted(arguments):
            return self.compiled(*arguments, **named)
        started = time.monotonic()
        result = self.py_func(*arguments, **named)
        Kernel.seconds_left_to_interpret -= time.monotonic() - started
        return result

    def _is_better_interpreted(self, arguments: tuple[Any, ...]) -> bool:
        return (
            self.may_interpret
            and "numba" not in sys.modules
            and Kernel.seconds_left_to_interpret > 0
            and all(getattr(argument, "size", 0) <= _SMALL_ARRAY for argument in arguments)
        )


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function, cache=True))


def light_kernel(function: Function) -> Function:
    """A kernel that runs as plain Python on a little input. A test holds the two ways to the same bits."""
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
    if threads <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
