"""Compiles the kernels that other kernels call as parts of their caller.

With `numba.njit`, every function is optimised and turned into machine code together with all that it
calls, and again for each width of its arguments: minutes, for a search made of small functions. Here a
part is only translated, once, and the entry point that links it optimises the whole.

This leans on numba's compiler classes, which is why the project pins numba's minor version.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.cpython import slicing
from numba.extending import lower_builtin


class _Part(JITCodeLibrary):  # type: ignore[misc]
    attribute: str

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add(self.attribute)
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> list[Any]:
        return [self, *dict.fromkeys(self._linking_libraries)]


def register_part(function: Callable[..., Any], options: dict[str, Any], inline: bool) -> None:
    """Makes a plain function callable from compiled code."""

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, {**options, "nopython": True, "no_cpython_wrapper": True})
        flags.no_compile = True
        part = _Part(target.codegen(), function.__name__)
        part.attribute = "alwaysinline" if inline else "noinline"
        with _without_negative_indexes():
            return compiler.compile_extra(
                cpu_target.typing_context, target, function, arguments, None, flags, {}, part
            )

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return translated(tuple(map(_widened, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(signature.args)
        context.add_linking_libs(result.library.with_callees())
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)


@contextmanager
def _without_negative_indexes() -> Iterator[None]:
    """numba has no option for it, and allowing for them takes three instructions at every access."""
    usual, slicing.fix_index = slicing.fix_index, lambda builder, index, size: index
    try:
        yield
    finally:
        slicing.fix_index = usual


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64
    return types.float64 if isinstance(kind, types.Float) else types.unliteral(kind)
