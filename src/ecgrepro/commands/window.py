"""What `inspect` and `vcg` share: the stretch to draw, and where the drawing goes."""

from argparse import Namespace
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.limits import MAX_PLOT_SECONDS
from ecgrepro.io.read import RecordFile, open_as_stated


def open_window(arguments: Namespace) -> tuple[RecordFile, int, int]:
    """The file, and the first and one-past-last sample to draw."""
    if not 0.1 <= arguments.seconds <= MAX_PLOT_SECONDS:
        raise InputError(f"--seconds must be from 0.1 to the limit of {MAX_PLOT_SECONDS:g}")
    file = open_as_stated(arguments.file, arguments.rate, arguments.units, getattr(arguments, "lead_names", None))
    if not 0 <= arguments.start <= file.seconds - 0.1:
        raise InputError(f"{arguments.file}: --start {arguments.start:g} is outside its {file.seconds:g} s")
    return file, *file.window(arguments.start, arguments.seconds)


def output_path(arguments: Namespace, *suffixes: str) -> Path:
    """The suffix is checked, so that a slip cannot overwrite a recording."""
    path = arguments.output or Path(f"{arguments.file.stem}.{arguments.command}{suffixes[0]}")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the output's name must end in {' or '.join(suffixes)}")
    return path
