"""Time and peak memory of the commands on a 12-lead Holter: python benchmarks/long_records.py --hours 24 168

The recording is one simulated strip, repeated. It is written to a temporary folder, and takes 0.5 GB a day at 250 Hz.
"""

import argparse
import os
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from ecgrepro.io.leads import STANDARD
from ecgrepro.io.resample import resample
from ecgrepro.simulate.rhythms import sinus_rhythm

MODEL = Path(__file__).resolve().parents[1] / "results/paf_prediction/afpdb/model-best.json"
COMMANDS = {
    "vcg": ["vcg"],
    "episodes": ["episodes"],
    "inspect": ["inspect"],
    "predict": ["predict", "paf_prediction", "--model", str(MODEL)],
}
STRIP_SECONDS = 10


def edf_header(seconds: int, fs: int) -> bytes:
    general = [(0, 168), ("01.01.20", 8), ("00.00.00", 8), (256 * 13, 52), (seconds, 8), (1, 8), (12, 4)]
    shared = [("", 80), ("uV", 8), *[(-32768, 8), (32767, 8)] * 2, ("", 80), (fs, 8), ("", 32)]
    fields = general + [(name, 16) for name in STANDARD] + [field for field in shared for _ in STANDARD]
    return "".join(str(value).ljust(width) for value, width in fields).encode()


def ishne_header(seconds: int, fs: int) -> bytes:
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<3i", header, 14, seconds * fs, 522, 522)
    struct.pack_into("<13h", header, 156, 12, *range(5, 17))
    struct.pack_into("<12h", header, 206, *[1000] * 12)
    struct.pack_into("<h", header, 272, fs)
    return bytes(header)


def write_holter(folder: Path, suffix: str, hours: int, fs: int) -> Path:
    strip = np.round(1000 * resample(sinus_rhythm(seed=1).record, fs).signal).astype("<i2")
    seconds, path = 3600 * hours, folder / f"holter.{suffix}"
    if suffix == "dat":
        lines = [f"holter 12 {fs}", *(f"holter.dat 16 1000 16 0 0 0 0 {name}" for name in STANDARD)]
        path.with_suffix(".hea").write_text("\n".join(lines))
    if suffix == "edf":
        strip = strip.reshape(STRIP_SECONDS, fs, 12).transpose(0, 2, 1)
    with path.open("wb") as file:
        file.write({"dat": b"", "edf": edf_header(seconds, fs), "ecg": ishne_header(seconds, fs)}[suffix])
        file.writelines([strip.tobytes()] * (seconds // STRIP_SECONDS))
    return path


def measure(words: list[str], folder: Path) -> tuple[float, float, float]:
    """Wall and processor seconds, and peak MB."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "ecgrepro", *words], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"ecgrepro {words[0]} failed")
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, nargs="+", default=[24])
    parser.add_argument("--rate", type=int, default=250)
    parser.add_argument("--formats", nargs="+", choices=("dat", "edf", "ecg"), default=["dat", "edf", "ecg"])
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    arguments = parser.parse_args()
    print("hours\tformat\tcommand\twall_s\tcpu_s\tpeak_mb")
    for hours in arguments.hours:
        for suffix in arguments.formats:
            with tempfile.TemporaryDirectory() as folder:
                path = write_holter(Path(folder), suffix, hours, arguments.rate)
                for name in arguments.commands:
                    wall, processor, peak = measure([*COMMANDS[name], path.name], Path(folder))
                    print(f"{hours}\t{suffix}\t{name}\t{wall:.1f}\t{processor:.1f}\t{peak:.0f}", flush=True)


if __name__ == "__main__":
    main()
