"""Tables that name and type their own columns: Parquet, JSON Lines, and a JSON list of objects."""

import contextlib
import io
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.content import Content, refuse_topojson
from fairpick._input.tables.encodings import as_utf8, recoded
from fairpick._input.tables.sql import first_line
from fairpick._input.tables.table import Reading, Table


class _Float(str):
    """A JSON number with a fraction, as it was written."""


def load_parquet(content: Content, reading: Reading) -> Table:
    with parquet_errors(content.name):
        scan = scan_parquet(content.file).slice(*content.span)
        frame = scan.with_columns(
            pl.lit(None).alias(name) for name in scan.collect_schema() if not reading.needs(name)
        ).collect()
    frame = frame.rename({"__index_level_0__": "#1", "__null_dask_index__": "#1"}, strict=False)
    return Table.of(frame, content.name, 1 + content.span[0], from_file=True)


def scan_parquet(file: io.BytesIO | Path) -> pl.LazyFrame:
    if isinstance(file, Path) and not str(file := file.absolute()).isprintable():
        return pl.scan_parquet(file.read_bytes())  # Polars takes no path that is not Unicode
    return pl.scan_parquet(file, glob=False)


@contextlib.contextmanager
def parquet_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(
            f"{name} cannot be read as Parquet: {first_line(error)}. Write it again."
        ) from None


def load_json(content: Content, reading: Reading) -> Table:
    document, lines = parse_json(recoded(content, reading.encoding))
    if isinstance(document, dict) and document.get("type") == "FeatureCollection":
        from fairpick._input.tables.gis_layers import load_layer

        return load_layer(content, reading)
    records = document if isinstance(document, list) else [document]
    return with_lists(of_records(records, content.name, lines), records, reading)


def parse_json(content: Content) -> tuple[Any, list[int] | None]:
    """Return a JSON document, or the list of a JSON Lines file with its line numbers. Numbers stay text."""
    text = as_utf8(content.data, content.name)[0].decode()
    decoder = json.JSONDecoder(
        parse_int=str,
        parse_float=_Float,
        parse_constant=str,
        object_pairs_hook=_without_repeated_keys,
    )
    line, lines = 0, None
    try:
        document, end = (
            decoder.raw_decode(text, len(text) - len(text.lstrip())) if text.strip() else ([], 0)
        )
        if text[end:].strip() or (
            content.suffix in (".jsonl", ".ndjson") and isinstance(document, dict)
        ):
            document, lines = [], []
            for line, record in enumerate(text.split("\n")):
                if record.strip():
                    document.append(decoder.decode(record))
                    lines.append(line + 1)
    except json.JSONDecodeError as error:
        place = f"line {line + error.lineno}, column {error.colno}"
        raise InputError(
            f"{content.name}, {place}: this is not valid JSON ({error.msg}). Correct it there."
        ) from None
    except (KeyError, RecursionError) as error:
        fault = (
            f"the key {quote(error.args[0])} stands twice in one object"
            if isinstance(error, KeyError)
            else "it is nested too deeply"
        )
        raise InputError(f"{content.name}: {fault}. Correct that.") from None
    refuse_topojson(document, content.name)
    return document, lines


def of_records(records: Sequence[Any], name: str, lines: list[int] | None = None) -> Table:
    """Return a table of text with a row for each object."""
    numbers = lines or range(1, len(records) + 1)
    for number, record in zip(numbers, records, strict=True):
        if not isinstance(record, Mapping):
            raise InputError(
                f"{name}, row {number}: expected an object with a key for each column, got "
                f"{quote(record)}."
            )
    keys = dict.fromkeys(key for record in records for key in record)
    frame = pl.DataFrame(
        [
            pl.Series(str(key), [_text(record.get(key)) for record in records], pl.String)
            for key in keys
        ]
    )

    def true_numbers() -> set[str]:
        cells = (cell for record in records for cell in record.values())
        return {str(cell) for cell in cells if isinstance(cell, _Float | float)}

    rows = pl.Series(numbers, dtype=pl.UInt32)
    return Table(frame, name, rows, from_file=True, true_numbers=cache(true_numbers))


def with_lists(table: Table, records: Sequence[Any], reading: Reading) -> Table:
    """Make a column of ids that holds arrays one of lists, as in a frame. A lone value is one item."""
    for key in filter(None, map(table.find, reading.expected)):
        if table.frame[key].dtype != pl.String or not table.frame[key].str.starts_with("[").any():
            continue
        cells = [record.get(key) for record in records]
        if list in map(type, cells):
            rows = [cell if isinstance(cell, list) else [cell] for cell in cells]
            for row in (at for at, items in enumerate(rows) if list in map(type, items)):
                raise InputError(f"{table.where(row, key)}: the list holds lists. List only ids.")
            lists = pl.Series(key, [list(map(_text, items)) for items in rows], pl.List(pl.String))
            table = replace(table, frame=table.frame.with_columns(lists))
    return table


def _text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value and value.encode(errors="replace").decode()
    return json.dumps(value, default=str) if isinstance(value, bool | list | dict) else str(value)


def _without_repeated_keys(items: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(items)
    if len(mapping) < len(items):
        raise KeyError(Counter(key for key, _ in items).most_common(1)[0][0])
    return mapping
