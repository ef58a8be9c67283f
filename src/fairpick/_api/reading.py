"""`fairpick.read`, and what the other functions accept in place of an instance."""

import os
from collections.abc import Mapping
from typing import Any

from fairpick._formats.options import ReadOptions
from fairpick._formats.sources import is_frame, read_source
from fairpick._model.errors import InputError
from fairpick._model.instance import Instance


def read(
    source: Any,
    *,
    agent_col: str | None = None,
    candidate_col: str | None = None,
    amount: str | None = None,
    where: str | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read an instance from a file or a frame.

    Parameters
    ----------
    source
        The path of a CSV table of pairs or of a SciPy ``.npz`` matrix, ``"-"`` for standard
        input, or a pandas, Polars or Arrow frame of pairs.
    agent_col, candidate_col
        The columns of ids. Default: those named ``agent`` and ``candidate``.
    amount
        A column, or one SQL expression over columns. Default: the column ``amount``, else 1.
    where
        An expression that picks the rows to keep.
    repeats
        ``sum``, ``max`` or ``last``: what counts where a pair is given with differing amounts.
    decimal
        ``"."`` or ``","``: the decimal mark, where a number such as ``1,234`` leaves it open.
    """
    options = ReadOptions(agent_col, candidate_col, amount, where, repeats, decimal)
    return read_source(source, options)


def is_source(data: Any) -> bool:
    """Whether this is something for `read`."""
    return isinstance(data, str | os.PathLike) or is_frame(data)


def as_instance(data: Any) -> Instance:
    """Return the instance that an argument stands for."""
    if isinstance(data, Instance):
        return data
    if isinstance(data, Mapping):
        return Instance.from_mapping(data)
    if is_source(data):
        return read(data)
    if not hasattr(data, "shape") and not isinstance(data, list | tuple):
        raise InputError(
            f"Expected an Instance, a mapping or a matrix, got a {type(data).__name__}."
        )
    return Instance.from_matrix(data)
