"""Locks on files, which processes wait for. A killed process holds none."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_POLL_SECONDS = 0.05


def has_locks(folder: Path) -> bool:
    """Return whether files in this folder, which need not exist yet, can be locked."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    with suppress(OSError), ExitStack() as stack:
        if sys.platform != "win32":
            stack.callback(os.close, handle := os.open(existing, os.O_RDONLY))
            fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
            return True
    return False


@contextmanager
def locked(path: Path | None, is_needed: Callable[[], object] = lambda: True) -> Iterator[None]:
    """Wait for the file's lock while it `is_needed`, and hold it. With no file, or no locks, nothing is waited for."""
    with ExitStack() as stack:
        with suppress(OSError):
            if path and sys.platform != "win32":
                path.parent.mkdir(parents=True, exist_ok=True)
                file = stack.enter_context(path.open("ab"))
                while is_needed():
                    with suppress(BlockingIOError):
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(_POLL_SECONDS)
        yield
