"""A result's picks and loads as frames."""

import importlib
from typing import Any

from fairpick._formats.writers.outputs import load_columns, pick_columns
from fairpick._model.errors import InputError
from fairpick._model.result import Result


def picks(result: Result, library: str) -> Any:
    return _frame(pick_columns(result) | {"candidate": result.selected}, library)


def loads(result: Result, library: str) -> Any:
    return _frame(
        load_columns(result) | {"agent": list(result._instance.agents), "load": result._loads},
        library,
    )


def _frame(columns: dict[str, Any], library: str) -> Any:
    if library not in ("polars", "pandas"):
        raise InputError(f'library must be "polars" or "pandas", not {library!r}.')
    try:
        frames = importlib.import_module(library)
    except ImportError:
        raise InputError("pandas is not installed. Run: pip install pandas") from None
    return (
        frames.DataFrame(columns, strict=False)
        if library == "polars"
        else frames.DataFrame(columns)
    )
