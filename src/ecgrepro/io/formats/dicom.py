"""DICOM waveforms."""

from pathlib import Path

import pydicom

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.record import Record
from ecgrepro.io.samples import check_count, voltage_scales

# The lead numbers of SCP-ECG, which the MDC coding scheme shares.
_LEAD_NUMBERS = dict(zip((1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), STANDARD, strict=True))
_LEAD_CODES = {f"{prefix}{n}": lead for prefix in ("2:", "5.6.3-9-") for n, lead in _LEAD_NUMBERS.items()}


def read(path: Path, units: str | None) -> Record:
    dataset = pydicom.dcmread(path)
    groups = list(dataset.get("WaveformSequence", []))
    if not groups:
        raise InputError("this DICOM file holds no waveform")
    # A cart stores its median beats as a second, shorter group.
    index = max(range(len(groups)), key=lambda i: groups[i].NumberOfWaveformSamples)
    group = groups[index]
    fs, count = float(group.SamplingFrequency), group.NumberOfWaveformSamples
    limits.check_extent(count, group.NumberOfWaveformChannels, fs)
    frame = group.NumberOfWaveformChannels * group.WaveformBitsAllocated // 8
    check_count(min(count, len(group.WaveformData) // frame), count, "samples")

    labels = [_label(channel) for channel in group.ChannelDefinitionSequence]
    scales = voltage_scales(labels, [_unit(channel) for channel in group.ChannelDefinitionSequence], units)
    signal = dataset.waveform_array(index)[:, list(scales)] * list(scales.values())
    return Record(signal, fs, [labels[channel] for channel in scales])


def _label(channel: pydicom.Dataset) -> str:
    for source in channel.get("ChannelSourceSequence", []):
        return _LEAD_CODES.get(source.get("CodeValue"), source.get("CodeMeaning", ""))
    return str(channel.get("ChannelLabel", ""))


def _unit(channel: pydicom.Dataset) -> str:
    return next((unit.CodeValue for unit in channel.get("ChannelSensitivityUnitsSequence", [])), "")
