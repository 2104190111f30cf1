"""EDF and EDF+."""

import re
import warnings
from pathlib import Path

import edfio
import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.leads import STANDARD, standard_name
from ecgrepro.io.record import Record
from ecgrepro.io.samples import voltage_scales


def read(path: Path, units: str | None) -> Record:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        file = edfio.read_edf(path, header_encoding="latin-1")
    # edfio only warns of a short file. A count of -1 means that the recorder never filled it in.
    for message in (str(warning.message) for warning in caught):
        if "data record" in message and "-1 " not in message:
            raise InputError(f"truncated or damaged: {message}")
    if not file.is_continuous:
        raise InputError("a discontinuous EDF+ recording; export one continuous stretch")

    named = [s for s in file.signals if standard_name(s.label) in STANDARD or _says_ecg(s.label)]
    is_polygraph = any(re.match(r"EEG|EOG|EMG", s.label, re.IGNORECASE) for s in file.signals)
    candidates = named if is_polygraph else list(file.signals)
    if not candidates:
        raise InputError("no channel is labelled as an ECG")
    fs = (named or candidates)[0].sampling_frequency
    channels = [s for s in candidates if s.sampling_frequency == fs]
    if others := [s.label for s in file.signals if not any(s is kept for kept in channels)]:
        warn(f"channels of another kind or rate are left out: {', '.join(others)}")

    count = round(file.duration * fs)
    limits.check_extent(count, len(channels), fs)
    scales = voltage_scales([s.label for s in channels], [s.physical_dimension for s in channels], units)
    signal = np.empty((count, len(scales)))
    for column, (channel, scale) in enumerate(scales.items()):
        source = channels[channel]
        if source.physical_min == source.physical_max or source.digital_min == source.digital_max:
            raise InputError(f"channel '{source.label}' has no calibration")
        signal[:, column] = source.data * scale
    return Record(signal, fs, [channels[channel].label for channel in scales])


def _says_ecg(label: str) -> bool:
    return bool(re.search(r"E[CK]G", label, re.IGNORECASE))
