"""Finding the files of a user's method, so that it reruns when one changes."""

import hashlib
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.pipeline.code_digest import _imports


def source_file(source: str) -> Path:
    """Return the file that `source` names: a path that ends in .py, or a module in the working folder."""
    paths = [Path(source)] if source.endswith(".py") else _module_files(Path(), source)
    if not (found := next(filter(Path.is_file, paths), None)):
        raise InputError(f"own_methods: there is no file {paths[0]}")
    return found


def source_digest(source: str) -> str:
    """Return a digest of the method's file, and of the modules that it imports from its own or the working folder."""
    seen, todo = set(), [source_file(source)]
    while todo:
        if (path := todo.pop().resolve()).is_file() and path not in seen:
            seen.add(path)
            for name in _imports(path):
                level = len(name) - len(name.lstrip("."))
                folders = path.parents[:level] if level else (Path(), source_file(source).parent)
                todo += [file for folder in folders for file in _module_files(folder, name)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(seen))).hexdigest()[:12]


def _module_files(folder: Path, module: str) -> list[Path]:
    stem = folder.joinpath(*module.split("."))
    return [Path(f"{stem}.py"), stem / "__init__.py"]
