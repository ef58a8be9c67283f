"""Chooses the reader for a source. Readers are imported on use, since their libraries are heavy."""

import pkgutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairpick._base.errors import InputError, blaming
from fairpick._base.files import file_of
from fairpick._input.burdens import has_levels
from fairpick._input.content import LOG, opened
from fairpick._input.fork_safety import with_polars
from fairpick._input.multifile import files_of, is_log
from fairpick._input.readers import READERS
from fairpick._input.tables.encodings import recoded
from fairpick._model import building
from fairpick._model.instance import Instance, Origin
from fairpick._study.data import DataOptions
from fairpick._study.kinds import is_frame, is_path
from fairpick._study.saved_form import saved_input

_NOT_LINES = (
    *(LOG, ".npz", ".mtx", ".json", ".hif", ".cat", ".pb", ".jsonl", ".ndjson", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".geojson", ".gpkg", ".shp", ".fgb"),
)
_TABLE_OPTIONS = (
    "agent_col",
    "candidate_col",
    "wide",
    "no_header",
    "skip",
    "missing",
    "sheet",
    "undirected",
    "split",
)


def instance_from(source: Any, options: DataOptions) -> Instance:
    """Read a path, a frame, a graph, a mapping or a matrix; or with no source, pair two tables of places."""
    is_table = is_path(source) or is_frame(source) or hasattr(source, "adj")
    if not (
        is_table
        or source is None
        or isinstance(source, Mapping | list | tuple)
        or hasattr(source, "shape")
    ):
        raise InputError(
            f"Expected a study, an Instance, a mapping or a matrix, got a {type(source).__name__}."
        )
    outline, options = (
        options.outline,
        options if options.outline is None else replace(options, outline=None),
    )
    needs_polars = is_table or options.given()
    instance = (
        with_polars(read_source, source, options) if needs_polars else read_source(source, options)
    )
    if outline is None:
        return instance
    from fairpick._input.readers.outlines import with_outline  # loads Polars

    with blaming("outline"):
        return with_outline(instance, outline)


def read_source(source: Any, options: DataOptions) -> Instance:
    paths = [Path(each) for each in (source, options.agents, options.candidates) if is_path(each)]
    if paths.count(Path("-")) > 1:
        raise InputError("Only one file can come from standard input. Name the others.")
    saved, options = saved_input(options), options.with_numbers()
    name, read = _read(source, options)
    if isinstance(read, building.Parts) and not options.given():
        instance = Instance.from_parts(read)
    else:
        from fairpick._input import assemble, raw  # loads Polars

        parts = isinstance(read, building.Parts)
        instance = assemble.instance_of(
            raw.of_parts(read, name or "the matrix") if parts else read, options
        )
    files = tuple(file.absolute() for path in paths for file in files_behind(path))
    saved |= instance.origin.options  # what the data decided
    tables = (each for each in (source, options.agents, options.candidates) if each is not None)
    is_repeatable = all(is_path(each) and str(each) != "-" for each in tables)
    origin = Origin(name, instance.origin.rows, saved, instance.origin.notes, files, is_repeatable)
    return replace(instance, origin=origin)


def files_behind(path: Path) -> list[Path]:
    path = Path("/dev/stdin") if path == Path("-") else file_of(path)[0]  # which may be a file
    return list(files_of(path, str(path))) if is_log(path) else [path]


def _read(source: Any, options: DataOptions) -> tuple[str | None, Any]:
    """Return the source's name if it is a file, and what its reader gives."""
    if (source is None) != (options.within is not None):
        raise InputError(
            "Give either the pairs, as a file or a study (in Python also a frame, a mapping, a matrix or "
            "an Instance), or --agents and --candidates with --within, which makes them.",
            option="source",
        )
    if not is_path(source):
        options.refuse(["format"], "the input is not a file")
    if source is None:
        options.refuse(
            set(_TABLE_OPTIONS) - {"missing", "sheet"}, "the pairs come from coordinates"
        )
        return None, _reader("points:read_points")(options)
    if is_frame(source):
        return None, _reader("pair_tables:read_table")(source, options)
    if not is_path(source):
        options.refuse(_TABLE_OPTIONS, "the input is not a table")
        if hasattr(source, "adj"):
            return None, _reader("networks:read_network")(source)
        build: Any = building.from_mapping if isinstance(source, Mapping) else building.from_matrix
        return None, build(source, levels=has_levels(options))
    content = opened(Path(source))
    if isinstance(content.source, bytes) and content.suffix not in _NOT_LINES:
        content = content._replace(suffix=_reader("foreign:format_of")(content, options))
    if options.format and content.suffix not in {*READERS, *_NOT_LINES}:
        options.refuse(set(_TABLE_OPTIONS) - {"split"}, f"{content.name} is not a table")
        return content.name, _reader("set_lines:read_sets")(content, options)
    options.refuse(["format"], f"{content.name} has a format of its own")
    if content.suffix not in READERS:
        return content.name, _reader("pair_tables:read_table")(content, options)
    read = _reader(READERS[content.suffix])(recoded(content, options.encoding), options)
    if not getattr(read, "is_table", False):
        options.refuse(_TABLE_OPTIONS, f"{content.name} is not a table")
    return content.name, read


def _reader(name: str) -> Any:
    return pkgutil.resolve_name(f"fairpick._input.readers.{name}")
