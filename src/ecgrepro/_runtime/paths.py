"""Where the workflow's own files and the caches lie, and how a file is written so that it is whole or absent."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# The workflow is inside the package in a wheel, and around it in a checkout.
HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]


PathLike = str | os.PathLike[str]


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the final name only if the block succeeds."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    scratch = final.with_name(f".partial-{os.getpid()}-{final.name}")
    try:
        yield scratch
        scratch.replace(final)
    finally:
        scratch.unlink(missing_ok=True)


def ensure_cache_folder() -> None:
    """Point Numba, Snakemake and Matplotlib at a private temporary folder, if the usual one cannot be written."""
    if os.name != "posix" or _is_writable(Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))):  # noqa: PTH111
        return
    folder = Path(tempfile.gettempdir(), f"ecgrepro-cache-{os.getuid()}")
    # Cached kernels are run, so a folder that anyone else can write to will not do.
    if not _is_writable(folder) or folder.lstat().st_uid != os.getuid() or folder.lstat().st_mode & 0o077:
        folder = Path(tempfile.mkdtemp(prefix="ecgrepro-cache-"))
    os.environ["XDG_CACHE_HOME"] = str(folder)
    os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
    os.environ.setdefault("NUMBA_CACHE_DIR", str(folder / "numba"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
