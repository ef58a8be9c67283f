"""Rewrites what follows from the code: the reference pages, and the options in the schema.

Run it with `make generated`. A test fails while any of these files is out of date.
"""

import json
from pathlib import Path

from fairpick._input.readers.schema import whole_schema
from tools import commands_page, options_page, python_page

ROOT = Path(__file__).parent.parent


def _json(value, indent="", taken=0):
    """JSON with each part on one line if it fits there."""
    if len(flat := json.dumps(value)) + len(indent) + taken <= 120 or isinstance(value, str):
        return flat
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _json(each, inner) for each in value) + f"\n{indent}]"
    parts = (f'{inner}"{key}": {_json(each, inner, len(key) + 4)}' for key, each in value.items())
    return "{\n" + ",\n".join(parts) + f"\n{indent}}}"


def generated():
    """Return the text that each file should have."""
    reference = ROOT / "docs" / "reference"
    return {
        reference / "commands.md": commands_page.text(),
        reference / "options.md": options_page.text(),
        reference / "python.md": python_page.text(),
        ROOT / "src" / "fairpick" / "result.schema.json": _json(whole_schema()) + "\n",
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8")
