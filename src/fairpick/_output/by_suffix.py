"""What an answer is saved as, by the file's suffix."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from fairpick._base.errors import InputError
from fairpick._base.files import check_output, write
from fairpick._model.answer import Answer, Curve
from fairpick._model.instance import Instance
from fairpick._model.lineup import Lineup
from fairpick._output.files import comparisons, gis, json_form, layers, outputs
from fairpick._output.files.text_files import json_lines

Writers: TypeAlias = dict[str, Callable[..., str | bytes]]


def _page(answer: Answer | Curve | Lineup, **beside: Any) -> str:
    from fairpick._output.html.page import render  # loads Matplotlib

    return render(answer, **beside)


def _geopackage(result: Answer, path: Path) -> bytes:
    try:
        return gis.geopackage(
            {"sites": layers.sites(result), "agents": layers.agents(result)}, path
        )
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"The GeoPackage cannot be made: {error}. Choose another format."
        ) from None


RESULT: Writers = {
    ".json": lambda result: json_lines(json_form.of_answer(result)),
    ".csv": outputs.selection_csv,
    ".geojson": lambda result: gis.geojson(layers.picks(result)),
    ".gpkg": _geopackage,
    ".html": _page,
}
LOADS: Writers = {
    ".csv": outputs.loads_csv,
    ".geojson": lambda result: gis.geojson(layers.agents(result)),
    ".parquet": lambda result: gis.parquet(layers.agents(result)),
}
CURVE: Writers = {
    ".json": lambda curve: json_lines(json_form.of_curve(curve)),
    ".csv": outputs.curve_csv,
    ".html": _page,
}
COMPARISON: Writers = {
    ".json": lambda lineup: json_lines(comparisons.as_json(lineup)),
    ".csv": comparisons.as_csv,
    ".html": _page,
}
CHECK: Writers = {
    ".json": lambda audit: json_lines(json_form.of_audit(audit)),
    ".html": lambda audit: _page(audit.answer, check=audit),
}
EXPLANATION: Writers = {
    ".json": lambda found: json_lines(json_form.of_sensitivity(found)),
    ".html": lambda found: _page(found.answer, explained=found),
}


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
    check_for(answer.instance, Path(path), writers)
    writer = writers[Path(path).suffix.lower()]
    write(Path(path), writer(answer, Path(path)) if writer is _geopackage else writer(answer))
