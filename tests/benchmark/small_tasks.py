"""Tasks that need no files, with features whose right score is known."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ecgrepro import Record, evaluate
from ecgrepro.benchmark.features import users_method
from ecgrepro.benchmark.task import Cohort, Task
from ecgrepro.io.cohort import Entry

RECORDS = 24
# The patients are listed class by class, and their records' names are numbers in no order.
Y = np.arange(RECORDS) // (RECORDS // 2)
NAMES = [str(101 + number) for number in np.random.default_rng(0).permutation(RECORDS)]
NOISE = pd.DataFrame(np.random.default_rng(1).normal(size=(RECORDS, 3)), columns=["a", "b", "c"])
TELLING = NOISE.assign(a=3 * Y + NOISE["a"] / 10)


def entries_of(labels=("normal", "paf"), a_patient=1, splits=("",)):
    return [
        Entry(
            f"rr/{name}.txt",
            "",
            f"s{at // a_patient}",
            labels[Y[at]],
            splits[at % len(splits)],
            record=name,
            recording=name,
        )
        for at, name in enumerate(NAMES)
    ]


def small_task(name="afpdb", entries=None, study="paf_prediction", **settings):
    """The first sample of each record is its number. The second class has the larger first lead."""
    settings = {"repeats": 1, "folds": 2} | settings if study == "paf_prediction" else settings
    task = Task(study, name, [Cohort("made_up", "own", entries or entries_of(), pd.DataFrame)], settings)

    def records():
        for at in map(NAMES.index, task.table["record"]):
            signal = np.random.default_rng(at).normal(size=(200 + at, 2)) * ([3, 1] if Y[at] else [1, 3])
            signal[0] = at
            yield Record(signal, 100, ("I", "II"))

    task.records = records
    return task


def task_with_test_set(name="afpdb", a_patient=1):
    """Every other pair of records is tested."""
    return small_task(name, entries_of(a_patient=a_patient, splits=("train", "train", "test", "test")))


def changed(entries, at, **fields):
    return [replace(entry, **fields) if number == at else entry for number, entry in enumerate(entries)]


def for_each(make):
    """Return a feature function that gives `make` the row of TELLING that belongs to its record."""
    return lambda record: make(TELLING.iloc[int(record.signal[0, 0])])


def scored(estimator, features, task=None, **options):
    return evaluate(estimator, task or small_task(), features, **{"shuffles": 0, "baselines": False} | options)


def answers(estimator, features, task=None, seed=0, **options):
    """Return the predictions alone, which spares a test the cost of the intervals."""
    task = task or small_task()
    return task.runner(seed).predictions(task.claim(users_method(estimator, task, features, "yours", seed, **options)))


def accuracy(*arguments, **options):
    table = answers(*arguments, **options)
    return (table["label"] == table["predicted"]).mean()
