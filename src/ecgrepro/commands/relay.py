"""Running Snakemake, and showing only progress and what the steps themselves say."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from ecgrepro._runtime.parallel import end_with_parent
from ecgrepro.pipeline.step import MESSAGE, RELAY_VARIABLE, STATUS

_MOST_LINES = 10
_LOCKED = (
    "error: this folder is locked: another run is going on in it, or one was killed.\n"
    "If none is running, repeat the command with --resume."
)


def run_quietly(command: list[str]) -> int:
    """Snakemake's exit status."""
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        env=os.environ | {RELAY_VARIABLE: "1"},
        preexec_fn=end_with_parent if sys.platform == "linux" else None,
    ) as snakemake:
        assert snakemake.stderr
        display = Display()

        def forward(number: int, _: object) -> None:
            display.was_stopped = True
            if number != signal.SIGINT or not _is_in_foreground():  # else the terminal has sent it to both
                snakemake.send_signal(number)

        earlier = {number: signal.signal(number, forward) for number in (signal.SIGINT, signal.SIGTERM)}
        for line in snakemake.stderr:
            display.take(line.decode(sys.stderr.encoding or "utf-8", "replace").rstrip("\r\n"))
    for number, handler in earlier.items():
        signal.signal(number, handler)
    display.finish(snakemake.returncode)
    return 128 - snakemake.returncode if snakemake.returncode < 0 else snakemake.returncode


class Display:
    """On a terminal, progress is one line that changes. In a log, it is a line for each kind of step."""

    def __init__(self) -> None:
        self.hidden: list[str] = []
        self.rules: list[str] = []
        self.done = self.total = 0
        self.has_error = self.was_stopped = False

    def take(self, line: str) -> None:
        if MESSAGE in line:
            text = line.partition(MESSAGE)[2]
            self.has_error |= text.startswith("error: ")
            self.say(text)
        elif STATUS in line:
            self.show(line.partition(STATUS)[2])
        else:
            self.hidden.append(line)
            self._follow(line)

    def finish(self, status: int) -> None:
        self.show("")
        if status and self.was_stopped:
            self.say("Stopped. The same command goes on from here.")
        elif status and not self.has_error:
            self.say(self._cause())

    def say(self, text: str) -> None:
        self.show("")
        print(text, file=sys.stderr, flush=True)

    def show(self, status: str) -> None:
        if sys.stderr.isatty():
            print(f"\r\x1b[K{status[: shutil.get_terminal_size().columns - 1]}", end="", file=sys.stderr, flush=True)

    def _follow(self, line: str) -> None:
        if found := re.fullmatch(r"total\s+(\d+)", line):
            self.total = int(found[1])
        elif found := re.match(r"(\d+) of (\d+) steps", line):
            self.done, self.total = int(found[1]), int(found[2])
        elif found := re.fullmatch(r"(?:local)?rule (\w+):", line):
            status = f"[{self.done + 1}/{self.total}] {found[1]}"
            if sys.stderr.isatty():
                self.show(status)
            elif found[1] not in self.rules:
                self.say(status)
            self.rules.append(found[1])
        elif line.startswith("Nothing to be done"):
            self.say("Nothing to be done: the results are up to date.")

    def _cause(self) -> str:
        """Of a failure that no step explained."""
        lines = [line for line in self.hidden if line.strip()]
        if any("LockException" in line for line in lines):
            return _LOCKED
        for at, line in enumerate(lines):
            if line.startswith("error: "):  # the Snakefile's own, with its list of faults
                return "\n".join([line, *(later for later in lines[at + 1 :] if later.startswith("  - "))])
        first = next((at for at, line in enumerate(lines) if re.search(r"Error|Exception|error:", line)), -_MOST_LINES)
        return "\n".join(
            [*lines[first:][:_MOST_LINES], "error: the run failed; --verbose shows all of Snakemake's output"]
        )


def _is_in_foreground() -> bool:
    try:
        with Path("/dev/tty").open("rb") as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return os.name != "posix"
