"""Three properties of a recording that every task is tried with, to show what its labels give away.

None of them reads the shape of a wave. If one scores as well as a method, that method may have learned the recorder or
the setting, and not the condition.
"""

import numpy as np
import pandas as pd

from ecgrepro.benchmark.estimators import BASELINES
from ecgrepro.benchmark.features import users_method
from ecgrepro.benchmark.task import Task
from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.output import to_digits
from ecgrepro.io.record import Record, bridge_gaps
from ecgrepro.signal.pan_tompkins import pan_tompkins

_SECONDS = 300
_QUIET_SHARE = 0.75  # of the samples; the rest hold the QRS complexes
_DIGITS = 6  # later ones depend on the processor


def properties(record: Record | Beats) -> dict[str, float]:
    """Return the mean heart rate, and the logarithms of the gain and of the noise level, over the last five minutes.

    The gain is the number of the recorder's steps in 1 mV. The noise level is the mean size of the second difference
    between samples, outside the QRS complexes. A record without a signal has a rate alone.
    """
    if isinstance(record, Beats):
        return {"mean_rate": _rate(record.between(record.seconds - _SECONDS, record.seconds).times)}
    # The last sample of some records is a spike, which is a shortcut of its own.
    signal = bridge_gaps(record.surface().signal[-round(_SECONDS * record.fs) : -1, :2])
    steps = [np.diff(np.unique(lead)).min(initial=np.inf) for lead in signal.T]
    bends = np.sort(np.abs(np.diff(signal, 2, axis=0)), axis=0)[: round(_QUIET_SHARE * len(signal))]
    with np.errstate(divide="ignore"):
        found = {"gain": -np.log(steps).mean(), "noise_level": np.log(bends.mean())}
    return found | {"mean_rate": _rate(pan_tompkins(signal, record.fs) / record.fs)}


def shortcut_runs(task: Task) -> dict[str, pd.DataFrame]:
    """Return the predictions of a logistic model on each property that differs between the task's records."""
    table = pd.DataFrame(map(properties, task.records()), task.table["record"]).replace([-np.inf, np.inf], np.nan)
    seed, found = task.settings.seed, {}
    for name, values in table.apply(lambda column: to_digits(column.to_numpy(), _DIGITS)).items():
        if values.nunique() > 1:
            try:
                with collected_warnings():
                    method = users_method(BASELINES["logistic"], task, values.reset_index(), str(name), seed)
                found[str(name)] = task.runner(seed).runs(task.claim(method)).assign(kind="shortcut")
            except InputError:  # too few patients, as the methods' rows have said
                continue
    return found


def _rate(times: np.ndarray) -> float:
    return 60 * (len(times) - 1) / (times[-1] - times[0]) if len(times) > 1 else np.nan
