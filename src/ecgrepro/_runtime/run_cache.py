"""A cache that the jobs of one run share, for example when a sweep's variants differ only in a later setting.

Results are kept in a folder that lasts as long as the run, so none can outlive the code or the settings that made it.
"""

import hashlib
import inspect
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from ecgrepro._runtime.paths import atomic
from ecgrepro.errors import collected_warnings, warn

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

FOLDER_VARIABLE = "ECGREPRO_RUN_FOLDER"  # the workflow sets it for its local jobs


def once_a_run(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a function whose small result depends on its arguments alone. Its warnings are repeated to every caller."""
    signature = inspect.signature(function)

    @wraps(function)
    def reusing(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        if not (folder := os.environ.get(FOLDER_VARIABLE)):
            return function(*arguments, **named)
        call = signature.bind(*arguments, **named)
        call.apply_defaults()  # a default is the same call whether or not it is spelled out
        path = Path(folder, _digest((function.__module__, function.__qualname__, call.arguments)))
        try:
            result, notes = pickle.loads(path.read_bytes())
        except OSError:
            with collected_warnings() as notes:
                result = function(*arguments, **named)
            with suppress(OSError), atomic(path) as scratch:
                scratch.write_bytes(pickle.dumps((result, notes)))
        for note in notes:
            warn(note)
        return result

    return reusing


def _digest(call: object) -> str:
    digest = hashlib.sha256()
    # Arrays are hashed where they lie, without a copy.
    digest.update(pickle.dumps(call, protocol=5, buffer_callback=lambda array: digest.update(array.raw())))
    return digest.hexdigest()
