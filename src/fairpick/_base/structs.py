"""Records of arrays that kernels take by reference.

Numba passes a named tuple by value, as seven words for each array in it. Between helpers that share
dozens of arrays, that was most of the code that it had to compile. A `Struct` is passed as one pointer,
to a table of addresses and shapes that never changes.
"""

import zlib
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate

_WORD = ir.IntType(64)


@dataclass_transform(frozen_default=True, eq_default=False)
class Struct:
    """The base of frozen dataclasses of contiguous arrays, numbers, and named tuples or structs of those."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)

    @cached_property
    def _packed(self) -> tuple[Any, Any]:
        words: list[int] = []
        return _pack(self, words), np.array(words, np.int64)

    @cached_property
    def _numba_type_(self) -> Any:
        return self._packed[0]

    @cached_property
    def _address(self) -> int:
        return int(self._packed[1].ctypes.data)


class _StructType(types.Type):  # type: ignore[misc]
    """`members` gives each field's type, and the word at which it starts."""

    def __init__(self, name: str, members: dict[str, tuple[Any, int]]) -> None:
        self.members = members
        super().__init__(
            f"{name}({', '.join(f'{key}: {each[0]}' for key, each in members.items())})"
        )

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Struct{zlib.crc32(self.name.encode())}", ()


def _pack(value: Any, words: list[int]) -> Any:
    """Append a value's words, and return its type in Numba."""
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        words += [value.ctypes.data, *value.shape]
        return _array_type(value.dtype, value.ndim)
    if not isinstance(value, Struct | tuple):
        number = np.float64(value) if isinstance(value, float) else np.int64(value)
        words.append(int(number.view(np.int64)))
        return types.float64 if isinstance(value, float) else types.int64
    record: Any = value
    names = record._fields if isinstance(value, tuple) else [each.name for each in fields(record)]
    first, members = len(words), {}
    for name in names:
        start = len(words) - first
        members[name] = _pack(getattr(value, name), words), start
    return _struct_type(type(value).__name__, tuple(members.items()))


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


@cache
def _struct_type(name: str, members: tuple[tuple[str, tuple[Any, int]], ...]) -> _StructType:
    return _StructType(name, dict(members))


class _Pointer(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, kind: _StructType, name: str) -> Any:
        return kind.members[name][0] if name in kind.members else None


def _unbox(kind: _StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _member(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> Any:
    member, start = kind.members[name]

    def word(at: int) -> Any:
        loaded = builder.load(builder.gep(pointer, [_WORD(start + at)]))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    if isinstance(member, _StructType):
        return builder.gep(pointer, [_WORD(start)])
    if not isinstance(member, types.Array):
        return builder.bitcast(word(0), context.get_value_type(member))
    array, shape = (
        context.make_array(member)(context, builder),
        [word(1 + at) for at in range(member.ndim)],
    )
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(member.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(word(0), array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


extending.register_model(_StructType)(_Pointer)
extending.infer_getattr(_Attributes)
extending.unbox(_StructType)(_unbox)
extending.lower_getattr_generic(_StructType)(_member)
