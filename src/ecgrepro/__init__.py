"""Replications of five ECG papers. Research software, not a medical device."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ecgrepro._compat import serve_moved_modules
from ecgrepro._runtime.paths import HOME, ensure_cache_folder

if TYPE_CHECKING:
    from ecgrepro.benchmark.loading import list_tasks, load_task
    from ecgrepro.benchmark.result import compare, load_result
    from ecgrepro.benchmark.scoring import evaluate, score_predictions
    from ecgrepro.errors import InputError, InputWarning
    from ecgrepro.features.cross_recurrence import cross_rqa
    from ecgrepro.features.entropy import sample_entropy
    from ecgrepro.io.beat_times import Beats, read_beats
    from ecgrepro.io.credits import data_credits
    from ecgrepro.io.read import read_record
    from ecgrepro.io.record import Record
    from ecgrepro.signal.beats import detect_beats
    from ecgrepro.signal.classification import classify_beats
    from ecgrepro.signal.delineation import delineate
    from ecgrepro.signal.episodes import af_episodes
    from ecgrepro.signal.heart_vector import frontal_axes, time_vcg
    from ecgrepro.signal.measurement import measure_ecg
    from ecgrepro.signal.stockwell import stockwell
    from ecgrepro.studies.af_termination.f_waves import f_waves

ensure_cache_folder()
serve_moved_modules()

__version__ = "0.2.0"
_HOMES = {
    "Beats": "io.beat_times",
    "InputError": "errors",
    "InputWarning": "errors",
    "Record": "io.record",
    "af_episodes": "signal.episodes",
    "classify_beats": "signal.classification",
    "compare": "benchmark.result",
    "cross_rqa": "features.cross_recurrence",
    "data_credits": "io.credits",
    "delineate": "signal.delineation",
    "detect_beats": "signal.beats",
    "evaluate": "benchmark.scoring",
    "list_tasks": "benchmark.loading",
    "load_result": "benchmark.result",
    "load_task": "benchmark.loading",
    "f_waves": "studies.af_termination.f_waves",
    "frontal_axes": "signal.heart_vector",
    "measure_ecg": "signal.measurement",
    "read_beats": "io.beat_times",
    "read_record": "io.read",
    "sample_entropy": "features.entropy",
    "score_predictions": "benchmark.scoring",
    "stockwell": "signal.stockwell",
    "time_vcg": "signal.heart_vector",
}
__all__ = ["HOME", *_HOMES]


def __getattr__(name: str) -> Any:
    # Lazy, so that `ecgrepro --help` does not wait for SciPy and Numba.
    if name not in _HOMES:
        raise AttributeError(f"module 'ecgrepro' has no attribute {name!r}")
    return getattr(import_module(f"ecgrepro.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
