"""The seconds that WPW's permutation test takes on one thread. `against_release.py` runs it under each commit.

Usage: python benchmarks/shuffles.py FEATURES.pickle singly | batched | search. The first run writes the features.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.evaluation.splits import AS_PUBLISHED, HELD_OUT
from ecgrepro.io.cohort import Entry
from ecgrepro.pipeline.config import default_features, load_config
from ecgrepro.studies.wpw_side.features import extract
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut

PATIENTS, SHUFFLES = 310, 1000
TIMED_SINGLY = 4  # and scaled up, since all of them would take hours
INPUTS = ("one_beat", "three_beats", "strip")


def simulated_features() -> pd.DataFrame:
    from ecgrepro.studies.wpw_side.cohorts import simulated

    rows = []
    for record, _, subject, _, _ in simulated(PATIENTS, np.random.default_rng(1)):
        parts = extract(record, Entry("", ""), default_features("wpw_side"))
        rows += [part | {"subject": subject, "recording": subject, "split": ""} for part in parts]
    return pd.DataFrame(rows)


def seconds(parts: dict[str, pd.DataFrame], way: str) -> float:
    settings, rng = load_config({})["wpw_side"]["evaluation"], np.random.default_rng(0)
    labellings, k = [rng.permutation(np.arange(PATIENTS) % 2) for _ in range(SHUFFLES)], settings["neighbours"]
    as_published, held_out = (LeaveOneOut(parts["one_beat"], name, settings) for name in (AS_PUBLISHED, HELD_OUT))
    held_out.by_selection(labellings[0], k, "euclidean")  # compiles
    started = time.monotonic()
    if way == "singly":
        for codes in labellings[:TIMED_SINGLY]:
            for loop in (as_published, held_out):
                loop.scores(codes, loop.by_selection(codes, k, "euclidean"), k)
        return (time.monotonic() - started) * SHUFFLES / TIMED_SINGLY
    from ecgrepro.studies.wpw_side.shuffles import search_accuracies, shuffled_accuracies

    shuffled_accuracies(held_out, labellings, k)
    if way == "search":
        loops = {name: LeaveOneOut(parts[name], AS_PUBLISHED, settings) for name in INPUTS}
        search_accuracies(loops, labellings, as_published.settings)
    else:
        shuffled_accuracies(as_published, labellings, k)
    return time.monotonic() - started


if __name__ == "__main__":
    if not (path := Path(sys.argv[1])).is_file():
        simulated_features().to_pickle(path)
    os.environ["OMP_NUM_THREADS"] = "1"
    print(f"\n{seconds(dict(list(pd.read_pickle(path).groupby('part'))), sys.argv[2])}")
