"""The reference page of the options, from their declarations."""

from itertools import groupby

from fairpick._study.study import OPTIONS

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
_INTRODUCTION = """# Study keys and flags

This page is generated from the code. Each option is a key of [a study file](studies.md), a keyword in Python and a flag
of the command. A command lacks the options that have no meaning for it, and a flag that would have no effect
is an error.
"""


def text():
    lines = [_INTRODUCTION]
    headings = list(dict.fromkeys(option.heading for option in OPTIONS.values()))
    ordered = sorted(OPTIONS.values(), key=lambda option: headings.index(option.heading))
    for heading, group in groupby(ordered, lambda option: option.heading):
        lines += [f"## {heading}\n", "| Key | Flag | Meaning | Commands |", "|---|---|---|---|"]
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
    return f"| `{key}` | `{flag}` | {meaning} | {commands if others else 'all'} |"
