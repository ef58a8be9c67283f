"""Named arrays and lists, compressed for the page. `assets/explorer/data.js` unpacks them."""

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Matrix

_WHOLE_TYPES = ("<u1", "<u2", "<i4")
_STEPS_A_DEGREE, _UNKNOWN = 1e5, 1e4  # a step is about a metre


class Degrees(NamedTuple):
    """Coordinates. They are rounded, and stored as the steps from each to the next."""

    values: Floats


def pack(fields: Mapping[str, Any]) -> str:
    """Return Base64 of the deflated form of a line of JSON, followed by the arrays' bytes.

    An array takes the narrowest type that holds it exactly. All its items' first bytes come first,
    then their second bytes, and so on, which compresses better.
    """
    others, arrays, chunks = {}, [], []
    for name, field in fields.items():
        if is_degrees := isinstance(field, Degrees):
            steps = np.rint(np.nan_to_num(field.values, nan=_UNKNOWN) * _STEPS_A_DEGREE)
            field = np.diff(steps, prepend=0)
        if isinstance(field, np.ndarray):
            narrow = _narrowest(field)
            arrays.append([name, narrow.dtype.name, len(narrow), is_degrees])
            chunks.append(narrow.view(np.uint8).reshape(-1, narrow.itemsize).T.tobytes())
        else:
            others[name] = field
    head = json.dumps([others, arrays], separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(b"".join([head.encode(), b"\n", *chunks]))).decode()


def matrix_fields(name: str, matrix: Matrix) -> dict[str, Any]:
    """Return a sparse matrix as the script's `matrixOf` reads it."""
    rows = sparse.csr_array(matrix)
    return {
        f"{name}Lengths": np.diff(rows.indptr),
        f"{name}Columns": rows.indices,
        f"{name}Values": rows.data,
    }


def fitting(fields: Callable[[int], Mapping[str, Any]], most: int, room: float) -> tuple[int, str]:
    """Return a count, `most` if possible, whose fields pack into so many characters, and their text."""
    while len(text := pack(fields(most))) > room and most:
        most = int(most * 0.9 * max(room, 0) / len(text))
    return most, text


def _narrowest(array: Any) -> Any:
    for kind in _WHOLE_TYPES:
        limits = np.iinfo(kind)
        if limits.min <= array.min(initial=0) and array.max(initial=0) <= limits.max:
            narrow = array.astype(kind)
            return narrow if (narrow == array).all() else array.astype("<f8")
    return array.astype("<f8")
