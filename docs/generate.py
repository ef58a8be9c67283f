"""Rewrites what follows from the options' declarations: their reference page, and their schema.

Run it with `make generated`. A test fails while either file is out of date.
"""

import json
from itertools import groupby
from pathlib import Path

from fairpick._input.readers.schema import whole_schema
from fairpick._study.study import OPTIONS

ROOT = Path(__file__).parent.parent
_COMMANDS = (
    "solve",
    "capacity",
    "lottery",
    "tradeoff",
    "compare",
    "check",
    "explain",
    "export",
    "describe",
)
_INTRODUCTION = """# Options

Each option is a flag of the command, a keyword in Python and a key of [a study file](studies.md):
`--time-limit` is `time_limit`. A command lacks the options that have no meaning for it, and passes
over those keys of a study. This page is generated from the code.
"""


def reference():
    lines = [_INTRODUCTION]
    headings = list(dict.fromkeys(option.heading for option in OPTIONS.values()))
    ordered = sorted(OPTIONS.values(), key=lambda option: headings.index(option.heading))
    for heading, group in groupby(ordered, lambda option: option.heading):
        lines += [f"## {heading}\n", "| flag | key | meaning | commands |", "|---|---|---|---|"]
        lines += [*map(_row, group), ""]
    return "\n".join(lines)


def _row(option):
    kind, taking = option.kind, [name for name in _COMMANDS if name in option.commands]
    others = [name for name in _COMMANDS if name not in taking]
    commands = ", ".join(taking) if len(others) > 3 else f"all but {', '.join(others)}"
    choices = f" One of {', '.join(f'`{each}`' for each in kind.choices)}." * bool(kind.choices)
    flag = option.flag if kind.choices or not kind.metavar else f"{option.flag} {kind.metavar}"
    key = f"{option.name} = false" if option.default is True else option.name
    meaning = option.help.replace("*", r"\*") + choices + " May be repeated." * kind.is_repeatable
    return f"| `{flag}` | `{key}` | {meaning} | {commands if others else 'all'} |"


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
    return {
        ROOT / "docs" / "options.md": reference(),
        ROOT / "src" / "fairpick" / "result.schema.json": _json(whole_schema()) + "\n",
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8")
