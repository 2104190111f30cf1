"""What every workflow script runs inside."""

import io
import os
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import TextIO

from ecgrepro.errors import InputError

# With this variable set, a step marks its lines, so that `ecgrepro run` can tell them from Snakemake's.
RELAY_VARIABLE = "ECGREPRO_RELAY"
MESSAGE, STATUS = "\x1emessage ", "\x1estatus "


@contextmanager
def step(log_path: str) -> Iterator[None]:
    """Log warnings, failures and the time taken. An input error is one message, with no traceback."""
    started, is_relayed = time.monotonic(), RELAY_VARIABLE in os.environ
    with (
        Path(log_path).open("w", encoding="utf-8", buffering=1) as log,
        warnings.catch_warnings(),
        redirect_stderr(_Marked(sys.stderr) if is_relayed else sys.stderr),  # type: ignore[type-var]
    ):
        warnings.showwarning = lambda message, *_: print(f"warning: {message}", file=log)
        try:
            yield
        except InputError as error:
            for stream in (log, sys.stderr):
                print(f"\nerror: {error}\n", file=stream)
            sys.exit(1)
        except Exception as error:
            traceback.print_exc(file=log)
            if is_relayed:
                print(f"error: a step failed with {type(error).__name__}: {error}; see {log_path}", file=sys.stderr)
            raise
        print(f"finished in {time.monotonic() - started:.1f} s{_peak_memory()}{_processor_time()}", file=log)


class _Marked(io.TextIOBase):
    """Writes whole lines, each marked as a message or as the state of a progress bar."""

    def __init__(self, stream: TextIO) -> None:
        self.stream, self.unfinished = stream, ""

    def write(self, text: str) -> int:
        if text.startswith("\r"):
            mark, lines = STATUS, [text.strip()]
        else:
            mark, (*lines, self.unfinished) = MESSAGE, (self.unfinished + text).split("\n")
        for line in filter(None, lines):
            self.stream.write(f"{mark}{line}\n")
            self.stream.flush()
        return len(text)


def _processor_time() -> str:
    """Unlike the time on the clock, this does not depend on what else the machine is doing."""
    return f", {sum(os.times()[:4]):.1f} s of processor time"


def _peak_memory() -> str:
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return "".join(f", peak memory {int(line.split()[1]) // 1024} MB" for line in lines if line.startswith("VmHWM"))
