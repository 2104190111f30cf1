"""Progress of long work, on standard error."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Iterable[Item], name: str, unit: str, count: int | None = None) -> Iterable[Item]:
    """Wrap items in a progress bar. It appears after 10 s and updates rarely, since parallel jobs share a terminal."""
    return tqdm(items, name, count, unit=unit, mininterval=10, delay=10)
