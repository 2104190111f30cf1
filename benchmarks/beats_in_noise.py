"""Beat detectors side by side on DS2 with nstdb's noise. Needs ECGREPRO_MIRROR to be a folder, and the peers.

Usage: python benchmarks/beats_in_noise.py [WORD ...], where a word picks the detectors whose name holds it.
"""

import os
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from ecgrepro import detect_beats, read_record
from ecgrepro.io.datasets import DS2
from ecgrepro.validation.noise import KINDS
from ecgrepro.validation.noise_stress import Detector, score_in_noise

MIRROR = Path(os.environ.get("ECGREPRO_MIRROR", ""))
FS = 360
CONDITIONS = [("em", 12), ("em", 6), ("em", 0), ("ma", 6), ("bw", 6)]
NEUROKIT_METHODS = [
    "neurokit",
    "pantompkins1985",
    "hamilton2002",
    "elgendi2010",
    "kalidas2017",
    "rodrigues2021",
    "khamis2016",
]


def sleepecg(lead: np.ndarray) -> np.ndarray:
    from sleepecg import detect_heartbeats

    return detect_heartbeats(lead, FS)


def xqrs(lead: np.ndarray) -> np.ndarray:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(lead, FS, verbose=False)


def neurokit(lead: np.ndarray, method: str) -> np.ndarray:
    """After the method's own filter; the last two filter for themselves."""
    import neurokit2

    cleaned = neurokit2.ecg_clean(lead, FS, method="neurokit" if method in NEUROKIT_METHODS[-2:] else method)
    return np.sort(neurokit2.ecg_findpeaks(cleaned, FS, method=method)["ECG_R_Peaks"])


def cpu_ms(detect: Detector, lead: np.ndarray) -> float:
    """The best of as many calls as fit in two seconds."""
    times: list[float] = []
    while sum(times) < 2:
        start = time.process_time()
        detect(lead)
        times.append(time.process_time() - start)
    return 1000 * min(times)


def main() -> None:
    headers = [MIRROR / f"mitdb/1.0.0/{name}.hea" for name in DS2] + [MIRROR / f"nstdb/1.0.0/{k}.hea" for k in KINDS]
    if not all(header.is_file() for header in headers):
        sys.exit("Set ECGREPRO_MIRROR to a folder with mitdb and nstdb; ./data after `make all` will do.")
    warnings.simplefilter("ignore")
    detectors: dict[str, Detector] = {
        "ecgrepro, robust": partial(detect_beats, fs=FS),
        "ecgrepro, pan_tompkins": partial(detect_beats, fs=FS, detector="pan_tompkins"),
        "SleepECG": sleepecg,
        "wfdb, XQRS": xqrs,
        **{f"NeuroKit2, {method}": partial(neurokit, method=method) for method in NEUROKIT_METHODS},
    }
    clean = read_record(MIRROR / "mitdb/1.0.0/100").signal[:, 0].copy()
    columns = ["Detector", *(f"{kind} {snr} dB" for kind, snr in CONDITIONS), "CPU ms for 30 minutes"]
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for name, detect in detectors.items():
        if not sys.argv[1:] or any(word in name for word in sys.argv[1:]):
            scores = " | ".join(f"{f1:.3f}" for f1 in score_in_noise(headers, {name: detect}, CONDITIONS)["f1"])
            print(f"| {name} | {scores} | {cpu_ms(detect, clean):,.0f} |", flush=True)


if __name__ == "__main__":
    main()
