"""What every workflow script runs inside."""

import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ecgrepro.errors import InputError


@contextmanager
def step(log_path: str) -> Iterator[None]:
    """Log warnings, failures and the time taken. An input error is one message, with no traceback."""
    started = time.monotonic()
    with Path(log_path).open("w", encoding="utf-8") as log, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: print(f"warning: {message}", file=log)
        try:
            yield
        except InputError as error:
            for stream in (log, sys.stderr):
                print(f"\nerror: {error}\n", file=stream)
            sys.exit(1)
        except Exception:
            traceback.print_exc(file=log)
            raise
        print(f"finished in {time.monotonic() - started:.1f} s{_peak_memory()}", file=log)


def _peak_memory() -> str:
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return "".join(f", peak memory {int(line.split()[1]) // 1024} MB" for line in lines if line.startswith("VmHWM"))
