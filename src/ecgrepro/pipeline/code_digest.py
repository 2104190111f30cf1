"""A digest of the library code that a step imports.

Snakemake reruns a job when its script changes, but not when a module that the script imports
does. As a parameter, this digest makes it rerun exactly the steps that a change can reach.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path

_SOURCE = Path(__file__).resolve().parents[2]
# Files that are as much a module's code as its text is.
_DATA = {"ecgrepro/signal/network.py": "ecgrepro/signal/networks/*.json"}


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
        stem = _SOURCE.joinpath(*todo.pop().split("."))
        for path in (stem.with_suffix(".py"), stem / "__init__.py"):
            # The top package only names the public functions, lazily.
            if path not in seen and stem.name != "ecgrepro" and path.is_file():
                seen.add(path)
                todo += _imports(path)
    return seen


@cache
def _imports(path: Path) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return [name for name in names if name.startswith("ecgrepro.")]
