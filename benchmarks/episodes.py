"""`ecgrepro episodes` on a day of beat times, as a ratio to its own imports: python benchmarks/episodes.py [FILE]

Without a file, the day is simulated: 110,000 beats, with an episode of AF in every hour. Each time is the least
processor time of several runs, taken in turn. It exits 1 if the ratio is over 3.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

MOST, RUNS = 3.0, 5
# The command skips the last garbage collection, so its imports are timed without it too.
IMPORTS = "import gc, ecgrepro.cli, ecgrepro.commands.episodes; gc.freeze()"


def write_day(path: Path) -> Path:
    rng = np.random.default_rng(0)
    hours = [np.r_[rng.normal(0.85, 0.015, 2800), 0.3 + rng.gamma(4, 0.095, 1800)] for _ in range(24)]
    np.savetxt(path, 1000 * np.concatenate(hours), "%d", header="RR (ms)", comments="")
    return path


def processor_seconds(*words: str) -> float:
    process = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"python {' '.join(words)} failed")
    return usage.ru_utime + usage.ru_stime


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        day = sys.argv[1] if sys.argv[1:] else str(write_day(Path(folder, "day.txt")))
        commands = ("-c", IMPORTS), ("-m", "ecgrepro", "episodes", day)
        imports, whole = np.min([[processor_seconds(*words) for words in commands] for _ in range(RUNS)], axis=0)
    print(f"imports_s\tcommand_s\tratio\n{imports:.2f}\t{whole:.2f}\t{whole / imports:.2f}")
    return int(whole / imports > MOST)


if __name__ == "__main__":
    sys.exit(main())
