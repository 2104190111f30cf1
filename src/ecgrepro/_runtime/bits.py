"""Counting bits, in plain Python or in a kernel."""

from typing import Any


def popcount(word: Any) -> int:
    """Return the number of set bits. In a kernel, this compiles to one instruction."""
    return int(word).bit_count()
