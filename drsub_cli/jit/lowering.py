"""The machine code of the primitives."""

from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, overload, type_callable

from drsub_cli.jit.primitives import (
    LANES,
    RANK,
    add_scaled,
    borrowed,
    checkpoint,
    counter,
    dot,
    excess,
    is_number,
    norm,
    own_rise,
    unsigned,
)

INLINE = {"forceinline": True, "no_cfunc_wrapper": True}
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_SHORT = ir.VectorType(ir.FloatType(), RANK)
_ZEROS = ir.Constant(_VECTOR, None)


@lower_builtin(counter)
def _on_the_stack(context: Any, builder: Any, signature: Any, _: Any) -> Any:
    one, eight = (context.get_constant(types.intp, number) for number in (1, 8))
    data = cgutils.alloca_once_value(builder, context.get_constant(types.int64, 0))
    array = context.make_array(signature.return_type)(context, builder)
    context.populate_array(
        array, data=data, shape=[one], strides=[eight], itemsize=eight, meminfo=None
    )
    return array._getvalue()


@lower_builtin(borrowed, types.Any)
def _borrow(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def strip(kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        if isinstance(kind, types.BaseTuple):
            for index, member in enumerate(kind):
                part = strip(member, builder.extract_value(value, index))
                value = builder.insert_value(value, part, index)
        else:
            context.nrt.incref(builder, kind, value)
        return value

    return strip(signature.return_type, *values)


def _sum_in_lanes(function: Callable[..., float], term: Callable[[Any, Any, Any], Any]) -> None:
    """LLVM makes vector code of a sum only if it may choose the order, which ties would show."""

    @type_callable(function)
    def _(_: Any) -> Any:
        return lambda a, b: types.float64 if _is_row(a) and _is_row(b) else None

    @lower_builtin(function, types.Array, types.Array)
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        a, b = (context.make_array(kind)(context, builder, value) for kind, value in pairs)
        starts = [builder.bitcast(row.data, _VECTOR.as_pointer()) for row in (a, b)]
        total = cgutils.alloca_once_value(builder, _ZEROS)
        with cgutils.for_range(builder, builder.udiv(a.nitems, a.nitems.type(LANES))) as loop:
            parts = (builder.load(builder.gep(each, [loop.index]), align=8) for each in starts)
            builder.store(builder.fadd(builder.load(total), term(builder, *parts)), total)
        lanes, half = builder.load(total), LANES
        while half := half // 2:
            picks = (_indices(range(start, start + half)) for start in (0, half))
            lanes = builder.fadd(*(builder.shuffle_vector(lanes, lanes, each) for each in picks))
        return builder.extract_element(lanes, ir.IntType(32)(0))


def _is_row(kind: Any) -> bool:
    is_array = isinstance(kind, types.Array)
    return is_array and (kind.dtype, kind.ndim, kind.layout) == (types.float64, 1, "C")


def _indices(numbers: Sequence[int]) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(numbers)), list(numbers))


def _above(builder: Any, a: Any, b: Any) -> Any:
    difference = builder.fsub(a, b)
    return builder.select(builder.fcmp_ordered(">", difference, _ZEROS), difference, _ZEROS)


_sum_in_lanes(dot, lambda builder, a, b: builder.fmul(a, b))
_sum_in_lanes(excess, _above)
overload(unsigned, jit_options=INLINE)(lambda number: lambda number: np.uint64(number))
overload(is_number, jit_options=INLINE)(lambda thing: lambda thing: True)
type_callable(borrowed)(lambda _: lambda thing: thing)
type_callable(add_scaled)(lambda _: lambda total, factor, row: types.none)
type_callable(checkpoint)(lambda _: lambda: types.none)
lower_builtin(checkpoint)(lambda context, *_: context.get_dummy_value())
type_callable(counter)(lambda _: lambda: types.int64[::1])


@lower_builtin(add_scaled, types.float32[::1], types.float32, types.float32[::1])
def _add_scaled(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def start(place: int) -> Any:
        array = context.make_array(signature.args[place])(context, builder, values[place])
        return builder.bitcast(array.data, _SHORT.as_pointer())

    factors = builder.insert_element(_SHORT(None), values[1], ir.IntType(32)(0))
    factors = builder.shuffle_vector(factors, factors, _indices([0] * RANK))
    total, row = (builder.load(start(place), align=4) for place in (0, 2))
    builder.store(builder.fadd(total, builder.fmul(factors, row)), start(0), align=4)
    return context.get_dummy_value()


@overload(norm, jit_options=INLINE)
def _norm(row):  # type: ignore[no-untyped-def]
    def in_two_lanes(row):  # type: ignore[no-untyped-def]
        even = odd = 0.0
        for axis in range(0, RANK, 2):
            even += np.float64(row[axis]) ** 2
            odd += np.float64(row[axis + 1]) ** 2
        return np.sqrt(even + odd)

    return in_two_lanes


@overload(own_rise, jit_options=INLINE)
def _own_rise(line, a, b):  # type: ignore[no-untyped-def]
    if isinstance(getattr(line.instance_class, "rise", None), FunctionType):
        return lambda line, a, b: float(line.rise(a, b))
    return lambda line, a, b: np.nan
