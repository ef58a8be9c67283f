"""The reference page of the commands, from their own help."""

import inspect
import textwrap

import click

from fairpick._cli.main import EXIT_STATUSES, fairpick

_INTRODUCTION = """# Commands

This page is generated from the code. Standard output holds the answer alone, while progress, notes and errors go to
standard error. A command that reads data also takes [the flags that are keys of a study](options.md),
and `--help` lists them all. To repeat a flag that takes one value is an error.
"""


def text():
    statuses = [f"| {status} | {meaning} |" for status, meaning in EXIT_STATUSES.items()]
    ending = ["## Exit status\n", "| Status | Meaning |", "|---|---|", *statuses]
    group = ["## Getting started\n", *_paragraphs(fairpick.epilog)]
    sections = [line for command in fairpick.commands.values() for line in _section(command)]
    return "\n".join([_INTRODUCTION, *group, *sections, *ending, ""])


def _section(command):
    context = click.Context(command, info_name=command.name)
    yield f"## {command.name}\n"
    yield f"`fairpick {command.name} {' '.join(command.collect_usage_pieces(context))}`\n"
    yield from _paragraphs(f"{inspect.cleandoc(command.help)}\n\n{command.epilog or ''}")
    own = (each for each in command.params if isinstance(each, click.Option))
    records = [each.get_help_record(context) for each in own if not getattr(each, "declared", None)]
    if rows := [f"| `{flags}` | {meaning} |" for flags, meaning in filter(None, records)]:
        yield from ["| Flag | Meaning |", "|---|---|", *rows, ""]


def _paragraphs(help):
    """Click keeps the layout of a paragraph that begins with a backspace."""
    for paragraph in help.strip().split("\n\n"):
        is_laid_out = paragraph.startswith("\b")
        body = textwrap.dedent(paragraph.removeprefix("\b")).strip()
        yield f"```text\n{body}\n```\n" if is_laid_out else f"{body}\n"
