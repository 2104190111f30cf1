"""Whole runs of this checkout beside an earlier commit, one after the other on the same machine.

    python benchmarks/against_release.py [--commit 6952bb0] [--keep FOLDER] [demo] [all]

Each side starts in an empty folder with no compiled kernel. `all` needs ECGREPRO_MIRROR.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
PARTS = ["Snakefile", "config", "envs", "scripts", "src", "workflow"]


def lay_out(commit: str | None, folder: Path) -> Path:
    folder.mkdir(parents=True)
    if commit:
        archive = subprocess.check_output(["git", "-C", PROJECT, "archive", commit, *PARTS])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        return folder
    shutil.copy(PROJECT / PARTS[0], folder)
    for part in PARTS[1:]:
        shutil.copytree(PROJECT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def seconds(side: Path, name: str, *arguments: str) -> float:
    (side / name).mkdir()
    environment = os.environ | {"PYTHONPATH": str(side / "src")}
    started = time.monotonic()
    with (side / f"{name}.log").open("w") as log:
        command = [sys.executable, "-m", "ecgrepro", *arguments]
        subprocess.run(command, cwd=side / name, env=environment, stdout=log, stderr=log, check=True)
    return time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=["demo"])
    parser.add_argument("--commit", default="6952bb0")
    parser.add_argument("--keep", type=Path, help="leave both sides' results in this new folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = arguments.keep or Path(scratch)
        sides = lay_out(arguments.commit, root / "before"), lay_out(None, root / "now")
        print(f"| Work | {arguments.commit} | Now | Ratio |\n|---|---|---|---|")
        for number, target in enumerate(arguments.targets):
            before, now = (seconds(side, f"{number}-{target}", "run", target) for side in sides)
            state = "compiled" if number else "first run"
            print(f"| `{target}`, {state} | {before:.0f} s | {now:.0f} s | {before / now:.2f}× |", flush=True)


if __name__ == "__main__":
    main()
