"""The one module that imports Numba."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import lower_builtin, type_callable

from ecgrepro.kernels import popcount

# No fastmath: with it, freshly compiled and cached code round differently.
_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    return njit(**_OPTIONS, **options)(function)


def prepare() -> None:
    """Do now what Numba otherwise does for its first kernel, by compiling a small one."""
    dispatcher(lambda n: max(np.zeros(n)[0], 0.0) + min(max(n, 0), 1))(1)


@type_callable(popcount)
def _type_popcount(_context: Any) -> Any:
    return lambda word: types.int64 if word == types.uint64 else None


@lower_builtin(popcount, types.uint64)
def _emit_popcount(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])
