"""Writes the lock from pyproject.toml, and the other files here from the lock. Run as `make lock`; needs uv.

A pin stays as it is while it still fits. To move one, delete its line from requirements.lock first.
"""

import re
import subprocess
import tomllib
from pathlib import Path

ENVS = Path(__file__).parent
LOCK = ENVS / "requirements.lock"
PROJECT = tomllib.loads((ENVS.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST_PYTHON = PROJECT["requires-python"].removeprefix(">=")
EDITABLE_INSTALL = ["editables", "hatchling"]
SNAKEMAKE = {"snakemake", "pygments"}
REFERENCE_ENGINE = {"antropy", "nolds", "pocl-binary-distribution", "pyrqa", "setuptools"}


def pins(requirements: list[str], *options: str | Path) -> list[str]:
    """Of these and all that they need, on any platform."""
    command = ["uv", "pip", "compile", "-", "--universal", "--python-version", OLDEST_PYTHON, "--no-header"]
    text = "\n".join(requirements)
    return subprocess.check_output([*command, "--no-annotate", *options], input=text, text=True).splitlines()


def without(names: set[str]) -> list[str]:
    return [line for line in PROJECT["dependencies"] if re.split(r"[^\w-]", line)[0] not in names]


def write_conda(name: str, purpose: str, requirements: list[str]) -> None:
    # No `nodefaults`: conda 26.7 takes it for a channel, and fails on a mirror that has none of that name.
    lines = [f"# {purpose} Written by `make lock`.", "channels:", "  - conda-forge"]
    lines += ["dependencies:", f"  - python={OLDEST_PYTHON}", "  - pip", "  - pip:"]
    lines += [f"      - {pin}" for pin in pins(requirements, "--constraint", LOCK)]
    (ENVS / f"{name}.yaml").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    extras = PROJECT["optional-dependencies"]
    to_run = PROJECT["dependencies"] + extras["slurm"] + EDITABLE_INSTALL
    pins(to_run + extras["dev"], "--output-file", LOCK)
    (ENVS / "run.lock").write_text("\n".join(pins(to_run, "--constraint", LOCK)) + "\n", encoding="utf-8")
    write_conda("ecgrepro", "What a step needs.", without({*SNAKEMAKE, *REFERENCE_ENGINE}))
    write_conda("reference", "What a step needs under `engine: reference`.", without(SNAKEMAKE))


if __name__ == "__main__":
    main()
