"""A digest of the code behind a step, or behind a user's method, with the versions of the libraries that it uses.

Snakemake reruns a job when its script changes, but not when a module that the script imports
does. As a parameter, this digest makes it rerun the steps that a change can reach.
"""

import ast
import hashlib
import re
import warnings
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ecgrepro.errors import InputError

_SOURCE = Path(__file__).resolve().parents[2]
_TOP = _SOURCE / "ecgrepro/__init__.py"
# Files that a module loads by name, so that no import statement shows them.
_LOADED_BY_NAME = {
    "ecgrepro/io/formats/detect.py": "ecgrepro/io/formats/*.py",
    "ecgrepro/studies/registry.py": "ecgrepro/studies/*/study.py",
    "ecgrepro/validation/engines.py": "ecgrepro/studies/*/features.py",
    "ecgrepro/validation/single_lead.py": "ecgrepro/studies/af_termination/features.py",
    "ecgrepro/signal/network.py": "ecgrepro/signal/networks/*.json",
}
# The libraries that can change a result: the name that is imported, and the name that is installed.
_SAME_NAME = "antropy ecgdatakit matplotlib nolds numba numpy openpyxl pandas plotly pydicom pyrqa scipy wfdb".split()
_LIBRARIES = {"sklearn": "scikit-learn", "PIL": "pillow"} | {name: name for name in _SAME_NAME}
# Found by pattern, since parsing whole files would add half a second to every run.
_IMPORT = re.compile(r"^ *(?:from (\S+) +)?import +(?:\(([^)]*)\)|(.*))", re.MULTILINE)


@cache
def code_digest(script: Path, *modules: str) -> str:
    """Return a digest of all that `script` imports, directly or not, and of `modules` that it loads by name."""
    files = reached_files(script, *modules)
    imported = {name.partition(".")[0] for path in (script, *files) for name in _imports(path)}
    versions = [_version(_LIBRARIES[name]) for name in sorted(imported & _LIBRARIES.keys())]
    return hashlib.sha256(" ".join([*map(_file_digest, sorted(files)), *versions]).encode()).hexdigest()[:12]


def reached_files(script: Path, *modules: str) -> set[Path]:
    """Return every file of ecgrepro that `script` or `modules` can load."""
    seen: set[Path] = set()
    todo = [path for name in (*_imports(script), *modules) for path in _files_of(name)]
    while todo:
        if (path := todo.pop()) not in seen:
            seen.add(path)
            todo += _loaded_by(path)
    return seen


@cache
def _loaded_by(path: Path) -> list[Path]:
    pattern = _LOADED_BY_NAME.get(path.relative_to(_SOURCE).as_posix())
    packages = [".".join(folder.parts) for folder in path.relative_to(_SOURCE).parents]
    imported = [file for name in (*packages, *_imports(path)) for file in _files_of(name)]
    return [*imported, *(_SOURCE.glob(pattern) if pattern else ())]


@cache
def _files_of(module: str) -> list[Path]:
    stem = _SOURCE.joinpath(*module.split("."))
    candidates = (stem.with_suffix(".py"), stem / "__init__.py") if module.partition(".")[0] == "ecgrepro" else ()
    return [path for path in candidates if path.is_file()]


@cache
def _imports(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8", errors="replace") if path.suffix == ".py" else ""
    if path == _TOP or path.match("studies/study.py"):
        # These import only for a type checker, and load the rest by name. A rule names what its job asks for.
        text = re.sub(r"(?m)^ .*", "", text)
    names: list[str] = []
    for package, wrapped, plain in _IMPORT.findall(text):
        listed = re.findall(r"[\w.]+", wrapped or plain)
        names += [package, *(f"{package}.{name}" for name in listed)] if package else listed
    return names


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@cache
def _version(library: str) -> str:
    try:
        return f"{library}=={version(library)}"
    except PackageNotFoundError:  # under conda, only a job's own environment need have it
        return library


def source_file(source: str) -> Path:
    """Return the file that `source` names: a path that ends in .py, or a module in the working folder."""
    paths = [Path(source)] if source.endswith(".py") else _module_files(Path(), source)
    if not (found := next(filter(Path.is_file, paths), None)):
        raise InputError(f"own_methods: there is no file {paths[0]}")
    return found


def source_digest(source: str) -> str:
    """Return a digest of the method's file, and of the modules that it imports from its own or the working folder."""
    first = source_file(source)
    seen, todo = set(), [first, *(() if source.endswith(".py") else _files_run_by(Path(), source))]
    while todo:
        if (path := todo.pop().resolve()).is_file() and path not in seen:
            seen.add(path)
            for level, name in _users_imports(path):
                folders = path.parents[level - 1 : level] if level else (Path(), first.parent)
                todo += [file for folder in folders for file in _files_run_by(folder, name)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(seen))).hexdigest()[:12]


def _users_imports(path: Path) -> list[tuple[int, str]]:
    """Return the leading dots, as a count, and the name of each import. Python's parser takes any layout."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
    except (SyntaxError, ValueError):  # the job that loads the file says what is wrong with it
        return []
    names = [(0, alias.name) for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            names += [(node.level, f"{node.module or ''}.{alias.name}".lstrip(".")) for alias in node.names]
    return names


def _files_run_by(folder: Path, module: str) -> list[Path]:
    """Return the files that importing `module` from `folder` may run: its own, and those of the packages above it."""
    parts = module.split(".")
    names = [".".join(parts[:count]) for count in range(1, len(parts) + 1)]
    return [folder / "__init__.py", *(file for name in names for file in _module_files(folder, name))]


def _module_files(folder: Path, module: str) -> list[Path]:
    stem = folder.joinpath(*module.split("."))
    return [Path(f"{stem}.py"), stem / "__init__.py"]
