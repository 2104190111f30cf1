import numpy as np

from ecgrepro._runtime.bits import WORDS, load_bitset, popcount, store_bitset
from ecgrepro._runtime.compiler import dispatcher


def combine(table):
    both = load_bitset(table, 0) & load_bitset(table, 1)
    store_bitset(table, 2, both ^ load_bitset(table, 2))
    return popcount(both)


def test_bitsets_act_as_arrays_of_words_in_python_and_compiled():
    a, b, c = rows = np.random.default_rng(0).integers(2**64, size=(3, WORDS), dtype=np.uint64)
    for function in (combine, dispatcher(combine)):
        table = rows.flatten()
        assert function(table) == np.unpackbits((a & b).view(np.uint8)).sum()
        assert table.tolist() == [*a, *b, *(a & b ^ c)]
