"""Going through a long recording in overlapping blocks, so that memory does not grow with its length."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import collected_warnings, warn
from ecgrepro.io.read import RecordFile, Survey
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass, snr_db
from ecgrepro.signal.quality import bad_stretches

MARGIN = 60.0  # seconds either side; twice as far as the detector looks
BLOCK_VALUES = 5_000_000
_LEAST_MINUTES = 2
_SEAM = 0.1  # seconds by which two blocks may disagree on one beat's apex
_QUALITY_SECONDS = 600


@dataclass
class Block:
    """The file's samples `start` to `stop`. `record` holds them with their margins, from sample `offset` on."""

    record: Record
    offset: int
    start: int
    stop: int

    @property
    def own(self) -> Record:
        signal = self.record.signal[self.start - self.offset : self.stop - self.offset]
        return Record(signal, self.record.fs, self.record.leads)


@dataclass
class Scan:
    """What one pass finds. `snr` is in dB, over the opening minutes of each lead's signal.

    `untrusted` has a row of start and stop, in s, for each stretch in which no lead can be trusted.
    """

    beats: np.ndarray
    survey: Survey
    snr: dict[str, float]
    untrusted: np.ndarray


def blocks(file: RecordFile) -> Iterator[Block]:
    # Up to four limb leads may be derived on the way.
    minutes = int((BLOCK_VALUES / (len(file.leads) + 4) / file.fs - 2 * MARGIN) // 60)
    size, margin = round(60 * max(minutes, _LEAST_MINUTES) * file.fs), round(MARGIN * file.fs)
    for start in progress(range(0, file.length, size), file.path.name, "block"):
        offset, stop = max(0, start - margin), min(start + size, file.length)
        yield Block(file.load(offset, stop + margin), offset, start, stop)


def scan(file: RecordFile) -> Scan:
    """The beats and each lead's quality, with the warnings that reading the file whole would give."""
    survey = Survey(file.length)
    snr: dict[str, float] = {}
    beats, last, seam = [np.empty(0, np.int64)], -file.length, _SEAM * file.fs
    untrusted, has_warned = [np.empty((0, 2))], False
    for block in blocks(file):
        own = block.own
        survey.add(own)
        unusable = own.unusable_leads()
        snr |= {name: _snr(own.lead(name), file.fs) for name in own.leads if name not in snr and name not in unusable}
        if len(unusable) == len(own.leads):
            untrusted.append(np.array([[block.start, block.stop]]) / file.fs)
            continue
        surface = block.record.surface()
        with collected_warnings() as doubts:
            found = block.offset + detect_beats(surface.signal, file.fs)
        if doubts and not has_warned:
            where = f"from {block.offset / file.fs:g} s on, " * (block.stop - block.start < file.length)
            warn(f"{file.path}: {where}{doubts[0]}")
            has_warned = True
        spans = block.offset / file.fs + bad_stretches(surface.signal, file.fs, found - block.offset)
        untrusted.append(spans.clip(block.start / file.fs, block.stop / file.fs))
        # A beat on a seam is offered by both blocks, and taken from the first.
        beats.append(found[(found >= max(block.start - seam, last + seam)) & (found < block.stop + seam)])
        last = beats[-1].max(initial=-file.length)
    file.check(survey)
    spans = np.concatenate(untrusted)
    return Scan(np.concatenate(beats), survey, snr, spans[spans[:, 1] > spans[:, 0]])


def _snr(lead: np.ndarray, fs: float) -> float:
    opening = lead[np.argmax(np.isfinite(lead)) :][: round(_QUALITY_SECONDS * fs)]
    with np.errstate(divide="ignore", invalid="ignore"):
        return snr_db(opening - np.nanmean(opening), bandpass(opening, fs, 0.5, 40))
