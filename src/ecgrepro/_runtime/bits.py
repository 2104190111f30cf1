"""Counting bits, and sets of 512 bits, in plain Python or in a kernel.

A bitset takes `&` and `^`. In Python it is an integer; in a kernel, it lives in the processor's vector registers.
A table of bitsets is a flat array of 64-bit words, `WORDS` to a row.
"""

from typing import Any

import numpy as np

WORDS = 8


def popcount(word: Any) -> int:
    """Return the number of set bits of a word or a bitset."""
    return int(word).bit_count()


def load_bitset(table: np.ndarray, row: Any) -> int:
    return int.from_bytes(table.reshape(-1, WORDS)[row].tobytes(), "little")


def store_bitset(table: np.ndarray, row: Any, bitset: int) -> None:
    table.reshape(-1, WORDS)[row] = np.frombuffer(bitset.to_bytes(8 * WORDS, "little"), np.uint64)
