"""`ecgrepro inspect`."""

from argparse import Namespace

import numpy as np

from ecgrepro.commands.window import output_path, read_window
from ecgrepro.io.record import Record
from ecgrepro.plots.overview import overview
from ecgrepro.plots.style import save
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass, snr_db

_QUALITY_SECONDS = 600


def main(arguments: Namespace) -> int:
    output = output_path(arguments, ".png")
    record, start, stop = read_window(arguments)
    beats = detect_beats(record.surface().signal, record.fs)
    save(overview(record, beats, start, stop, arguments.file.name), output)
    rate = f", median {60 * record.fs / np.median(np.diff(beats)):.0f} a minute" if len(beats) > 1 else ""
    print(f"file      {arguments.file}")
    print(f"rate      {record.fs:g} Hz")
    print(f"duration  {record.seconds:g} s ({len(record.signal)} samples)")
    print(f"beats     {len(beats)}{rate}\n")
    print(*_lead_lines(record), sep="\n")
    print(f"\nplot      {output}")
    return 0


def _lead_lines(record: Record) -> list[str]:
    unusable, width = record.unusable_leads(), max(8, *map(len, record.leads))
    lines = [f"{'lead':{width}}  range (mV)  missing  SNR (dB, 0.5-40 Hz)"]
    for name, lead in zip(record.leads, record.signal.T, strict=True):
        if name in unusable:
            lines.append(f"{name:{width}}  {unusable[name]}: not used")
            continue
        known = np.flatnonzero(np.isfinite(lead))
        opening = lead[known[0] :][: round(_QUALITY_SECONDS * record.fs)]
        with np.errstate(divide="ignore", invalid="ignore"):
            snr = snr_db(opening - np.nanmean(opening), bandpass(opening, record.fs, 0.5, 40))
        lines.append(
            f"{name:{width}}  {np.nanmax(lead) - np.nanmin(lead):10.2f}  {len(lead) - len(known):7}  {snr:8.1f}"
        )
    return lines
