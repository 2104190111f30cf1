"""The time of `evaluate`: at first use and with 200 shuffles, beside its imports; and on a large cohort of one's own.

Usage: python benchmarks/evaluate.py [first | shuffles | scale [STUDY [PATIENTS]]]. Each call starts in an empty folder.
The first two need ECGREPRO_MIRROR to be a folder, and the last simulates its patients.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from ecgrepro import list_tasks
from ecgrepro.pipeline.cohorts import write_cohort

IMPORTS = """
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from ecgrepro import evaluate, load_task
"""
CALL = "print(evaluate(make_pipeline(StandardScaler(), LogisticRegression()), load_task({!r}, cohort={!r})))"
TASKS = {"first": "af_termination/set_a", "shuffles": "paf_prediction/afpdb"}
ROUNDS = 3


def seconds(program: str) -> np.ndarray:
    """Return the seconds by the clock and of the processor, in an empty folder and with no compiled kernel."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        started = np.array([time.monotonic(), sum(os.times()[2:4])])
        subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, check=True, stdout=subprocess.PIPE)
        return np.array([time.monotonic(), sum(os.times()[2:4])]) - started


def beside_imports(task: str) -> None:
    rounds = [[seconds(IMPORTS), seconds(IMPORTS + CALL.format(task, None))] for _ in range(ROUNDS)]
    for kind, imports, whole in zip(("clock", "processor"), *np.min(rounds, axis=0), strict=True):
        print(f"{task}, {kind}: {whole:.1f} s, {whole / imports:.1f}× its imports of {imports:.1f} s", flush=True)


def at_scale(study: str = "wpw_side", patients: str = "2000") -> None:
    task = next(name for name in list_tasks()["name"] if name.startswith(f"{study}/"))
    with tempfile.TemporaryDirectory() as folder:
        write_cohort(study, int(patients), 1, Path(folder))
        clock, processor = seconds(IMPORTS + CALL.format(task, f"{folder}/cohort.tsv"))
    print(f"{task}, {patients} simulated patients: {clock:.0f} s by the clock, {processor:.0f} s of the processor")


if __name__ == "__main__":
    for work in sys.argv[1:2] or [*TASKS, "scale"]:
        beside_imports(TASKS[work]) if work in TASKS else at_scale(*sys.argv[2:])
