"""Decorators that turn a Python loop into a kernel: a function that Numba compiles to machine code.

Compiling takes about 0.2 s for a kernel of plain loops, as much again for each kind of `np.zeros` in it, and up to a
second for each array expression or reduction. So kernels are plain loops, and their callers do the rest.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_FEW_VALUES = 150_000  # interpreted in about a second, which is what loading Numba takes
_is_small_input = ContextVar("is_small_input", default=False)


class Kernel:
    """Numba is imported, and the function compiled or loaded from the cache, when it is first needed."""

    def __init__(self, function: Callable[..., Any], *, may_interpret: bool = False, **options: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self.may_interpret, self.options = function, may_interpret, options

    @cached_property
    def compiled(self) -> Any:
        from ecgrepro._runtime.compiler import dispatcher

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
    """Run light kernels as plain Python inside this block, if the input has so few `values` that this is faster."""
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
