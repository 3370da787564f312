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
    def method(typing: Any, kind: Any) -> Any:
        return typing.resolve_value_type(getattr(kind.instance_class, name))

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = ("drsub", name)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            function = method(self.context, self.this)
            return function.get_call_type(
                self.context, (self.this, *arguments), keywords
            ).as_method()

    @lower_builtin(Call.key, types.BaseNamedTuple, types.VarArg(types.Any))
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = method(context.typing_context, signature.args[0])
        whole = function.get_call_type(context.typing_context, signature.args, {})
        call = context.get_function(function, whole)
        context.add_linking_libs(getattr(call, "libs", ()))
        return call(builder, values)

    return Call
