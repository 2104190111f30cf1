"""This checkout beside an earlier commit, one after the other on the same machine and the same packages.

    python benchmarks/against_release.py [--commit bd16cf3] [--rounds 3] [WORK...]

The kinds of work are first_demo, demo, first_all, all, cohort, inspect, sliding, shuffles and tests.
For each, each side starts from a new copy of its code: cold, with nothing compiled. Warm is the same work
again in an empty folder. `first_all`, `all` and `inspect` need ECGREPRO_MIRROR to be a folder.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from slow_server import KILOBYTES_A_SECOND, serving

from ecgrepro.pipeline.cohorts import write_cohort
from ecgrepro.studies.registry import STUDIES

PROJECT = Path(__file__).resolve().parents[1]
ECGREPRO = ("-m", "ecgrepro")
ALL = (*ECGREPRO, "run", "all")
IMPORTS = "import pandas, scipy.signal, matplotlib.pyplot"
INSPECTED = {"10 s of 12 leads": "ludb/1.0.1/data/1.hea", "30 min of 2 leads": "mitdb/1.0.0/100.hea"}
Row = tuple[str, float, float]


class Side:
    """A new copy of a commit's files, or of the working tree's."""

    def __init__(self, commit: str | None, folder: Path) -> None:
        self.folder, self.runs = folder, 0
        if commit:
            folder.mkdir(parents=True)
            subprocess.run(["tar", "-x", "-C", folder], input=git("archive", commit), check=True)
            return
        for name in git("ls-files", "--cached", "--others", "--exclude-standard").decode().splitlines():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, folder / name)

    def seconds(self, *arguments: str | Path, place: Path | None = None, **variables: str) -> float:
        """Of Python with these arguments, in `place` or else in an empty folder. What it prints goes to `log`."""
        self.runs += 1
        (empty := self.folder / f"run{self.runs}").mkdir()
        self.log, self.place = empty.with_suffix(".log"), place or empty
        environment = os.environ | {"PYTHONPATH": str(self.folder / "src")} | variables
        started = time.monotonic()
        with self.log.open("w") as log:
            command = [sys.executable, *arguments]
            status = subprocess.call(command, cwd=self.place, env=environment, stdout=log, stderr=log)
        if status:
            sys.exit(f"{self.log.read_text()[-3000:]}\nThe run in {self.place} failed.")
        return time.monotonic() - started


def git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", "-C", PROJECT, *arguments])


def cold_and_warm(name: str, before: Side, now: Side, *arguments: str | Path) -> Iterator[Row]:
    for state in ("cold", "warm"):
        yield f"{name}, {state}", before.seconds(*arguments), now.seconds(*arguments)


def demo(before: Side, now: Side) -> Iterator[Row]:
    return cold_and_warm("`demo`", before, now, *ECGREPRO, "run", "demo")


def first_demo(before: Side, now: Side) -> Iterator[Row]:
    """Each side installs its own lock, with nothing in the installer's cache."""

    def seconds(side: Side) -> float:
        caches = dict.fromkeys(("PIP_CACHE_DIR", "UV_CACHE_DIR"), str(side.folder / "cache"))
        started, make = time.monotonic(), ["make", "demo", f"PYTHON={sys.executable}"]
        subprocess.run(make, cwd=side.folder, env=os.environ | caches, check=True, capture_output=True)
        return time.monotonic() - started

    yield "`make demo` in a new clone", seconds(before), seconds(now)


def everything(before: Side, now: Side) -> Iterator[Row]:
    yield "`all`, cold", *(side.seconds(*ALL) for side in (before, now))


def first_all(before: Side, now: Side, speed: float = KILOBYTES_A_SECOND) -> Iterator[Row]:
    """`all` from a slow server, then from the local mirror, and the size of work/.

    The earlier commit must be one that runs nothing while it downloads. Its download, which takes almost no processor
    time, can then go on beside this checkout's run. Its other steps follow, and stand for its `all` from a mirror too.
    """
    mirror = os.environ["ECGREPRO_MIRROR"]
    with serving(mirror, speed) as theirs, serving(mirror, speed) as ours, ThreadPoolExecutor() as pool:
        download = pool.submit(before.seconds, *ALL, "--until", "download", ECGREPRO_MIRROR=theirs.url)
        first = now.seconds(*ALL, ECGREPRO_MIRROR=ours.url)
        download.result()
    print(f"The earlier commit fetched {theirs.summary()}, and this one {ours.summary()}.", file=sys.stderr)
    rest = before.seconds(*ALL, place=before.place)
    name = f"a first `all` at {speed:g} kB/s a connection ({first / ours.seconds:.2f}× its download's time)"
    yield name, theirs.seconds + rest, first
    now.seconds(*ECGREPRO, "run", "demo", place=now.place)
    size = sum(path.stat().st_blocks * 512 for path in (now.place / "work").rglob("*"))
    print(f"After `all` and `demo`, work/ takes {size / 1e9:.2f} GB.", file=sys.stderr)
    yield "`all` from a local mirror, cold", rest, Side(None, now.folder.with_name("local")).seconds(*ALL)


