"""A digest of the library code that a step imports.

Snakemake reruns a job when its script changes, but not when a module that the script imports
does. As a parameter, this digest makes it rerun exactly the steps that a change can reach.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_SOURCE = Path(__file__).resolve().parents[2]
# Files that are as much a module's code as its text is.
_DATA = {"ecgrepro/signal/network.py": "ecgrepro/signal/networks/*.json"}
# Found by pattern, since parsing whole files would add half a second to every run.
_IMPORT = re.compile(r"(?:\bfrom (\S+) +)?\bimport +(?:\(([^)]*)\)|(.*))")


@cache
def code_digest(script: Path, *modules: str) -> str:
    """Of all that `script` imports from ecgrepro, directly or not, and of `modules` that it loads by name."""
    files = reached_files(script, *modules)
    files |= {data for module, pattern in _DATA.items() if _SOURCE / module in files for data in _SOURCE.glob(pattern)}
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:12]


def reached_files(script: Path, *modules: str) -> set[Path]:
    seen: set[Path] = set()
    todo = [*_imports(script), *modules]
    while todo:
        if (path := _file_of(todo.pop())) and path not in seen:
            seen.add(path)
            todo += _imports(path)
    return seen


@cache
def _file_of(module: str) -> Path | None:
    stem = _SOURCE.joinpath(*module.split("."))
    return next(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")), None)


@cache
def _imports(path: Path) -> list[str]:
    names: list[str] = []
    for package, wrapped, plain in _IMPORT.findall(path.read_text(encoding="utf-8")):
        listed = re.findall(r"[\w.]+", wrapped or plain)
        names += [package, *(f"{package}.{name}" for name in listed)] if package else listed
    # The top package only names the public functions, lazily.
    return [name for name in names if name.startswith("ecgrepro.")]
