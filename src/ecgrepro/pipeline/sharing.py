"""Several runs and cohorts in one working folder, none of which may replace or delete another's files."""

import re
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.output import read_json
from ecgrepro.pipeline.plan import digest
from ecgrepro.settings import Values

if sys.platform != "win32":
    import fcntl


class Presence:
    """Marks the working folder as in use for as long as this object lasts. A killed run leaves no mark."""

    def __init__(self, path: Path = Path(".snakemake/ecgrepro.lock")) -> None:
        self._file = None
        with suppress(OSError):  # some file systems have no locks
            if sys.platform != "win32":
                path.parent.mkdir(exist_ok=True)
                self._file = path.open("a+b")
                fcntl.flock(self._file, fcntl.LOCK_SH)

    def delete_if_alone(self, folders: Iterable[str]) -> None:
        """End this run's presence, and delete the folders unless another run is going on, or that cannot be known."""
        if self._file is None:
            return
        with self._file, suppress(OSError):
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for folder in folders:
                shutil.rmtree(folder, ignore_errors=True)


def name_of_cohort(table: Path, study: str, configured: Mapping[str, Values]) -> str:
    """Return the name of the folders that hold this table's results, and reserve it.

    It is TABLE-STUDY. If another table has that name, the table's folder goes in front, or else a digest behind.
    """
    table, named = table.resolve(), _plain(table.stem) or "cohort"
    stems = (named, _plain(f"{table.parent.name}_{named}"), f"{named}_{digest(str(table))}")
    names = [f"{stem}-{study}" for stem in stems]
    free = [name for name in names if name not in configured]
    for name in sorted(free, key=lambda name: not _is_of(name, table)):
        if not _results(name).exists():
            _reserve(name, table)
        if _is_of(name, table) or name == names[-1]:
            if name != names[0]:
                print(f"Another table has the name {names[0]}, so this one's is {name}.", file=sys.stderr)
            return name
    raise InputError(f"{table}: the config gives the name {names[-1]} to another table")


def _plain(text: str) -> str:
    return re.sub(r"[^\w-]+", "_", text).strip("_-")


def _results(name: str) -> Path:
    return Path("results/cohorts", name)


def _reservation(name: str) -> Path:
    """Return the file that names a cohort's table until its first run has recorded that."""
    return Path("work/cohort_names", name)


def _reserve(name: str, table: Path) -> None:
    _reservation(name).parent.mkdir(parents=True, exist_ok=True)
    # Relative where it can be, so that the working folder may be moved.
    place = table.relative_to(Path.cwd()) if table.is_relative_to(Path.cwd()) else table
    with suppress(FileExistsError), _reservation(name).open("x", encoding="utf-8", errors="surrogateescape") as file:
        file.write(str(place))


def _is_of(name: str, table: Path) -> bool:
    """Return whether the results of this name are known to be this table's."""
    with suppress(OSError, ValueError, KeyError):
        return (
            Path(read_json(_results(name) / "provenance.json")["config"]["cohorts"][name]["table"]).resolve() == table
        )
    with suppress(OSError):
        return Path(_reservation(name).read_text(encoding="utf-8", errors="surrogateescape")).resolve() == table
    return False
