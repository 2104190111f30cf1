"""The machine code of the functions in `bits`. Importing this module registers it with Numba."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from ecgrepro._runtime.bits import WORDS, load_bitset, popcount, store_bitset

_VECTOR, _TABLE = ir.VectorType(ir.IntType(64), WORDS), types.uint64[::1]


class _BitsetType(types.Type):
    pass


_BITSET = _BitsetType("bitset")
register_model(_BitsetType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))

type_callable(popcount)(lambda _: lambda word: types.int64 if word in (types.uint64, _BITSET) else None)
type_callable(load_bitset)(lambda _: lambda table, row: _BITSET if table == _TABLE else None)
type_callable(store_bitset)(lambda _: lambda table, row, bitset: types.none if table == _TABLE else None)
for _operation, _name in ((operator.and_, "and_"), (operator.xor, "xor")):
    type_callable(_operation)(lambda _: lambda a, b: _BITSET if a == b == _BITSET else None)
    lower_builtin(_operation, _BITSET, _BITSET)(lambda _, builder, __, pair, name=_name: getattr(builder, name)(*pair))


@lower_builtin(popcount, types.uint64)
def _count_word(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])


@lower_builtin(popcount, _BITSET)
def _count_bitset(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    (value,) = arguments
    for name, result in (("ctpop", _VECTOR), ("vector.reduce.add", ir.IntType(64))):
        kind = ir.FunctionType(result, [_VECTOR])
        value = builder.call(builder.module.declare_intrinsic(f"llvm.{name}.v{WORDS}i64", fnty=kind), [value])
    return value


@lower_builtin(load_bitset, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


@lower_builtin(store_bitset, types.Array, types.Integer, _BITSET)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    words = context.make_array(_TABLE)(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.uint64)
    return builder.gep(builder.bitcast(words, _VECTOR.as_pointer()), [row])
