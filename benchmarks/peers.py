"""Each kernel beside its peer, in one process, on real signals. Needs ECGREPRO_MIRROR to be a folder.

Usage: python benchmarks/peers.py [WORD ...], where a word picks the cases whose name holds it.
"""

import ctypes
import os
import sys
import time
from collections.abc import Callable
from dataclasses import astuple
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.linear_model import Lasso
from sklearn.model_selection import LeaveOneOut
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import normalize, scale

from ecgrepro import cross_rqa, detect_beats, read_record, sample_entropy
from ecgrepro._runtime.parallel import thread_count
from ecgrepro.evaluation.events import detection_counts, detection_rates
from ecgrepro.features import reference
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.models.gpsr import gpsr
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.pipeline.config import default_features
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.stockwell import stockwell_magnitudes
from ecgrepro.signal.templates import beat_windows
from ecgrepro.studies.wpw_side import features as wpw

MIRROR = Path(os.environ.get("ECGREPRO_MIRROR", ""))
TIMED_SECONDS = 3


class Case(NamedTuple):
    peer_name: str
    ours: Callable[[], Any]
    peer: Callable[[], Any]
    deviation: Callable[[Any, Any], float]
    tolerance: float


def relative(ours: Any, theirs: Any) -> float:
    return float(np.max(np.abs(np.divide(ours, theirs) - 1)))


def cross_recurrence() -> Case:
    record = read_record(MIRROR / "ptb-xl/1.0.3/records500/00000/00180_hr", 2000)
    x, y = scale(bandpass(record.select(["V3", "V4"]).signal, 2000, 0.5, 100)[:6060]).T
    settings: dict[str, Any] = {"dim": 2, "delay": 60, "rate": 0.1}
    import pyopencl

    return Case(
        f"PyRQA on {' '.join(pyopencl.get_platforms()[0].version.split()[:4])}, SciPy radius",
        lambda: astuple(cross_rqa(x, y, **settings)),
        lambda: astuple(reference.cross_rqa(x, y, **settings)),
        relative,
        1e-6,
    )


def fibrillation() -> np.ndarray:
    return bandpass(read_record(MIRROR / "aftdb/1.0.0/learning-set/n01").signal[:, 0], 128, 0.5, None)


def entropy() -> Case:
    row = stockwell_magnitudes(fibrillation(), 128, 6, 6)[1][0].astype(float)
    return Case(
        "antropy",
        lambda: sample_entropy(row),
        lambda: reference.sample_entropy(row, 2, 0.2 * row.std()),
        relative,
        1e-10,
    )


def stockwell() -> Case:
    from stockwell import st

    x = fibrillation()
    # The package transforms the analytic signal, which doubles every magnitude.
    return Case(
        "stockwell",
        lambda: stockwell_magnitudes(x, 128, 1, 40)[1],
        lambda: np.abs(st.st(x, 60, 2400)),
        lambda ours, theirs: np.abs(2 * ours - theirs).max() / theirs.max(),
        1e-3,
    )


def nested_selection() -> Case:
    settings = default_features("wpw_side") | {"inputs": ["one_beat"], "least_snr": -100}
    records = [read_record(MIRROR / f"ludb/1.0.1/data/{number}") for number in range(1, 32)]
    x = scale([[wpw.extract(record, Entry("", ""), settings)[1][name] for name in wpw.COLUMNS] for record in records])
    y = np.arange(31) % 2
    folds = [train for train, _ in LeaveOneOut().split(x)]
    peer = SequentialFeatureSelector(KNeighborsClassifier(3), n_features_to_select=2, cv=LeaveOneOut())
    ours = ForwardSelectionKNN(3, n_features_to_select=2)
    return Case(
        "scikit-learn",
        lambda: [ours.fit(x[train], y[train]).get_support() for train in folds],
        lambda: [peer.fit(x[train], y[train]).get_support() for train in folds],
        lambda ours, theirs: float(np.mean(np.not_equal(ours, theirs))),
        0,
    )


def sparse_coding() -> Case:
    """500 beats of some LUDB patients over the beats of the others, as when patients are held out."""
    beats = []
    for number in range(1, 121):
        signal = bandpass(read_record(MIRROR / f"ludb/1.0.1/data/{number}").select(INDEPENDENT).signal, 500, 0.5, 40)
        beats.extend(beat_windows(signal, detect_beats(signal, 500), 125, 150)[:, ::5])
    vectors = normalize(np.reshape(beats, (len(beats), -1)))
    atoms, signals, penalty = vectors[:-500], vectors[-500:], 0.1
    # Lasso stops at a gap of tol x |y|^2 and these objectives are near 0.1, so both stop at a relative gap near 1e-4.
    lasso = Lasso(penalty / atoms.shape[1], fit_intercept=False, tol=1e-5, max_iter=10**6, precompute=True)

    def objective(codes: np.ndarray) -> np.ndarray:
        return ((signals - codes @ atoms) ** 2).sum(axis=1) / 2 + penalty * np.abs(codes).sum(axis=1)

    return Case(
        "scikit-learn's Lasso",
        lambda: gpsr(atoms, signals, penalty).codes,
        lambda: lasso.fit(atoms.T, signals.T).coef_,
        lambda ours, theirs: relative(objective(ours), objective(theirs)),
        1e-4,
    )


def beat_detection() -> Case:
    from sleepecg import detect_heartbeats

    x = read_record(MIRROR / "mitdb/1.0.0/101").signal[:, 0].copy()
    return Case(
        "SleepECG",
        lambda: detect_beats(x, 360),
        lambda: detect_heartbeats(x, 360),
        lambda ours, theirs: 1 - detection_rates(**detection_counts(theirs, ours, 360))["f1"],
        0.005,
    )


def memory_mb(field: str) -> float:
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) / 1024


def measure(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The answer, the best time, and the peak of resident memory above the start. Linux only.

    The first call compiles and imports, so it counts only if it is too slow to repeat.
    """
    times: list[float] = []
    while not times or (sum(times[1:]) < TIMED_SECONDS and times[0] < 60):
        answer = None
        if len(times) < 2:
            ctypes.CDLL(None).malloc_trim(0)
            Path("/proc/self/clear_refs").write_text("5")
            before = memory_mb("VmRSS")
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
        if len(times) <= 2:
            peak = memory_mb("VmHWM") - before
    return answer, min(times), peak


def main() -> int:
    if not (MIRROR / "ludb").is_dir():
        sys.exit("Set ECGREPRO_MIRROR to a folder with the data; ./data after `make all` will do.")
    print(f"{thread_count()} threads\n")
    print(f"| Work | Peer | Ours | Peer's | Ratio | Our MB | Peer's MB | Deviation |\n|{'---|' * 8}")
    disagreements = 0
    for build in (cross_recurrence, entropy, stockwell, nested_selection, sparse_coding, beat_detection):
        if sys.argv[1:] and not any(word in build.__name__ for word in sys.argv[1:]):
            continue
        case = build()
        (ours, our_time, our_memory), (theirs, peer_time, peer_memory) = measure(case.ours), measure(case.peer)
        deviation = case.deviation(ours, theirs)
        disagreements += not deviation <= case.tolerance
        times = f"{1000 * our_time:,.2f} ms | {1000 * peer_time:,.0f} ms | {peer_time / our_time:,.1f}x"
        name = build.__name__.replace("_", " ")
        print(
            f"| {name} | {case.peer_name} | {times} | {our_memory:.0f} | {peer_memory:.0f} | {deviation:.1g} |",
            flush=True,
        )
    if disagreements:
        print(f"\n{disagreements} answer(s) disagree with the peer's.", file=sys.stderr)
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
