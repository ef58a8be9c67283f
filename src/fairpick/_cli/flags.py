"""The flags of a command, made from the declarations in `_study`, and the help that lists them."""

import copy
from collections.abc import Iterator
from typing import Any

import click
from click.core import ParameterSource

from fairpick._study.option import Option
from fairpick._study.study import OPTIONS

COMMON, OUTPUT = "Most used", "Output"


class Flag(click.Option):
    """A flag under a heading of the help. `declared` is the option of a study that it sets, if any."""

    def __init__(
        self, *names: str, heading: str, declared: Option | None = None, **more: Any
    ) -> None:
        super().__init__(names, **more)
        self.heading, self.declared = heading, declared

    def type_cast_value(self, ctx: click.Context, value: Any) -> Any:
        value, kind = super().type_cast_value(ctx, value), self.declared and self.declared.kind
        if not kind or kind.is_path or self.is_flag or not isinstance(value, str | tuple):
            return value
        try:
            return kind.from_words(
                tuple(map(_decoded, value)) if self.multiple else _decoded(str(value))
            )
        except ValueError:
            wanted = "a whole number" if kind.schema["type"] == "integer" else "a number"
            raise click.BadParameter(f"{value!r} is not {wanted}.", ctx, self) from None


def _decoded(text: str) -> str:
    """In an ASCII locale, Python leaves other bytes undecoded. Paths need that, but text is UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def flags_of(command: str) -> Iterator[Flag]:
    """Yield a flag for each option that has a meaning in the command, the question's first."""
    options = [option for option in OPTIONS.values() if command in option.commands]
    for option in sorted(options, key=lambda each: each.commands >= {"read"}):
        kind, help = option.kind, option.help
        more: dict[str, Any] = {"metavar": kind.metavar, "multiple": kind.is_repeatable}
        if kind.metavar is None:
            more = {"is_flag": True, "flag_value": not option.default, "default": option.default}
        elif kind.is_path:
            more["type"] = click.Path(readable=False, allow_dash=True)
        elif kind.choices:
            more["type"] = click.Choice(kind.choices)
            help += f" One of: {', '.join(kind.choices)}." * (kind.metavar == "NAME")
        yield Flag(
            option.flag,
            option.name,
            heading=COMMON if option.is_common else option.heading,
            declared=option,
            help=help + " May be repeated." * kind.is_repeatable,
            **more,
        )


def typed(context: click.Context) -> dict[str, Any]:
    """Return the options that were given on the command line, which overrule a study's."""
    return {
        name: value
        for name, value in context.params.items()
        if name in OPTIONS and context.get_parameter_source(name) is ParameterSource.COMMANDLINE
    }


class Command(click.Command):
    """Lists its flags under headings, and refuses a flag that takes one value and is given several."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        try:
            rest = super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            raise self._unknown(error, ctx) from None
        if not ctx.resilient_parsing:  # as it is while a word is completed
            self._refuse_repeats(ctx, words)
        return rest

    def _unknown(self, error: click.NoSuchOption, ctx: click.Context) -> click.UsageError:
        if error.option_name == "--budget" and any(each.name == "require" for each in self.params):
            return click.UsageError(
                "a budget is a rule, as in --require 'sum(cost) <= 90000'.", ctx
            )
        for option in (each for each in OPTIONS.values() if each.flag == error.option_name):
            others = ", ".join(sorted(option.commands - {"read", "load"}))
            return click.UsageError(
                f"{option.flag} has no meaning for {self.name}. It goes with: {others}.", ctx
            )
        return error

    def _refuse_repeats(self, ctx: click.Context, words: list[str]) -> None:
        twins = [copy.copy(each) for each in self.params]
        single = [t for t in twins if isinstance(t, click.Option) and not (t.multiple or t.is_flag)]
        for twin in single:
            twin.multiple = True
        given = click.Command(self.name, params=twins).make_parser(ctx).parse_args(words)[0]
        for twin in single:
            if (times := len(given.get(twin.name or "", ()))) > 1:
                raise click.UsageError(
                    f"{twin.opts[-1]} takes one value, but is given {times} times. Keep the one "
                    "that you mean.",
                    ctx,
                )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {COMMON: [], OUTPUT: []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "heading", OUTPUT), []).append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title if any(sections[COMMON]) else "Options"):
                    formatter.write_dl(records)
