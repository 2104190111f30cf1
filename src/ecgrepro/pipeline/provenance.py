"""What a run was made from."""

import json
import platform
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from typing import TYPE_CHECKING

from ecgrepro import __version__
from ecgrepro._runtime.paths import HOME, PACKAGE, PathLike
from ecgrepro.io.output import read_json, read_table, write_table
from ecgrepro.pipeline.changes import changed_settings
from ecgrepro.settings import Values

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_PACKAGES = "snakemake numpy scipy pandas scikit-learn numba wfdb nolds antropy pyrqa matplotlib".split()


def provenance(
    config: Values, identities: Sequence[dict[str, str]], checked: Sequence[str], digests: Sequence[str] = ()
) -> Values:
    """Return the content of provenance.json.

    `commit` and `versions` are those of this process. `computed_with` has the same two for each folder of
    results, as the job that computed it recorded them in `digests`.
    """
    inputs = {
        f"{identity['study']}/{identity['cohort']}": {e["record"]: e["sha256"] for e in read_json(path)["entries"]}
        for identity, path in zip(identities, checked, strict=True)
    }
    stamps = [row for path in digests for row in read_table(path)[:1].itertuples()]
    return {
        "format_version": FORMAT_VERSION,
        **_software(),
        "seeds": {"analysis": config["seed"], "simulation": config["simulation"]["seed"]},
        "config": config,
        "changed_settings": changed_settings(config, identities),
        "input_sha256": inputs,
        "computed_with": {f"{row.study}/{row.cohort}": json.loads(row.software) for row in stamps},
    }


def write_digest(digest: "pd.DataFrame", path: PathLike) -> None:
    """Write the figures that `check` holds, with the software that computed them."""
    write_table(digest.assign(software=json.dumps(_software())), path)


def _software() -> Values:
    libraries = {name: version(name) for name in _PACKAGES}
    return {
        "commit": _commit(),
        "versions": {"python": platform.python_version(), "ecgrepro": __version__, **libraries},
    }


def _commit() -> str | None:
    """Return the commit that a wheel was built from, or that a checkout is at."""
    if (recorded := PACKAGE / "_commit.txt").is_file():
        return recorded.read_text(encoding="utf-8").strip()
    if not (HOME / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(HOME), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        is_changed = git("status", "--porcelain", "--", ".", ":!results", ":!reports")
        return git("rev-parse", "HEAD") + " with uncommitted changes" * bool(is_changed)
    except (OSError, subprocess.CalledProcessError):
        return None
