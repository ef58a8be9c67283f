"""The part of the page that a reader explores: the map, look-ups, and plans of their own."""

import base64
import hashlib
import importlib.resources
import io
import warnings
from typing import NamedTuple

import jinja2
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fairpick._analysis.command_line import check_command
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._output.html.explorer.contents import contents_of
from fairpick._output.plots import maps
from fairpick._output.plots.geography import Geography, geography

_SCRIPTS = (
    "../matching text data burdens measures conditions rating ranking state view coordinates shapes "
    "painting legend areas tiles map gestures sight search entries agent_card why_not site_card "
    "cards standing plan_files trial start"
)
_TILE_HOST = "https://tile.openstreetmap.org"


class Explorer(NamedTuple):
    """A section of the page, and what to add to the page's style and to its script."""

    html: str
    style: str
    script: str
    image_host: str  # from which the reader may have a background map loaded, if there is a map


def section(result: Answer, is_framed: bool = False) -> Explorer:
    """If it `is_framed` by the workbench, it has no picture for print and no plan of the reader's own."""
    folder = importlib.resources.files("fairpick._output.html") / "assets" / "explorer"

    def asset(name: str) -> str:
        return (folder / name).read_text("utf-8")

    places = geography(result)
    template = jinja2.Template(
        asset("section.html"), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    contents, is_placed = contents_of(result, places), bool(len(places.known))
    identity = repr((result.study.title, contents.parts))  # by which a browser keeps a plan
    html = template.render(
        words=vocabulary(result),
        burdens=list(result.instance.burdens),
        contents=contents,
        key=hashlib.sha256(identity.encode()).hexdigest()[:32],
        tile_host=_TILE_HOST,
        is_placed=is_placed,
        has_areas=bool(places.areas.names),
        command="" if is_framed else check_command(result, "mine.json"),
        is_lottery=bool(result.draws),
        is_framed=is_framed,
        pictures=[] if is_framed else _pictures(result, places),
        unplaced=_unplaced(result, places),
    )
    script = "\n".join(asset(f"{name}.js") for name in _SCRIPTS.split() + ["framed"] * is_framed)
    wrapped = f'\n(() => {{\n"use strict";\n{script}}})();\n'
    return Explorer(html, asset("section.css"), wrapped, _TILE_HOST * is_placed)


def _unplaced(result: Answer, places: Geography) -> list[str]:
    """Count, in words, the agents and the sites that have no coordinates."""
    words = vocabulary(result)
    return [
        noun.count(lacking)
        for noun, points in ((words.agent, places.agents), (words.candidate, places.sites))
        if (lacking := int(np.isnan(points).any(axis=1).sum()))
    ]


def _pictures(result: Answer, places: Geography) -> list[dict[str, str]]:
    """The map for print, and for a reader with no script. A crowded one is drawn as two."""
    if not len(places.known):
        return []
    frame, words = places.frame(), vocabulary(result)
    height, width = np.ptp(frame, axis=0)
    shape = float(np.clip(height * maps.stretch(frame) / width, 0.3, 0.9))
    layers = [(True, False), (False, True)] if maps.is_crowded(places) else [(True, True)]
    pictures = []
    for agents, sites in layers:
        inches = 7.5, 7.5 * shape + (1.3 if agents else 0.6)
        figure = Figure(inches, layout=ConstrainedLayoutEngine(h_pad=0.12))
        content = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show names in full
            maps.map_(result, figure.add_subplot(), agents, sites)
            figure.savefig(content, format="png", dpi=180, metadata={"Software": None})
        shown = [f"the {words.agent.many} coloured by {result.instance.main_burden.name}"] * agents
        shown += [f"the {words.candidate.many} picked and not picked"] * sites
        image = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
        pictures.append({"image": image, "alt": f"A map of {' and '.join(shown)}"})
    return pictures
