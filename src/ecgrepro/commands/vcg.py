"""`ecgrepro vcg`."""

from argparse import Namespace

import numpy as np

from ecgrepro._runtime.paths import atomic
from ecgrepro.commands.window import open_window, output_path
from ecgrepro.errors import naming
from ecgrepro.io.leads import standard_name
from ecgrepro.io.output import write_text
from ecgrepro.plots.interactive import curve_page
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.heart_vector import time_vcg

BAND = (0.5, 40.0)


def main(arguments: Namespace) -> int:
    output = output_path(arguments, ".html", ".npy")
    file, start, stop = open_window(arguments)
    record = file.read(start, stop)
    pair = arguments.leads and (standard_name(arguments.leads[0]), standard_name(arguments.leads[1]))
    with naming(arguments.file):
        curve = time_vcg(record, pair)
    curve[:, :2] = np.where(np.isnan(curve[:, :2]), np.nan, bandpass(curve[:, :2], record.fs, *BAND))
    curve[:, 2] += start / record.fs
    if output.suffix.lower() == ".npy":
        with atomic(output) as scratch, scratch.open("wb") as array:
            np.save(array, curve)
    else:
        write_text(curve_page(curve, arguments.file.name), output)
    print(output)
    return 0
