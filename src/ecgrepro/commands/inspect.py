"""`ecgrepro inspect`."""

from argparse import Namespace

import numpy as np

from ecgrepro.commands.window import open_window, output_path
from ecgrepro.io.kinds import surface_leads
from ecgrepro.plots.overview import overview
from ecgrepro.plots.style import save
from ecgrepro.signal.blocks import Scan, scan


def main(arguments: Namespace) -> int:
    output = output_path(arguments, ".png")
    file, start, stop = open_window(arguments)
    found = scan(file)
    beats, window = found.beats, file.load(start, stop)
    save(overview(window, beats, start, stop, arguments.file.name, offset=start, seconds=file.seconds), output)
    rate = f", median {60 * file.fs / np.median(np.diff(beats)):.0f} a minute" if len(beats) > 1 else ""
    print(f"file      {arguments.file}")
    print(f"rate      {file.fs:g} Hz")
    print(f"duration  {file.seconds:g} s ({file.length} samples)")
    print(f"beats     {len(beats)}{rate}\n")
    print(*_lead_lines(found), sep="\n")
    print(f"\nplot      {output}")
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
