"""Compiling kernels. Importing this module imports Numba, which takes about a second."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import njit

from ecgrepro._runtime import bit_instructions  # noqa: F401

# No fastmath: with it, freshly compiled and cached code round differently.
_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    return njit(**_OPTIONS, **options)(_named_by_constants(function) if options.get("cache") else function)


def _named_by_constants(function: Any) -> Any:
    """Return a copy of `function` whose name ends in a digest of the global values that it reads.

    Numba builds those values into the compiled code, but its cache watches only the function's own file.
    The name is part of the cache's key.
    """
    digest = hashlib.sha256(repr((_OPTIONS, list(_constants(function)))).encode()).hexdigest()[:10]
    copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    copy.__qualname__ = f"{function.__qualname__}_{digest}"
    return copy


def _constants(function: Any) -> Iterator[str]:
    """Yield the text of each global value that `function` reads, and the same for the kernels that it calls."""
    yield repr(function.__defaults__)
    names = _names_in(function.__code__)
    values = [function.__globals__.get(name) for name in names]
    modules = [value for value in values if isinstance(value, ModuleType) and value.__name__.startswith("ecgrepro")]
    for value in [*values, *(getattr(module, name, None) for module in modules for name in names)]:
        if (called := getattr(value, "py_func", function)) is not function:
            yield inspect.getsource(called)
            yield from _constants(called)
        elif isinstance(value, np.ndarray):
            yield repr((value.dtype, value.tolist()))
        elif isinstance(value, int | float | complex | str | tuple | np.generic):
            yield repr(value)


def _names_in(code: CodeType) -> list[str]:
    nested = [name for part in code.co_consts if isinstance(part, CodeType) for name in _names_in(part)]
    return [*code.co_names, *nested]


def prepare() -> None:
    """Compile a small kernel, so that processes forked later skip Numba's first-time set-up."""
    dispatcher(lambda n: max(np.zeros(n)[0], 0.0) + min(max(n, 0), 1))(1)
