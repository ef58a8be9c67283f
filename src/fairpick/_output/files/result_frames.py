"""A result's picks and loads, and a curve's points, as frames."""

import importlib
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.answer import Answer
from fairpick._output.files.outputs import burden_columns, load_columns, pick_columns

_NUMBER = re.compile(r"-?((0|[1-9][0-9]{0,14})(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


def picks(result: Answer, library: str) -> Any:
    columns, instance = pick_columns(result), result.instance
    ids = list(map(str, instance.candidates))
    for name, cells in (instance.side_data.candidate_table or {}).items():
        if name in columns and list(cells) != ids and (kind := _number_type(cells)):
            columns[name] = [
                kind(cell) if cell and cell.strip() else None for cell in columns[name]
            ]
    return _frame(columns | {"candidate": result.selected}, library)


def _number_type(cells: Iterable[Any]) -> type | None:
    """Return int or float for a column of numbers as text. A leading zero or 16 digits make a code."""
    given = [cell for cell in cells if cell is not None]
    if not all(isinstance(cell, str) for cell in given):
        return None
    texts = [cell.strip() for cell in given if cell.strip()]
    if not texts or not all(map(_NUMBER.fullmatch, texts)):
        return None
    return int if all(text.lstrip("-").isdigit() for text in texts) else float


def loads(result: Answer, library: str) -> Any:
    columns = load_columns(result) | {"agent": list(result.instance.agents)}
    numbers = {name: np.array(cells, float) for name, cells in burden_columns(result).items()}
    return _frame(columns | numbers, library)


def points(rows: list[dict[str, Any]], library: str) -> Any:
    return _frame({name: [row[name] for row in rows] for name in rows[0]}, library)


def _frame(columns: dict[str, Any], library: str) -> Any:
    if library not in ("polars", "pandas"):
        raise InputError(f'library must be "polars" or "pandas", not {library!r}.')
    try:
        frames = importlib.import_module(library)
    except ImportError:
        raise InputError("pandas is not installed. Run: pip install pandas") from None
    return (
        frames.DataFrame(columns, strict=False, nan_to_null=True)
        if library == "polars"
        else frames.DataFrame(columns)
    )
