"""The time of `evaluate` with 200 shuffles, beside its imports, and how it grows with ten times the patients.

Run it in an empty folder. The first part needs the data, or ECGREPRO_MIRROR; the second simulates its own.
"""

import subprocess
import sys
import timeit
from functools import partial
from pathlib import Path

from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ecgrepro import evaluate, load_task
from ecgrepro.pipeline.simulation import write_cohort

IMPORTS = """
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from ecgrepro import evaluate, load_task
"""
CALL = "print(evaluate(make_pipeline(StandardScaler(), LogisticRegression()), load_task({!r}), shuffles=200))"


def seconds(program: str) -> float:
    """The best of three, so that the first can fill the cache."""
    run = partial(subprocess.run, [sys.executable, "-c", program], check=True, capture_output=True)
    return min(timeit.repeat(run, number=1, repeat=3))


def main() -> None:
    imports = seconds(IMPORTS)
    for name in ("af_termination/set_a", "paf_prediction/afpdb"):
        took = seconds(IMPORTS + CALL.format(name))
        print(f"{name}: {took:.1f} s, {took / imports:.1f}× its imports of {imports:.1f} s", flush=True)
    for patients in (31, 310):
        write_cohort("wpw_side", patients, 1, folder := Path(f"simulated-{patients}"))
        task = load_task("wpw_side/ptbxl_bundle_branch", cohort=folder / "cohort.tsv")
        call = partial(evaluate, make_pipeline(StandardScaler(), LogisticRegression()), task, shuffles=200)
        first, again = timeit.repeat(call, number=1, repeat=2)
        print(f"{patients} simulated patients: {first:.1f} s, and {again:.1f} s with features cached", flush=True)


if __name__ == "__main__":
    main()