def sliding(before: Side, now: Side) -> Iterator[Row]:
    """The best of three. The intervals are made up."""
    np.savetxt(day := now.folder / "day.txt", np.random.default_rng(0).normal(800, 30, 108_000), "%d")
    predict = (*ECGREPRO, "predict", "paf_prediction", "--method", "best", "--every", "30", day)
    yield "a day of beat times, every 30 s", *(min(side.seconds(*predict) for _ in range(3)) for side in (before, now))


def cohort(before: Side, now: Side) -> Iterator[Row]:
    patients = before.folder.with_name("patients")
    write_cohort("wpw_side", STUDIES["wpw_side"].simulated_patients, 1, patients)
    arguments = ("run", "wpw_side", "--cohort", patients / "cohort.tsv")
    return cold_and_warm("a `wpw_side` cohort of 31", before, now, *ECGREPRO, *arguments)


def inspect(before: Side, now: Side) -> Iterator[Row]:
    """Medians of five. Bytecode is compiled first, as an install does."""
    for side in (before, now):
        side.seconds("-m", "compileall", side.folder / "src")

    def first_time(side: Side, record: str) -> float:
        for cached in list(side.folder.rglob("*.nb[ci]")):
            cached.unlink()
        return side.seconds(*ECGREPRO, "inspect", Path(os.environ["ECGREPRO_MIRROR"], record).resolve())

    for name, record in INSPECTED.items():
        rounds = [(first_time(before, record), first_time(now, record), now.seconds("-c", IMPORTS)) for _ in range(5)]
        earlier, ours, imports = map(statistics.median, zip(*rounds, strict=True))
        yield f"the first `inspect` of {name} ({ours / imports:.1f}× the imports' {imports:.1f} s)", earlier, ours


def shuffles(before: Side, now: Side) -> Iterator[Row]:
    def reported(side: Side, *arguments: str) -> float:
        side.seconds(PROJECT / "benchmarks/shuffles.py", now.folder.with_name("features.pickle"), *arguments)
        return float(side.log.read_text().split()[-1])

    ours, earlier = reported(now, "batched"), reported(before, "singly")
    yield "1,000 shuffles of 310 patients, both protocols", earlier, ours
    yield "the same, with the whole search that only this commit has", earlier, reported(now, "search")


def tests(before: Side, now: Side) -> Iterator[Row]:
    arguments = ("-m", "pytest", "-n", "2", "--dist", "loadgroup")
    yield "the tests, cold", *(side.seconds(*arguments, place=side.folder) for side in (before, now))


WORK: dict[str, Callable[[Side, Side], Iterator[Row]]] = {
    "first_demo": first_demo,
    "demo": demo,
    "first_all": first_all,
    "all": everything,
    "cohort": cohort,
    "inspect": inspect,
    "sliding": sliding,
    "shuffles": shuffles,
    "tests": tests,
}


def summary(rounds: tuple[Row, ...]) -> str:
    names, before, now = zip(*rounds, strict=True)
    ratios = [earlier / ours for _, earlier, ours in rounds]
    times = " | ".join(f"{statistics.median(seconds):,.1f} s" for seconds in (before, now))
    spread = f" ({min(ratios):.1f}–{max(ratios):.1f})" * (len(rounds) > 1)
    return f"| {names[0]} | {times} | {statistics.median(ratios):.1f}×{spread} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", nargs="*", default=list(WORK))
    parser.add_argument("--commit", default="bd16cf3")
    parser.add_argument("--rounds", type=int, default=1, help="give the medians of this many, and the range of ratios")
    parser.add_argument("--keep", type=Path, help="leave both sides' results in this new folder")
    parser.add_argument("--speed", type=float, default=KILOBYTES_A_SECOND, help="of `first_all`, in kB/s a connection")
    arguments = parser.parse_args()
    WORK["first_all"] = partial(first_all, speed=arguments.speed)
    if unknown := set(arguments.work) - set(WORK):
        parser.error(f"no work named {', '.join(unknown)}")
    print(f"| Work | {arguments.commit} | Now | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.work:
            roots = [(arguments.keep or Path(scratch)).resolve() / f"{name}{n}" for n in range(arguments.rounds)]
            rounds = [WORK[name](Side(arguments.commit, root / "before"), Side(None, root / "now")) for root in roots]
            for rows in zip(*rounds, strict=True):
                print(summary(rows), flush=True)


if __name__ == "__main__":
    main()
