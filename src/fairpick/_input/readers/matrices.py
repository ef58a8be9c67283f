"""SciPy's .npz files, and Matrix Market."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, quote
from fairpick._base.messages import with_flags
from fairpick._input.burdens import has_levels
from fairpick._input.content import Content
from fairpick._input.tables.encodings import as_utf8
from fairpick._model import building
from fairpick._model.pairs import check_size
from fairpick._study.data import DataOptions

T = TypeVar("T")

_NUMBER = r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?|(?i:inf|infinity|nan))"
_MALFORMED = (
    ValueError,
    KeyError,
    TypeError,
    EOFError,
    NotImplementedError,
    AttributeError,
    OSError,
)


def read_npz(content: Content, options: DataOptions) -> building.Parts:
    source = content.file
    try:
        with source if isinstance(source, io.BytesIO) else source.open("rb") as file:
            with np.load(file) as arrays:
                _named(content, check_size, (*arrays["shape"].tolist(), 1)[:2])
            file.seek(0)
            matrix = sparse.load_npz(file)
        if hasattr(matrix, "check_format"):  # SciPy's own loops trust the indices
            matrix.check_format(full_check=True)
    except InputError:
        raise
    except (*_MALFORMED, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{content.name} does not hold a sound SciPy sparse matrix. Write it with "
            "scipy.sparse.save_npz, with a row per agent."
        ) from None
    return _named(content, building.from_matrix, matrix, copy=False, levels=has_levels(options))


def read_matrix_market(content: Content, options: DataOptions) -> building.Parts:
    """A symmetric file stores half of its matrix, and a pattern file no amounts: those are 1."""
    from scipy.io import mminfo, mmread

    data = as_utf8(content.data, content.name)[0].strip() + b"\n"
    try:
        rows, columns, entries, layout, field, symmetry = mminfo(io.BytesIO(data))
        _named(content, check_size, (rows, columns), entries)
        if entries > 2 * len(data):
            raise ValueError(f"it announces {entries:,} entries, more than it can hold")
        data, count = _checked_numbers(data, content.name, layout, field)
        if layout == "array" and symmetry != "general":
            entries = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        if count < entries:
            raise ValueError(f"it announces {entries:,} entries, but is cut short after {count:,}")
        matrix = mmread(io.BytesIO(data), spmatrix=False)
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(
            f"{content.name} is not a sound Matrix Market file: {str(error).rstrip('.')}. Correct "
            "it."
        ) from None
    return _named(content, building.from_matrix, matrix, copy=False, levels=has_levels(options))


def _checked_numbers(data: bytes, name: str, layout: str, field: str) -> tuple[bytes, int]:
    """Return the file and its lines of entries. SciPy would drop what it cannot parse of a number."""
    import polars as pl  # its regular expressions are many times quicker than Python's

    header = re.match(rb"(?:\s*+%.*+)*+\s*+.*+\n?", data)
    assert header is not None
    words = ["[0-9]+"] * 2 * (layout == "coordinate")
    words += [_NUMBER] * {"pattern": 0, "complex": 2}.get(field, 1)
    line = "[ \t]*(?:" + "[ \t]+".join(words) + ")?[ \t]*(?:%.*)?"
    body = data[header.end() :]
    if not pl.Series([body]).cast(pl.String).str.contains(f"^(?:{line}\n)*$")[0]:
        lines = pl.Series(body.decode().split("\n"))
        at = (~lines.str.contains(f"^{line}$")).arg_true()[0]
        number = header[0].count(b"\n") + at + 1
        raise InputError(
            f"{name}, line {number}: expected {len(words)} plain numbers, with a point as the "
            f"decimal mark, got {quote(lines[at])}. Correct it."
        )
    banner = re.sub(rb"(?i)\A(.*?)(unsigned-)?integer", rb"\1real", header[0])
    return banner + body.translate(bytes.maketrans(b"dD", b"ee")), body.count(b"\n")


def _named(content: Content, function: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
    """Call a function that knows no file, and put the file's name before its complaint."""
    try:
        return function(*arguments, **keywords)
    except InputError as error:
        raise InputError(f"{content.name}: {with_flags(error)}") from None
