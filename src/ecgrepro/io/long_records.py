"""Opening a long recording without loading it, reading a stretch of it, and knowing it again."""

from functools import lru_cache
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.beat_times import Beats, annotation_file, read_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.interval_tables import NotBeats
from ecgrepro.io.read import RecordFile, open_entry, source_files
from ecgrepro.io.record import Record


def open_signal_or_beats(entry: Entry) -> RecordFile | Beats:
    """Return the file, whose stretches can then be read; or its beats, if it holds no signal."""
    path = Path(entry.path)
    if annotation_file(path) == path:
        return read_beats(path, entry.rate)
    try:
        return open_entry(entry)
    except InputError as no_signal:
        try:
            return read_beats(path, entry.rate)
        except NotBeats:
            raise no_signal from None


def read_stretch(source: RecordFile | Beats, start: float, end: float) -> Record | Beats:
    """Return what lies between two times in seconds, with warnings of what looks wrong in it."""
    if isinstance(source, Beats):
        return source.between(start, end)
    stop = round(end * source.fs)
    return source.read(max(0, stop - round((end - start) * source.fs)), stop)


def recording_digest(path: Path) -> str:
    """Return the SHA-256 of the files that make up a recording. Many rows of a cohort may name one large file."""
    files = [annotated] if (annotated := annotation_file(path)) else source_files(path)
    stats = [file.stat() for file in files]
    stamps = tuple((seen.st_ino, seen.st_size, seen.st_mtime_ns, seen.st_ctime_ns) for seen in stats)
    return _digest(tuple(file.resolve() for file in files), stamps)


@lru_cache
def _digest(files: tuple[Path, ...], _stamps: object) -> str:
    from ecgrepro.io.download import sha256

    return sha256(*files)
