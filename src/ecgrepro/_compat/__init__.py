"""Keeps every released module and name importable from its old place.

`table` says where each one now lives. Functions that nothing else calls any more are in this package's other modules.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from types import ModuleType
from typing import Any, TypeVar

from ecgrepro._compat.table import MOVED

Class = TypeVar("Class", bound=type)
_RENAMED_FIELDS = {
    "spared": "settings_for_predicting",
    "first_format": "settings_of_format_1",
    "further": "cohorts_without_tables",
    "departures": "features_for_departures",
}
_LEFT_BY_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}


def moved(module: str, **homes: str) -> Callable[[str], Any]:
    """Return a module's `__getattr__`, which finds each name at its home: 'package.module', with any ':new_name'."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = homes[name].partition(":")
        return attrgetter(new_name or name)(import_module(f"ecgrepro.{home}"))

    return find


def with_released_fields(study_class: Class) -> Class:
    """Let `Study` take and give its fields under their released names."""
    initialise = study_class.__init__  # type: ignore[misc]

    @wraps(initialise)
    def renaming(self: Any, *values: Any, **named: Any) -> None:
        initialise(self, *values, **{_RENAMED_FIELDS.get(name, name): value for name, value in named.items()})

    def find(self: Any, name: str) -> Any:
        if name in _RENAMED_FIELDS:
            return getattr(self, _RENAMED_FIELDS[name])
        if name in ("steps", "sources", "scoring", "premises", "rule"):
            return getattr(import_module("ecgrepro._compat.shims"), f"{name}_of")(self)
        raise AttributeError(f"a study has no attribute {name!r}")

    study_class.__init__, study_class.__getattr__ = renaming, find  # type: ignore[misc, attr-defined]
    return study_class


def with_released_methods(findings_class: Class) -> Class:
    """Let `Findings` be filled by hand, as it was before the runner filled it."""

    def find(self: Any, name: str) -> Any:
        if name not in ("add", "add_measure", "add_estimate", "set_chance"):
            raise AttributeError(f"findings have no attribute {name!r}")
        return partial(getattr(import_module("ecgrepro._compat.learners"), name), self)

    findings_class.__getattr__ = find  # type: ignore[attr-defined]
    return findings_class


def serve_moved_modules() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    """Answers the import of a module that has moved, or that names have left."""

    def find_spec(self, name: str, path: Sequence[str] | None = None, _target: object = None) -> ModuleSpec | None:
        package, _, place = name.partition(".")
        if package != "ecgrepro":
            return None
        if place in MOVED:
            return ModuleSpec(name, _Loader(place))
        if place in _LEFT_BY_NAMES and (spec := PathFinder.find_spec(name, path)):
            # The module's own loader still runs it; it only starts with a `__getattr__`.
            spec.loader.create_module = lambda _: _with_moved_names(place)  # type: ignore[method-assign, union-attr]
            return spec
        return None


class _Loader(Loader):
    """A module that moved whole is its new self. One that lost names on the way gets a stand-in, which finds them."""

    def __init__(self, place: str) -> None:
        self.place = place

    def create_module(self, _spec: ModuleSpec) -> ModuleType:
        return _with_moved_names(self.place)

    def exec_module(self, old: ModuleType) -> None:
        new = import_module(f"ecgrepro.{MOVED[self.place]}")
        if self.place not in _LEFT_BY_NAMES:
            sys.modules[old.__name__] = new
            return
        elsewhere = _homes_from(self.place)
        vars(old).update({name: value for name, value in vars(new).items() if name[0] != "_" and name not in elsewhere})


def _with_moved_names(place: str) -> ModuleType:
    module = ModuleType(f"ecgrepro.{place}")
    vars(module)["__getattr__"] = moved(module.__name__, **_homes_from(place))
    return module


def _homes_from(place: str) -> dict[str, str]:
    return {old.partition(":")[2]: new for old, new in MOVED.items() if old.startswith(f"{place}:")}
