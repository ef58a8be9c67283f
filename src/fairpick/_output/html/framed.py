"""The report's map and look-ups as a page of their own, for the workbench to frame."""

import base64
import hashlib
import importlib.resources

from fairpick._model.answer import Answer
from fairpick._output.html import explorer
from fairpick._output.html.page import environment


def render(result: Answer) -> str:
    """It is for the owner of the data, so it names the agents."""
    section = explorer.section(result, is_framed=True)
    style = (importlib.resources.files("fairpick._output.html") / "assets" / "page.css").read_text(
        "utf-8"
    )
    digest = base64.b64encode(hashlib.sha256(section.script.encode()).digest()).decode()
    page = environment().get_template("framed.html")
    return page.render(
        explorer=section, style=style + section.style, script=section.script, script_digest=digest
    )
