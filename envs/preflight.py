"""Says plainly, before `make` installs anything, if the lock cannot be installed with this Python.

It must itself run on an old Python.
"""

import platform
import shutil
import sys


def obstacle(version: tuple, system: str, machine: str, has_compiler: bool) -> str:
    """Empty if there is none."""
    if version < (3, 11):
        return "ecgrepro needs Python 3.11 or later."
    if version >= (3, 14) and (system, machine) == ("darwin", "x86_64"):
        return "On an Intel Mac, Numba has no build for Python 3.14 or later."
    if version >= (3, 16):
        return "The pinned packages have no builds for Python 3.16 or later."
    if version >= (3, 14) and not has_compiler:
        return "From Python 3.14 on, Snakemake's dependency `immutables` needs a C compiler, and there is none."
    return ""


if __name__ == "__main__":
    reason = obstacle(sys.version_info[:2], sys.platform, platform.machine(), bool(shutil.which("cc")))
    if reason:
        sys.exit(reason + " Name another Python, as in `make PYTHON=python3.13`.")
