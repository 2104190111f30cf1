"""Keeps a released name importable from the module that it has left."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def moved(module: str, **homes: str) -> Callable[[str], Any]:
    """A module's `__getattr__`. A home is 'package.module', or 'package.module:new_name'."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = homes[name].partition(":")
        return getattr(import_module(f"ecgrepro.{home}"), new_name or name)

    return find
