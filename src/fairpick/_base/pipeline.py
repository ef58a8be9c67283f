"""Numba's compiler, less the work that our kernels have no use for.

A helper's code is linked into each kernel that calls it, and is turned into machine code there.
Numba would make machine code for the helper by itself too, which nothing ever runs.

Numba also works out the type of an operator afresh at each use, by asking dozens of templates. While
one of our kernels is compiled, the answers for numbers and arrays are remembered.

This rests on private methods of Numba. Where it has changed them, it does all of its work.
"""

import inspect
from typing import Any

from numba.core import codegen, compiler, cpu, types

from fairpick._base.compile_time import compile_clock

_IS_KNOWN = hasattr(cpu.CPUContext, "get_executable") and hasattr(
    codegen.JITCodeLibrary, "_finalize_final_module"
)


class _Unassembled(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A library that can only be linked into others."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    """Compiles a function as far as LLVM's intermediate form."""

    def compile_extra(self, function: Any) -> Any:
        if _IS_KNOWN:
            context = self.state.targetctx = self.state.targetctx.subtarget()
            self.state.library = _Unassembled(context.codegen(), function.__qualname__)
            context.get_executable = _no_executable
        return super().compile_extra(function)


def _no_executable(*_: Any) -> Any:
    """Return a helper's entry point. Numba never calls it, but wants a distinct built-in as a key."""
    return object().__sizeof__


def remember_operators() -> None:
    """Have Numba type each operator once for the same arguments, when it compiles our kernels."""
    plain = types.Function.get_call_type
    if tuple(inspect.signature(plain).parameters) != ("self", "context", "args", "kws"):
        return
    known: dict[Any, tuple[Any, Any]] = {}  # each entry holds its function, so that no id is reused

    def get_call_type(self: Any, context: Any, args: Any, kws: Any) -> Any:
        if kws or not compile_clock.is_compiling or not _is_operator(self, args):
            return plain(self, context, args, kws)
        if (key := (id(self), *args)) not in known:
            known[key] = self, plain(self, context, args, kws)
        return known[key][1]

    types.Function.get_call_type = get_call_type  # type: ignore[method-assign]


def _is_operator(function: Any, args: Any) -> bool:
    key = getattr(function, "typing_key", None)
    simple = types.Number, types.Boolean, types.Array, types.Tuple, types.UniTuple  # type: ignore[attr-defined]
    is_pure = getattr(key, "__module__", "") == "_operator" or key in (bool, len, range)
    return is_pure and all(isinstance(each, simple) for each in args)
