"""The f-wave extractors, on simulated ECGs and on real AF with a wave added."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.features.atrial import peak_frequency
from ecgrepro.io.read import read_record
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.cancellation import cancel_qrst
from ecgrepro.signal.fwaves import beat_subtraction
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.studies.af_termination.features import prepare
from ecgrepro.studies.af_termination.segment import f_waves
from ecgrepro.studies.af_termination.settings import FS, SegmentSettings

PATIENTS = 12
MILLIVOLTS, FREQUENCIES = 0.03, (6.2, 6.8)
NEAR_SAMPLES = 6  # 47 ms
EXTRACTIONS = {
    "pica_esn": {"extractor": "pica_esn"},
    "raw_component": {"extractor": "pica_esn", "reference": "raw_component"},
    "average_beat": {"extractor": "average_beat"},
    "fitted_beat": {"extractor": "fitted_beat"},
}


@takes_mappings
def f_waves_table(headers: list[Path], settings: SegmentSettings) -> pd.DataFrame:
    """Check the f-wave extractors, on simulated ECGs whose f-waves are known."""
    rows, settings = [], settings.changed(extractor="pica_esn")
    for patient, frequency in enumerate(np.linspace(4.5, 7.0, PATIENTS)):
        record, truth = fibrillation(patient, 0, frequency)
        signal, beats = prepare(record, settings.changed(leads=None, seconds=record.seconds))
        estimates = {
            "none": signal,
            "pica_esn": f_waves(signal, beats, settings),
            "raw_component": f_waves(signal, beats, settings.changed(reference="raw_component")),
            "beat_subtraction": beat_subtraction(signal, beats, FS),
            "best": cancel_qrst(signal, beats, FS),
        }
        for name, estimate in estimates.items():
            error = np.sqrt(np.mean((estimate - truth) ** 2))
            correlation = np.mean([np.corrcoef(a, b)[0, 1] for a, b in zip(estimate.T, truth.T, strict=True)])
            miss = abs(peak_frequency(estimate, FS) - peak_frequency(truth, FS))
            rows.append((name, 1000 * error, error / truth.std(), correlation, miss))
    columns = ["extraction", "rms_error_uv", "relative_error", "correlation", "frequency_error_hz"]
    means = pd.DataFrame(rows, columns=columns).groupby("extraction", sort=False, as_index=False).mean()
    return means.assign(cohort_kind="simulated")


def measures(extract: Callable[[np.ndarray], np.ndarray], signal: np.ndarray, beats: np.ndarray) -> dict[str, float]:
    """Each is that of the worse lead."""
    added = MILLIVOLTS * np.sin(2 * np.pi * np.outer(np.arange(len(signal)) / FS, FREQUENCIES))
    plain = extract(signal)
    is_near = np.zeros(len(signal), bool)
    is_near[(beats[:, None] + np.arange(-NEAR_SAMPLES, NEAR_SAMPLES + 1)).clip(0, len(signal) - 1)] = True
    return {
        "wave_kept": (((extract(signal + added) - plain) * added).sum(axis=0) / (added**2).sum(axis=0)).min(),
        "qrs_residue": (plain[is_near].std(axis=0) / plain[~is_near].std(axis=0)).max(),
        "correlation_of_leads": abs(np.corrcoef(plain.T)[0, 1]),
    }


@takes_mappings
def added_wave_table(headers: list[Path], settings: SegmentSettings) -> pd.DataFrame:
    """Check the f-wave extractors on real AF: do they keep a wave that is added, and do they leave the QRS behind?

    Medians over the learning set.
    """
    rows = []
    for header in (header for header in headers if header.parent.name == "learning-set"):
        signal, beats = prepare(read_record(header), settings)
        for name, changes in EXTRACTIONS.items():
            extract = partial(f_waves, beats=beats, settings=settings.changed(**changes))
            rows.append({"extraction": name, **measures(extract, signal, beats)})
    return pd.DataFrame(rows).groupby("extraction", sort=False, as_index=False).median()
