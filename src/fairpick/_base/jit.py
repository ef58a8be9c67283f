"""How kernels are compiled. Importing this loads Numba, so tiny inputs never reach it.

Numba's cache does not notice a change to a callee in another file. A kernel therefore calls only
helpers of its own folder, and its cache is named after the modules that it imports from there,
and after the parameters that those name, whose values are compiled in.

Some of Numba's private methods are wrapped here. Each is left as it is if Numba has changed it.
"""

import contextlib
import functools
import gc
import hashlib
import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fairpick._base import parameters, structs
from fairpick._base.compile_time import compile_clock
from fairpick._base.pipeline import HelperCompiler, remember_operators

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_FOLDERS: list[str] = []  # that hold a kernel's cache
UNCACHED: list[Callable[..., Any]] = []
BEFORE_COMPILING: list[
    Callable[[], None]
] = []  # each is called once, when a kernel is next compiled


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, on first use, and cache it on disk."""
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename))
    try:
        dispatcher = numba.njit(**_OPTIONS, **options, cache=True)(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        UNCACHED.append(function)
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))
    _FOLDERS.append(dispatcher.stats.cache_path)
    _make_forgiving(getattr(dispatcher, "_cache", None))
    return cast(Function, dispatcher)


def _has_method(owner: Any, name: str, *arguments: str) -> bool:
    method = getattr(owner, name, None)
    return callable(method) and tuple(inspect.signature(method).parameters) == arguments


def _make_forgiving(cache: Any) -> None:
    """Have a full disk or a spoilt file cost only a compilation."""
    if not (
        _has_method(cache, "load_overload", "sig", "target_context")
        and _has_method(cache, "save_overload", "sig", "data")
        and _has_method(cache, "flush")
    ):
        return
    plain_load, plain_save = cache.load_overload, cache.save_overload

    def load(sig: Any, target_context: Any) -> Any:
        try:
            with compile_clock.loading():
                found = plain_load(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                cache.flush()
            return None
        # Two first runs can each save another signature under the same file name.
        is_another = hasattr(found, "signature") and found.signature.args != tuple(sig)
        return None if is_another else found

    def save(sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            plain_save(sig, data)

    cache.load_overload, cache.save_overload = load, save


def helper(function: Function, **options: Any) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    Without Numba's runtime it does no reference counting on the arrays that it is passed, which
    would otherwise cost more than a short function's own work.
    """
    quick = {"no_cpython_wrapper": True, "_nrt": False, "pipeline_class": HelperCompiler}
    dispatcher = numba.njit(**_OPTIONS, **quick, **options)(function)
    if _has_method(dispatcher, "get_call_template", "args", "kws"):
        template = dispatcher.get_call_template
        # Or it would be compiled again for each constant that it is called with.
        dispatcher.get_call_template = lambda args, kws: template(
            tuple(map(numba.types.unliteral, args)), kws
        )
    return cast(Function, dispatcher)


def vector_helper(function: Function) -> Function:
    """As `helper`, with leave to reorder floating-point sums so that they can be vectorised."""
    return helper(function, fastmath={"reassoc", "contract", "nsz", "nnan"})


def cache_folder() -> str:
    """Return the folder under which the kernels that have been imported are cached."""
    return os.path.commonpath(_FOLDERS)


def start_runtime() -> None:
    """Do now the setting up that Numba otherwise does on the first call of any kernel."""
    with contextlib.suppress(AttributeError):
        numba.core.registry.cpu_target.target_context.refresh()


@functools.cache
def _fingerprint(path: Path) -> str:
    source = "".join(_sources(path, _sources(Path(structs.__file__), {})).values())
    values = [getattr(parameters, name) for name in re.findall(r"parameters\.([A-Z_]+)", source)]
    return hashlib.sha256(f"{source}{values}".encode()).hexdigest()[:8]


def _sources(path: Path, found: dict[Path, str]) -> dict[Path, str]:
    """Add the text of a module, and of those in its folder that it imports, however indirectly."""
    if path not in found and path.exists():
        found[path] = path.read_text(encoding="utf-8")
        imports = re.findall(rf"^from \S+\.{path.parent.name}\b(.*)", found[path], re.MULTILINE)
        for name in re.findall(r"\w+", " ".join(imports)):
            _sources(path.with_name(f"{name}.py"), found)
    return found


class _Listener(event.Listener):  # type: ignore[misc]
    """Times our compilations, and pauses the garbage collector, which would add an eighth to them."""

    def __init__(self) -> None:
        self._was_collecting: list[bool] = []  # Numba compiles on one thread at a time

    def on_start(self, compiling: Any) -> None:
        if _is_ours(compiling):
            self._was_collecting.append(gc.isenabled())
            gc.disable()
            compile_clock.enter()
            while BEFORE_COMPILING:
                BEFORE_COMPILING.pop()()

    def on_end(self, compiling: Any) -> None:
        if _is_ours(compiling):
            compile_clock.leave()
            if self._was_collecting.pop():
                gc.enable()


def _is_ours(compiling: Any) -> bool:
    return str(compiling.data["dispatcher"].py_func.__module__).startswith("fairpick.")


event.register("numba:compile", _Listener())
remember_operators()
