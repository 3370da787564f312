"""Let compiled code call the methods of a NamedTuple.

Unlike a jitclass or a function passed as an argument, a NamedTuple picks the code by its type, and
so can be cached. numba's `overload_method` would fix one signature for each name, or else need a
wrapper for each call, which takes half as long again to compile.
"""

from functools import cache
from types import FunctionType
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import infer_getattr, lower_builtin

from drsub_cli.jit.frozen import FROZEN


@infer_getattr
class _Methods(AttributeTemplate):  # type: ignore[misc]
    key = types.BaseNamedTuple

    def generic_resolve(self, kind: Any, name: str) -> Any:
        is_frozen = kind.instance_class.__module__.startswith(FROZEN)
        if is_frozen and isinstance(getattr(kind.instance_class, name, None), FunctionType):
            return types.BoundFunction(_call_of(name), kind)
        return None


@cache
def _call_of(name: str) -> type:
    class Call(AbstractTemplate):  # type: ignore[misc]
        key = ("drsub", name)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            given = self.this, *arguments
            return _typed(self.context, name, given, **keywords)[1].as_method()

    @lower_builtin(Call.key, types.BaseNamedTuple, types.VarArg(types.Any))
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        call = context.get_function(*_typed(context.typing_context, name, signature.args))
        context.add_linking_libs(getattr(call, "libs", ()))
        return call(builder, values)

    return Call


@cache
def _typed(typing: Any, name: str, given: tuple[Any, ...], /, **keywords: Any) -> tuple[Any, Any]:
    """Compile a method for these types, and return its own type and its signature.

    Without the cache, numba would compile it once for kernels and again for their helpers.
    """
    function = typing.resolve_value_type(getattr(given[0].instance_class, name))
    return function, function.get_call_type(typing, given, keywords)
