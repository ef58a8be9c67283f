"""What an answer is saved as, by the file's suffix."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from fairpick._base.errors import InputError
from fairpick._model.instance import Instance
from fairpick._model.result import Result
from fairpick._output.files import gis, layers, outputs
from fairpick._output.files.files import check_output, write

Writers: TypeAlias = dict[str, Callable[..., str | bytes]]


def _html(answer: Any) -> str:
    from fairpick._output.html.page import render  # loads Matplotlib

    if hasattr(answer, "alternatives"):
        return render(answer._result, explained=answer)
    return render(answer._result, answer) if hasattr(answer, "faults") else render(answer)


def _geopackage(result: Result, path: Path) -> bytes:
    try:
        return gis.geopackage(
            {"sites": layers.sites(result), "agents": layers.agents(result)}, path
        )
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"The GeoPackage cannot be made: {error}. Choose another format."
        ) from None


RESULT: Writers = {
    ".json": outputs.as_json,
    ".csv": outputs.selection_csv,
    ".geojson": lambda result: gis.geojson(layers.picks(result)),
    ".gpkg": _geopackage,
    ".html": _html,
}
LOADS: Writers = {
    ".csv": outputs.loads_csv,
    ".geojson": lambda result: gis.geojson(layers.agents(result)),
    ".parquet": lambda result: gis.parquet(layers.agents(result)),
}
CURVE: Writers = {".json": outputs.as_json, ".csv": outputs.curve_csv, ".html": _html}
CHECK: Writers = {".json": outputs.as_json, ".html": _html}
EXPLANATION = CHECK


def check_for(instance: Instance, path: Path, writers: Writers) -> None:
    """Refuse an output that cannot be written, or that this instance has nothing for."""
    check_output(path, writers, instance.origin.files)
    suffix, known = path.suffix.lower(), instance.side_data
    if suffix == ".gpkg" and instance.global_stats:
        raise InputError(
            f"{path} holds every agent, so it cannot come from a cluster. Use .geojson."
        )
    points = {"candidates": known.candidate_points, "agents": known.agent_points}
    own = "agents" if writers is LOADS else "candidates"
    sides = {".geojson": [own], ".gpkg": list(points)}.get(suffix)
    if sides and all(points[side] is None for side in sides):
        raise InputError(
            f"{path} needs the {own}' coordinates. Give --{own} a file with latitude and longitude."
        )
    if suffix == ".gpkg":
        from fairpick._input.tables.gis_layers import require_geo  # loads Polars

        require_geo(f"{path} is a GeoPackage")
        gis.layers_in(path)


def save(answer: Any, path: str | os.PathLike[str], writers: Writers) -> None:
    check_for(answer._instance, Path(path), writers)
    answer = getattr(answer, "_result", answer) if writers is LOADS else answer  # that of a check
    writer = writers[Path(path).suffix.lower()]
    write(Path(path), writer(answer, Path(path)) if writer is _geopackage else writer(answer))
