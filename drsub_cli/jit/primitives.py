"""Functions that mean one thing in Python, and something faster in machine code."""

from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, overload, type_callable
from numpy.typing import NDArray

T = TypeVar("T")
INLINE = {"forceinline": True}


def unsigned(number: int) -> int:
    """Wrap to 64 unsigned bits. As an index, this spares compiled code a test for negatives."""
    return int(number) & 0xFFFF_FFFF_FFFF_FFFF


def is_number(thing: object) -> bool:
    """Machine code need not ask, as arithmetic on anything else does not compile."""
    return isinstance(thing, Real | np.bool_)


def borrowed(thing: T) -> T:
    """Return `thing`, which the caller must keep alive, with no counts of references to its arrays.

    numba updates those counts around each call that may raise, which costs twenty times a gain.
    """
    return thing


def counter() -> NDArray[np.int64]:
    """Return [0]. In machine code it can stay in a register, but must not outlive the caller."""
    return np.zeros(1, np.int64)


@lower_builtin(counter)
def _on_the_stack(context: Any, builder: Any, signature: Any, _: Any) -> Any:
    one, eight = (context.get_constant(types.intp, number) for number in (1, 8))
    data = cgutils.alloca_once_value(builder, context.get_constant(types.int64, 0))
    array = context.make_array(signature.return_type)(context, builder)
    context.populate_array(
        array, data=data, shape=[one], strides=[eight], itemsize=eight, meminfo=None
    )
    return array._getvalue()


@intrinsic
def _borrow(_: Any, kind: Any) -> Any:
    def strip(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        if isinstance(kind, types.BaseTuple):
            for index, member in enumerate(kind):
                part = strip(context, builder, member, builder.extract_value(value, index))
                value = builder.insert_value(value, part, index)
        else:
            context.nrt.incref(builder, kind, value)
        return value

    return kind(kind), lambda context, builder, _, values: strip(context, builder, kind, *values)


overload(unsigned, jit_options=INLINE)(lambda number: lambda number: np.uint64(number))
overload(is_number, jit_options=INLINE)(lambda thing: lambda thing: True)
overload(borrowed, jit_options=INLINE)(lambda thing: lambda thing: _borrow(thing))
type_callable(counter)(lambda _: lambda: types.int64[::1])
