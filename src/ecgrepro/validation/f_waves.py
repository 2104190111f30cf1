"""The f-wave extractors, on simulated ECGs whose f-waves are known."""

from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.features.atrial import peak_frequency
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.cancellation import cancel_qrst
from ecgrepro.signal.fwaves import beat_subtraction
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.studies.af_termination.features import prepare
from ecgrepro.studies.af_termination.segment import f_waves
from ecgrepro.studies.af_termination.settings import FS, SegmentSettings

PATIENTS = 12


@takes_mappings
def table(headers: list[Path], settings: SegmentSettings) -> pd.DataFrame:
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
