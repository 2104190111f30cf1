"""DICOM waveforms."""

import io
from pathlib import Path

import numpy as np
import pydicom
from pydicom import Dataset

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.leads import LIMB, STANDARD, Kind, kind_of, standard_name
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import check_count
from ecgrepro.io.source import Channel, Source, from_columns

# The lead numbers of SCP-ECG, which the MDC coding scheme shares.
_LEAD_NUMBERS = dict(zip((1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), STANDARD, strict=True))
_LEAD_CODES = {f"{prefix}{n}": lead for prefix in ("2:", "5.6.3-9-") for n, lead in _LEAD_NUMBERS.items()}
_SAME_LENGTH = 0.9
_LONGEST_MEDIAN_BEAT = 2  # seconds
_LEAST_ZERO_PADDING = 0.5  # seconds


def describe(path: Path) -> Source:
    limits.check_bytes(path, limits.MAX_SIGNAL_BYTES)
    # From memory, where a damaged length cannot make a read ask for gigabytes.
    raw = path.read_bytes()
    dataset = pydicom.dcmread(io.BytesIO(bytes(128) + raw if raw.startswith(b"DICM") else raw), force=True)
    groups = [group for group in dataset.get("WaveformSequence", []) if group.get("NumberOfWaveformSamples")]
    if not groups:
        raise InputError("holds no DICOM waveform, or is truncated before it")
    byte_order = ">" if dataset.original_encoding[1] is False else "<"
    channels: list[Channel] = []
    columns = []
    for group in _rhythm(groups):
        earlier = {standard_name(channel.label) for channel in channels}
        for definition, column in zip(group.ChannelDefinitionSequence, _samples(group, byte_order).T, strict=True):
            label = _label(definition)
            if not label or standard_name(label) not in earlier:
                channels.append(Channel(label, _unit(definition), float(group.SamplingFrequency), len(column)))
                columns.append(_calibrated(column, definition))
    held = {standard_name(channel.label) for channel in channels}
    derivable = LIMB if len(held.intersection(LIMB)) > 1 else ()
    if others := set().union(*map(_leads, groups)).difference(held, derivable):
        warn(f"lead {', '.join(sorted(others))} was not recorded over the same time as the rest, and is left out")
    return from_columns(channels, columns)


def read(path: Path, units: str | None) -> Record:
    return Recording(describe(path), units=units).load()


def _rhythm(groups: list[Dataset]) -> list[Dataset]:
    """The longest group of ECG leads, then those simultaneous with it. A cart's median beats are shorter."""

    def seconds(group: Dataset) -> float:
        return group.NumberOfWaveformSamples / float(group.SamplingFrequency)

    def start(group: Dataset) -> float:
        return _number(group, "MultiplexGroupTimeOffset", 0)

    main = max(groups, key=lambda group: (bool(_leads(group)), seconds(group)))
    rest = [
        g for g in groups if g is not main and start(g) == start(main) and seconds(g) > _SAME_LENGTH * seconds(main)
    ]
    further = [
        g
        for g in groups
        if g is not main and _leads(g) and _leads(g) <= _leads(main) and seconds(g) >= _LONGEST_MEDIAN_BEAT
        if abs(start(g) - start(main)) / 1000 >= _SAME_LENGTH * seconds(g) or seconds(g) > _SAME_LENGTH * seconds(main)
    ]
    if further:
        more = sum(map(seconds, further))
        warn(f"only {seconds(main):g} s are read; {len(further)} more group(s) of the same leads, {more:g} s, are not")
    return [main, *rest]


def _samples(group: Dataset, byte_order: str) -> np.ndarray:
    """Samples x channels, with NaN for padding. pydicom's own decoder ignores padding and byte order."""
    count, width, coding = (
        group.NumberOfWaveformSamples,
        group.NumberOfWaveformChannels,
        group.get("WaveformSampleInterpretation"),
    )
    limits.check_values(count, width)
    if coding in ("MB", "AB"):
        raise InputError("the waveform is companded audio, not an ECG")
    dtype = np.dtype(f"{byte_order}{'u' if str(coding).startswith('U') else 'i'}{group.WaveformBitsAllocated // 8}")
    check_count(min(count, len(group.get("WaveformData") or b"") // (width * dtype.itemsize)), count, "samples")
    digital = np.frombuffer(group.WaveformData, dtype, count * width).reshape(count, width)
    values = digital.astype(np.float64)
    if stated := group.get("WaveformPaddingValue"):
        padding = np.frombuffer(stated, dtype, 1)[0]
        # Some writers declare 0, which is also a voltage. Only a long run of it is padding.
        least = _LEAST_ZERO_PADDING * float(group.SamplingFrequency) if padding == 0 and dtype.kind == "i" else 1
        for lead, padded in zip(values.T, (digital == padding).T, strict=True):
            runs = np.flatnonzero(np.diff(padded, prepend=False, append=False)).reshape(-1, 2)
            for first, last in runs[runs[:, 1] - runs[:, 0] >= least]:
                lead[first:last] = np.nan
    return values


def _calibrated(column: np.ndarray, channel: Dataset) -> np.ndarray:
    sensitivity = _number(channel, "ChannelSensitivity", 1)
    correction = _number(channel, "ChannelSensitivityCorrectionFactor", 1)
    return column * sensitivity * correction + _number(channel, "ChannelBaseline", 0)


def _number(dataset: Dataset, keyword: str, default: float) -> float:
    """An optional element may also be present and empty."""
    value = dataset.get(keyword)
    return default if value in (None, "") else float(value)


def _leads(group: Dataset) -> set[str]:
    labels = map(_label, group.ChannelDefinitionSequence)
    return {standard_name(label) for label in labels if kind_of(label) is Kind.LEAD}


def _label(channel: Dataset) -> str:
    labels = [
        str(_LEAD_CODES.get(source.get("CodeValue")) or source.get("CodeMeaning") or "")
        for source in channel.get("ChannelSourceSequence", [])
    ]
    labels.append(str(channel.get("ChannelLabel") or ""))
    return next((label for label in labels if standard_name(label) in STANDARD), labels[0] or labels[-1])


def _unit(channel: Dataset) -> str:
    if channel.get("ChannelSensitivity") in (None, ""):
        return ""
    return next((str(unit.CodeValue) for unit in channel.get("ChannelSensitivityUnitsSequence", [])), "")
