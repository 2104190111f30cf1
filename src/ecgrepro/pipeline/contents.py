"""Telling by their content whether a cohort's files have changed. A size and a time stamp cannot tell that."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.download import sha256
from ecgrepro.io.long_records import recording_digest
from ecgrepro.io.output import read_json, write_json

# A file that changed this recently could change again within one tick of a coarse clock, so its hash is not kept.
_SETTLING_NS = 2 * 10**9


def content_hashes(paths: Iterable[Path], kept_in: Path) -> list[tuple[str, str]]:
    """Return each path with the hash of its content, which is empty if the file cannot be read.

    The hashes are kept in the file `kept_in`. A file is read again only if its inode, size or times have changed.
    """
    known: dict[str, list[str]] = {}
    with suppress(OSError, ValueError):
        known = read_json(kept_in)
    hashes, settled = {}, {}
    for name in map(str, paths):
        hashes[name] = ""
        with suppress(OSError, ValueError):
            found = Path(name).stat()
            state = f"{found.st_ino} {found.st_size} {found.st_mtime_ns} {found.st_ctime_ns}"
            is_settled = time.time_ns() - found.st_ctime_ns > _SETTLING_NS
            known_state, known_hash = known.get(name, ("", ""))
            hashes[name] = known_hash if known_state == state else sha256(Path(name))
            if is_settled:
                settled[name] = [state, hashes[name]]
    if settled != known:
        with suppress(OSError):
            write_json(settled, kept_in)
    return list(hashes.items())


def files_behind(path: Path) -> list[Path]:
    """Return every file that a step may read for this recording: its own, and WFDB's header and beats beside it."""
    from ecgrepro.io.beat_times import ANNOTATORS
    from ecgrepro.io.read import source_files

    try:
        beside = [path.with_suffix(f".{suffix}") for suffix in ("hea", *ANNOTATORS)]
        return [*source_files(path), *filter(os.path.isfile, beside)]
    except (InputError, OSError, ValueError):
        return [path]


def require_unchanged(entry: Entry) -> None:
    """Raise an error unless the recording is the one that was checked.

    A step that went on would store its exclusion, or its features, and those would outlast the fault.
    """
    with suppress(InputError, OSError):
        if not entry.sha256 or recording_digest(Path(entry.path)) == entry.sha256:
            return
    raise InputError(
        f"{entry.path}: is missing or has changed since its cohort was checked. Restore it, and run again. "
        "For public data, delete the folder `verified` in the data folder, and it is fetched again."
    )
