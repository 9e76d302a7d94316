"""Let one kernel advance either a single sample or several at once.

An array of shape (n,) holds one sample, and ``load`` gives a float from it. An array of shape (n, WIDTH)
holds a batch, and ``load`` gives a row of it as one short vector, on which arithmetic acts lane by lane.
In single precision a row has twice as many. LLVM maps such vectors onto whatever the processor has. The
functions here work only inside kernels.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import kernel

WIDTH = 8
Value = Any  # a float, or a vector of them

# For loops that allocate nothing: no reference counts, and multiply-adds may fuse.
hot = kernel(_nrt=False, fastmath={"contract"})
shared = kernel(_nrt=False, fastmath={"contract"}, shared=True)
inlined = kernel(_nrt=False, fastmath={"contract"}, forceinline=True)


def zeros(count: int, width: int) -> Floats:
    """An array for one sample, or for a batch with each row on one cache line."""
    return np.zeros(count) if width == 1 else aligned((count, width), np.float64, np.zeros)


def aligned(shape: tuple[int, ...], kind: Any, make: Callable[..., Floats] = np.empty) -> Floats:
    """An array that starts on a cache line."""
    size, item = math.prod(shape), np.dtype(kind).itemsize
    memory = make(size + 8 * WIDTH // item, kind)
    start = -memory.ctypes.data % (8 * WIDTH) // item
    return memory[start : start + size].reshape(shape)


def packed(values: Floats) -> Floats:
    """A copy laid out for the kernels."""
    copy = zeros(len(values), 1 if values.ndim == 1 else values.shape[1])
    copy[...] = values
    return copy


class Vector(types.Type):
    def __init__(self, item: Any, width: int) -> None:
        self.item, self.width = item, width
        super().__init__(name=f"Vector({item}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        item = manager.lookup(kind.item).get_value_type()
        super().__init__(manager, kind, ir.VectorType(item, kind.width))


def _widest(*kinds: Any) -> Any:
    vectors = [kind for kind in kinds if isinstance(kind, Vector)]
    numbers = [kind for kind in vectors if kind.item != types.boolean]
    return numbers[0] if numbers else Vector(types.float64, vectors[0].width) if vectors else types.float64


def _widen(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    if isinstance(kind, Vector):
        return value
    value = context.cast(builder, value, kind, getattr(wanted, "item", wanted))
    if not isinstance(wanted, Vector):
        return value
    blank = ir.Constant(context.get_value_type(wanted), None)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, blank, ir.Constant(ir.VectorType(ir.IntType(32), wanted.width), None)
    )


def _define(operations: list[Any], emit: Callable[..., Any], item: Any = None) -> None:
    def typer(left, right):  # type: ignore[no-untyped-def]
        kind = _widest(left, right)
        return Vector(item or kind.item, kind.width) if isinstance(kind, Vector) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = _widest(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, value, kind, wanted) for value, kind in pairs))

    for operation in operations:
        type_callable(operation)(lambda _: typer)
        for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            lower_builtin(operation, *kinds)(lower)


_FUSE = ("contract",)
_define([operator.add, operator.iadd], lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_define([operator.sub, operator.isub], lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_define([operator.mul, operator.imul], lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_define([operator.truediv], lambda builder, a, b: builder.fdiv(a, b))
_define([operator.gt], lambda builder, a, b: builder.fcmp_ordered(">", a, b), types.boolean)


def _item(array: Any) -> Any:
    return array.dtype if array.ndim == 1 else Vector(array.dtype, WIDTH * 64 // array.dtype.bitwidth)


def _address(context: Any, builder: Any, signature: Any, values: Any, item: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, item.as_pointer()), [index], inbounds=True)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """``array[index]``, without the test for a negative index."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, context.get_value_type(_item(array)))
        return builder.load(address, align=array.dtype.bitwidth // 8)

    return (_item(array)(array, index), emit) if array.layout == "C" else None


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the memory of ``array[index]`` ahead of its use. The index may lie outside the array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        address = builder.gep(data, [context.cast(builder, values[1], index, types.intp)])
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [builder.bitcast(address, cgutils.voidptr_t), word(0), word(3), word(1)])

    return types.void(array, index), emit


def _loader(width: int) -> Any:
    @intrinsic
    def load_several(_: Any, array: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            stored = ir.VectorType(context.get_value_type(array.dtype), width)
            address = _address(context, builder, signature, values, stored)
            vector = builder.load(address, align=array.dtype.bitwidth // 8)
            return builder.fpext(vector, context.get_value_type(signature.return_type))

        return (Vector(types.float64, width)(array, index), emit) if array.layout == "C" else None

    return load_several


load_pair, load_four = _loader(2), _loader(4)
"""The ``index``-th group of two or four values, as one vector in double precision."""


def shuffler(*lanes: int) -> Any:
    """A function that makes a vector of these lanes of another."""

    @intrinsic
    def shuffle(_: Any, vector: Any) -> Any:
        order = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
        kind = Vector(types.float64, len(lanes))
        return kind(vector), lambda _, builder, __, values: builder.shuffle_vector(*values, *values, order)

    return shuffle


twice = shuffler(0, 1, 0, 1)


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of ``load``, ``load_pair`` or ``load_four``. A float fills every lane."""
    item, size = value if isinstance(value, Vector) else _item(array), array.dtype.bitwidth // 8
    if getattr(item, "item", item) != array.dtype:
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        widened = _widen(context, builder, values[2], value, item)
        builder.store(widened, _address(context, builder, signature, values, widened.type), align=size)

    return (types.void(array, index, value), emit) if array.layout == "C" and array.mutable else None


@intrinsic
def zero_like(_: Any, array: Any) -> Any:
    """Zero, as the type that ``load`` gives."""
    return _item(array)(array), lambda context, *_: context.get_constant_null(_item(array))


@intrinsic
def choose(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    kind = _widest(condition, if_true, if_false)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = (_widen(context, builder, values[k], signature.args[k], kind) for k in (1, 2))
        return builder.select(values[0], first, second)

    return kind(condition, if_true, if_false), emit


@intrinsic
def anywhere(_: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(condition, Vector):
            return values[0]
        bits = builder.bitcast(values[0], ir.IntType(condition.width))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(condition), emit


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    name = f"llvm.sqrt.v{value.width}f64" if isinstance(value, Vector) else "llvm.sqrt.f64"

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [values[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return value(value), emit


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    return types.float64(vector, index), lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def pair(_: Any, first: Any, second: Any) -> Any:
    kind = Vector(types.float64, 2)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = _widen(context, builder, values[0], first, kind)
        return builder.insert_element(both, values[1], ir.IntType(32)(1))

    return kind(first, types.float64), emit


@inlined
def add(array: Floats, index: int, value: Value) -> None:
    store(array, index, load(array, index) + value)


@inlined
def larger(first: Value, second: Value) -> Value:
    return choose(first > second, first, second)


@inlined
def smaller(first: Value, second: Value) -> Value:
    return choose(first > second, second, first)
