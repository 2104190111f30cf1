"""Time and memory of each step at one and at ten times the records, and of a 24-hour Holter.

Usage: python benchmarks/scale.py [holter | recurrence | STUDY ...]. It simulates its own data.
"""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from ecgrepro.io.output import write_json
from ecgrepro.io.resample import resample
from ecgrepro.pipeline.config import load_config
from ecgrepro.simulate.holter import sinus_with_ectopy
from ecgrepro.studies import STUDIES

WPW_SHUFFLES = 5  # each repeats the whole nested selection, which is slow at ten times the patients
DETECT = """
import sys
from ecgrepro import detect_beats, read_record
from ecgrepro.pipeline.step import step
with step(sys.argv[2]):
    record = read_record(sys.argv[1])
    beats = detect_beats(record.signal, record.fs)
    print(f"24 hours, {len(record.leads)} leads at {record.fs:g} Hz: {len(beats):,} beats")
"""
RECUR = """
import sys, timeit
from ecgrepro.pipeline.config import default_features
from ecgrepro.pipeline.step import step
from ecgrepro.simulate.rhythms import pre_excitation
from ecgrepro.studies.wpw_side.features import recurrence_features
with step(sys.argv[1]):
    chest, settings = pre_excitation(0, "left_lateral").record.signal[:, 6:], default_features("wpw_side")
    for seconds in (3, 10):
        best = min(timeit.repeat(lambda: recurrence_features(chest[: 2000 * seconds], settings), number=1, repeat=3))
        print(f"20 features of {seconds} s at 2 kHz: {best:.2f} s")
"""


def holter(folder: Path) -> None:
    signal = resample(sinus_with_ectopy(0, 0, 1800, (0.01, 0.01))[0], 360).signal
    with (folder / "day.dat").open("wb") as file:
        for _ in range(48):
            file.write(np.round(1000 * np.column_stack([signal, signal.sum(axis=1)])).astype("<i2").tobytes())
    (folder / "day.hea").write_text(f"day 3 360 {48 * len(signal)}\n" + "day.dat 16 1000/mV\n" * 3)
    subprocess.run([sys.executable, "-c", DETECT, folder / "day.hea", folder / "log"], check=True)
    print((folder / "log").read_text())


def recurrence(folder: Path) -> None:
    subprocess.run([sys.executable, "-c", RECUR, folder / "log"], check=True)
    print((folder / "log").read_text())


def steps(study: str, factor: int, folder: Path) -> dict[str, tuple[float, int]]:
    """For each rule of the demo, the seconds of all its jobs and the memory of the largest."""
    patients = load_config({})["simulation"]["patients"][study]
    config = {
        "studies": [study],
        "records_a_job": patients,
        "simulation": {"patients": {study: factor * patients}},
        "wpw_side": {"evaluation": {"permutations": WPW_SHUFFLES}},
    }
    write_json(config, folder / "scale.json")
    command = [sys.executable, "-m", "ecgrepro", "run", "demo", "--configfile", "scale.json", "--cores", "2"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    jobs = defaultdict(list)
    for log in (folder / "logs").rglob("*.log"):
        parts = log.relative_to(folder / "logs").parts
        # Filter, segment and features are summed: each takes a record at a time.
        rule = "features" if parts[0] == study and len(parts) > 3 else log.stem
        if found := re.search(r"finished in ([\d.]+) s, peak memory (\d+)", log.read_text()):
            jobs[rule].append((float(found[1]), int(found[2])))
    return {rule: (sum(s for s, _ in runs), max(mb for _, mb in runs)) for rule, runs in jobs.items()}


def main() -> None:
    for name in sys.argv[1:] or ["holter", "recurrence", *STUDIES]:
        with tempfile.TemporaryDirectory() as scratch:
            if name not in STUDIES:
                {"holter": holter, "recurrence": recurrence}[name](Path(scratch))
                continue
            small, large = (steps(name, factor, Path(scratch, str(factor))) for factor in (1, 10))
        rules = ("cohort", "features", "tables")
        cells = [f"{small[r][0]:.0f} → {large[r][0]:.0f} s, {small[r][1]} → {large[r][1]} MB" for r in rules]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
