"""What a run was made from."""

import platform
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from ecgrepro.home import HOME
from ecgrepro.io.output import read_json

FORMAT_VERSION = 1
_PACKAGES = "ecgrepro snakemake numpy scipy pandas scikit-learn numba wfdb nolds antropy pyrqa matplotlib".split()


def provenance(config: dict[str, Any], identities: Sequence[dict[str, str]], checked: Sequence[str]) -> dict[str, Any]:
    inputs = {
        f"{identity['study']}/{identity['cohort']}": {e["record"]: e["sha256"] for e in read_json(path)["entries"]}
        for identity, path in zip(identities, checked, strict=True)
    }
    return {
        "format_version": FORMAT_VERSION,
        "commit": _commit(),
        "seeds": {"analysis": config["seed"], "simulation": config["simulation"]["seed"]},
        "versions": {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}},
        "config": config,
        "input_sha256": inputs,
    }


def _commit() -> str | None:
    """None in an installed package, where the version says it."""
    if not (HOME / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", "-C", HOME, *arguments], capture_output=True, text=True, check=True
        ).stdout.strip()

    try:
        is_changed = git("status", "--porcelain", "--", ".", ":!results", ":!reports")
        return git("rev-parse", "HEAD") + " with uncommitted changes" * bool(is_changed)
    except (OSError, subprocess.CalledProcessError):
        return None
