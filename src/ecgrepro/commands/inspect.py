"""`ecgrepro inspect`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from ecgrepro._runtime.kernels import sparing_the_compiler
from ecgrepro.commands.window import open_window, output_path
from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.beat_times import Beats, NotBeats, read_beats
from ecgrepro.io.leads import surface_leads
from ecgrepro.io.read import RecordFile
from ecgrepro.io.record import Record
from ecgrepro.plots.overview import overview, tachogram
from ecgrepro.plots.style import save
from ecgrepro.signal.blocks import Scan, scan
from ecgrepro.signal.measurement import MEASURED_SECONDS, Measurement, measure_ecg


def main(arguments: Namespace) -> int:
    output = output_path(arguments, ".png")
    try:
        file, start, stop = open_window(arguments)
    except InputError as no_signal:
        try:
            return _inspect_beats(read_beats(arguments.file, arguments.rate), arguments.file, output)
        except NotBeats:
            raise no_signal from None
    with sparing_the_compiler(file.length * len(file.leads)):
        found = scan(file)
        # The same stretch as `predict` measures, however much is drawn.
        first, last = file.window(start / file.fs, MEASURED_SECONDS)
        measures = _measured(file.load(first, last))
        if not start:
            start, stop = _first_trusted(found.untrusted, file, stop)
        beats, window = found.beats, file.load(start, stop)
    save(
        overview(
            window,
            beats,
            start,
            stop,
            arguments.file.name,
            found.untrusted,
            offset=start,
            seconds=file.seconds,
            measures=measures,
        ),
        output,
    )
    rate = f", median {60 * file.fs / np.median(np.diff(beats)):.0f} a minute" if len(beats) > 1 else ""
    print(f"file      {arguments.file}")
    print(f"rate      {file.fs:g} Hz")
    print(f"duration  {file.seconds:g} s ({file.length} samples)")
    print(f"beats     {len(beats)}{rate}")
    print(
        f"untrusted {np.ptp(found.untrusted, axis=1).sum():g} s{', shaded in the plot' * bool(len(found.untrusted))}\n"
    )
    print(*_lead_lines(found), sep="\n")
    span = f"from {first / file.fs:g} to {last / file.fs:g} s"
    if measures:
        print(f"\nThe median of {len(measures.beats)} trusted beats {span}:", *measures.lines(), sep="\n")
    else:
        print(f"\nNot measured: no whole beat {span} can be trusted. --start chooses another stretch.")
    print(f"\nplot      {output}")
    return 0


def _measured(record: Record) -> Measurement | None:
    """Return the record's measurement, or None if it has no beat to measure."""
    try:
        with collected_warnings():  # the scan of the whole file has given them
            measured = measure_ecg(record)
    except InputError:
        return None
    return measured if np.isfinite(measured.qrs_ms) else None


def _first_trusted(untrusted: np.ndarray, file: RecordFile, length: int) -> tuple[int, int]:
    """Return the first window of `length` samples that can be trusted and starts in the stretch that is measured.

    Failing that, the window starts with the file.
    """
    for time in (0, *untrusted[:, 1]):
        end = time + length / file.fs
        if (
            time < MEASURED_SECONDS
            and end <= file.seconds
            and not any((untrusted[:, 0] < end) & (untrusted[:, 1] > time))
        ):
            return file.window(time, length / file.fs)
    return 0, length


def _inspect_beats(beats: Beats, file: Path, output: Path) -> int:
    intervals = np.diff(beats.times)
    save(tachogram(beats.times, file.name), output)
    print(f"file      {file}")
    print("signal    none: beat times alone, which paf_prediction takes")
    print(f"duration  {beats.seconds:g} s")
    print(f"beats     {len(beats.times)}, median {60 / np.median(intervals):.0f} a minute")
    print(f"intervals {1000 * intervals.min():.0f} to {1000 * intervals.max():.0f} ms\n\nplot      {output}")
    return 0


def _lead_lines(found: Scan) -> list[str]:
    survey, names = found.survey, list(found.survey.lowest)
    surface = surface_leads([name for name in names if not survey.emptiness(name)], len(names))
    width = max(8, *map(len, names))
    lines = [f"{'lead':{width}}  range (mV)  missing  SNR (dB, 0.5-40 Hz)"]
    for name in names:
        if reason := survey.emptiness(name):
            lines.append(f"{name:{width}}  {reason}: not used")
            continue
        figures = f"{survey.span(name):10.2f}  {survey.missing(name):7}  {found.snr.get(name, np.nan):8.1f}"
        lines.append(f"{name:{width}}  {figures}{'' if name in surface else '  not analysed'}")
    return lines
