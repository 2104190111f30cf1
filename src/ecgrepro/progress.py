"""Progress of long work, on standard error."""

from collections.abc import Collection, Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Collection[Item], name: str, unit: str) -> Iterable[Item]:
    """Silent for short work, and sparing after that, since parallel jobs share one terminal."""
    return tqdm(items, name, unit=unit, mininterval=10, delay=10)
