"""A result's picks and loads, and a curve's points, as frames."""

import importlib
from typing import Any

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.answer import Answer
from fairpick._output.files.outputs import burden_columns, load_columns, pick_columns


def picks(result: Answer, library: str) -> Any:
    return _frame(pick_columns(result) | {"candidate": result.selected}, library)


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
