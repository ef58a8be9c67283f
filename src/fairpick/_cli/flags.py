"""The flags that several commands share, in the sections that their help shows."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from fairpick._cli.repeats import CheckingRepeats
from fairpick._model import objectives
from fairpick._solver.stages.methods import METHODS

Decorator = Callable[[Any], Any]


class Flag(click.Option):
    def __init__(self, *arguments: Any, section: str, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.section = section

    def type_cast_value(self, ctx: click.Context, value: Any) -> Any:
        """In an ASCII locale, Python leaves other bytes undecoded. Paths need that, but text is UTF-8."""
        value = super().type_cast_value(ctx, value)
        if self.type is not click.STRING or value is None:
            return value
        return tuple(map(_decoded, value)) if self.multiple else _decoded(value)


def _decoded(text: str) -> str:
    return text.encode(errors="surrogateescape").decode(errors="replace")


class Command(CheckingRepeats):
    """Lists its flags by section, and points from a flag that people guess to the one that exists."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if error.option_name == "--budget" and any(p.name == "require" for p in self.params):
                raise click.UsageError(
                    "a budget is a rule, as in --require 'sum(cost) <= 90000'.", ctx
                ) from None
            raise

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Output"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def flag(section: str, declaration: str, help: str, **more: Any) -> Decorator:
    """`declaration` is the flag's names, then its metavar. Without a metavar it is a switch."""
    names = [
        word
        for word in declaration.split()
        if word.startswith("-") or (word.isidentifier() and word.islower())
    ]
    metavar = next((word for word in declaration.split() if word not in names), None)
    kind = {"metavar": metavar} if metavar or "type" in more else {"is_flag": True}
    return click.option(*names, cls=Flag, section=section, help=help, **kind, **more)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _one(_context: click.Context, _flag: click.Parameter, paths: tuple[str, ...]) -> str | None:
    if len(paths) > 1:
        raise click.BadParameter(
            f"expected one, but got {len(paths):,}: {paths[0]}, {paths[1]}{', ...' * (len(paths) > 2)}. "
            "For several files, give their folder, or put the pattern in quotes: 'logs/*.csv'."
        )
    return paths[0] if paths else None


def _quotas(
    _context: click.Context, _flag: click.Parameter, texts: Iterable[str]
) -> dict[str, Any]:
    quotas = {}
    for text in texts:
        group, equals, ends = text.rpartition("=")
        least, colon, most = (end.strip() for end in ends.partition(":"))
        if not (equals and colon and (least + most).isdecimal()) or len(ends) > 40:
            raise click.BadParameter(
                f"write GROUP=MIN:MAX, as in north=1:5 or '*=:2', not {text!r}."
            )
        if group in quotas:
            raise click.BadParameter(f"the group {group!r} has two quotas. Give it one.")
        quotas[group] = tuple(int(end) if end else None for end in (least, most))
    return quotas


def numbers(kind: type) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    """Return a parser of `5`, `5,10,20`, `5:20` and `5:50:5`."""

    def parse(_context: click.Context, _flag: click.Parameter, text: str | None) -> Any:
        try:
            if text is None or ":" not in text:
                return text and [kind(part) for part in text.split(",")]
            first, last, step = (*map(kind, text.split(":")), 1)[:3]
            if text.count(":") > 2 or step <= 0 or last < first:
                raise ValueError
            return (
                round(first + at * step, 12) for at in range(int((last - first) / step + 1e-9) + 1)
            )
        except (ValueError, OverflowError):
            raise click.BadParameter(
                f"write a list such as 5,10,20 or a range such as 5:50:5, not {text!r}."
            ) from None

    return parse


_PAIRS, _SIDES = "Reading the pairs", "Agents and candidates"
ASKING, _RULES, _RUNNING = "The question", "Rules", "The run"

source = click.argument(
    "source",
    metavar="[INPUT]",
    nargs=-1,
    type=click.Path(readable=False, allow_dash=True),
    callback=_one,
)
reading = together(
    flag(_PAIRS, "--agent-col COL", "The column of agents, if it is not named agent."),
    flag(_PAIRS, "--candidate-col COL", "The column of candidates, if it is not named candidate."),
    flag(
        _PAIRS, "--amount EXPR", "A column or a SQL expression. Default: the column amount, else 1."
    ),
    flag(
        _PAIRS, "--service EXPR", "Every agent needs a total of 1 of this, such as distance <= 15."
    ),
    flag(_PAIRS, "--where EXPR", "Keep only the rows that this is true of."),
    flag(
        _PAIRS,
        "--repeats",
        "What counts where a pair has several amounts.",
        type=click.Choice(["sum", "max", "last"]),
    ),
    flag(_PAIRS, "--split SEP", "The candidate cell holds a list: make a pair for each item."),
    flag(
        _PAIRS,
        "--format",
        "INPUT has a line for each candidate, which lists its agents.",
        type=click.Choice(["sets"]),
    ),
    flag(_PAIRS, "--wide", "A row per agent and a column per candidate. A cell is called cell."),
    flag(_PAIRS, "--no-header", "Columns are 1, 2, ..., with the agent first."),
    flag(_PAIRS, "--skip COL", "Leave this column out. May be repeated.", multiple=True),
    flag(
        _PAIRS,
        "--missing TEXT",
        "A cell with this text makes no pair. May be repeated.",
        multiple=True,
    ),
    flag(_PAIRS, "--sheet NAME", "The sheet of a workbook."),
    flag(_PAIRS, "--decimal .|,", "The decimal mark, where 1,234 leaves it open."),
    flag(_PAIRS, "--encoding NAME", "Of text that is not UTF-8, such as cp1250."),
    flag(
        _PAIRS,
        "--undirected",
        "INPUT lists neighbours in either order; the two files say who is which.",
    ),
    flag(
        _PAIRS,
        "--within DISTANCE",
        "No INPUT: pair the two files' points within, say, 25km. Gives the column distance.",
    ),
    flag(_PAIRS, "--lat COL", "The column of latitudes, if its name is unusual."),
    flag(_PAIRS, "--lon COL", "The column of longitudes, if its name is unusual."),
    flag(_PAIRS, "--crs CODE", "The coordinate system of tables with x and y, such as EPSG:27700."),
    flag(_PAIRS, "--as-points", "Each candidate is one point of its line or polygon."),
    flag(_SIDES, "--agents FILE", "A row for each agent.", type=click.Path(readable=False)),
    flag(_SIDES, "--candidates FILE", "A row for each candidate.", type=click.Path(readable=False)),
    flag(
        _SIDES,
        "--agent-id COLS",
        "The id in that file or a wide table: A, or A,B,C, or # for the row number.",
    ),
    flag(_SIDES, "--candidate-id COLS", "The same, for candidates."),
    flag(_SIDES, "--base EXPR", "What an agent bears already. Default: 0."),
    flag(_SIDES, "--tolerance EXPR", "What an agent can bear; 0 is a veto. Default: 1."),
    flag(_SIDES, "--population EXPR", "How many people an agent stands for. Default: 1."),
    flag(_SIDES, "--agent-group EXPR", "Show the loads of each such group of agents."),
    flag(_SIDES, "--agent-label EXPR", "Shown beside an agent's id."),
    flag(_SIDES, "--weight EXPR", "A factor on a candidate's amounts."),
    flag(_SIDES, "--value EXPR", "What a candidate is worth."),
    flag(
        _SIDES,
        "--value-rows",
        "Whether a value on pairs is summed. Default: once if a candidate's rows all agree.",
        type=click.Choice(["sum", "once"]),
    ),
    flag(_SIDES, "--group EXPR", "Which quota a candidate counts toward."),
    flag(_SIDES, "--label EXPR", "Shown beside a candidate's id. Default: a column name."),
    flag(_SIDES, "--only-agents EXPR", "The other agents leave the problem."),
    flag(
        _SIDES,
        "--only-candidates EXPR",
        "The other candidates leave the problem. Existing sites stay.",
    ),
    flag(_SIDES, "--min-evidence N", "So do candidates with fewer than N rows in INPUT.", type=int),
    flag(_SIDES, "--existing EXPR", "These candidates are there already, and become base load."),
    flag(_SIDES, "--outline FILE", "Boundaries for the map.", type=click.Path(readable=False)),
)
k = flag(ASKING, "-k K", "How many to pick. Default: any count that the rules allow.", type=int)
cap = flag(ASKING, "--max-load T", "No load may exceed this.", type=float)
protect = flag(ASKING, "--protect SHARE", "Only this share of people count, such as 99%.")
q = flag(ASKING, "--q Q", "The power of norm. Default: 2.", type=float)
pins = together(
    flag(ASKING, "--include ID", "This candidate must be picked. May be repeated.", multiple=True),
    flag(ASKING, "--exclude ID", "This candidate must not be. May be repeated.", multiple=True),
    flag(
        ASKING,
        "--exempt ID",
        "Leave this agent out of the objective. May be repeated.",
        multiple=True,
    ),
    flag(ASKING, "--count-empty", "Count the loads of agents with population 0 too."),
    flag(
        ASKING,
        "--quota GROUP=MIN:MAX",
        "Either end may be empty; * is each other group. May be repeated.",
        multiple=True,
        callback=_quotas,
    ),
)
rules = together(
    flag(
        _RULES,
        "--require RULE",
        "Such as 'sum(cost) <= 2e6' or 'count(*) <= 3 per county'. May be repeated.",
        multiple=True,
    ),
    flag(
        _RULES,
        "--apart DISTANCE",
        "No pick is nearer than, say, 2km to another, or to an existing site.",
    ),
    flag(
        _RULES,
        "--conflicts FILE",
        "Two columns of candidate ids; no row's two are both picked.",
        type=click.Path(readable=False),
    ),
    flag(_RULES, "--min-load T", "No load may be under this.", type=float),
)
allow_unknown = flag(ASKING, "--allow-unknown", "Leave out of a plan the ids that the input lacks.")
max_changes = flag(_RULES, "--max-changes N", "At most N picks that --start lacks.", type=int)
changes = together(
    max_changes,
    allow_unknown,
    flag(
        _RULES,
        "--start PLAN",
        "The plan that --max-changes counts from.",
        type=click.Path(readable=False),
    ),
)
refinements = together(
    flag(
        _RUNNING,
        "--no-tie-break tie_break",
        "Stop at the max load, or for maximin the least.",
        flag_value=False,
        default=True,
    ),
    flag(_RUNNING, "--polish", "After a rounding method, run the search."),
    flag(
        _RUNNING,
        "--lll-factor F",
        "For lll: scale probabilities by F, in place of the paper's constant.",
        type=float,
    ),
)
time_limit = flag(
    _RUNNING,
    "--time-limit S",
    "Without it, a run stops on proof or on a work budget, and repeats exactly.",
    type=float,
)
workers = together(
    flag(_RUNNING, "--seed N", "Default: 0.", type=int, default=0),
    flag(_RUNNING, "--threads N", "Default: all usable cores.", type=int),
)
running = together(
    time_limit,
    flag(_RUNNING, "--gap G", "Stop once proved within this share of the best: 1% or 0.01."),
    workers,
)
start = flag(
    _RUNNING,
    "--start RESULT",
    "Resume from a saved result, and do no worse.",
    type=click.Path(readable=False),
)
cluster = flag(
    _RUNNING,
    "--cluster ADDRESS",
    "Keep the log on the workers of a Dask scheduler; local starts one.",
)
no_cluster = flag(_RUNNING, "--cluster ADDRESS", "It is refused by name.", hidden=True)
json = flag("Output", "--json as_json", "Print JSON in place of the summary.")
wording = together(
    flag("Output", "--title TEXT", "The title of the report and the summary."),
    flag(
        "Output", "--names AGENTS,CANDIDATES", "What to call them, such as neighbourhoods,plants."
    ),
    flag("Output", "--unit TEXT", "The unit of a load."),
)


def objective(names: Iterable[str] = ()) -> Decorator:
    choices = click.Choice(list(names) or objectives.choices())
    return flag(
        ASKING,
        "--objective",
        "Default: value with --value and --max-load, else minmax. Where amounts are benefits, as "
        "in a vote, take maximin.",
        type=choices,
    )


def method(general_only: bool = False) -> Decorator:
    choices = click.Choice(
        [name for name, row in METHODS.items() if row.is_general or not general_only]
    )
    return flag(_RUNNING, "--method", "Default: auto.", type=choices, default="auto")


def outputs(kinds: str) -> Decorator:
    return flag(
        "Output",
        "-o --output outputs FILE",
        f"Save {kinds}. May be repeated.",
        type=click.Path(path_type=Path),
        multiple=True,
    )


loads = flag(
    "Output",
    "--loads FILE",
    "Save every agent's load as .csv, .geojson or .parquet.",
    type=click.Path(path_type=Path),
)
result_outputs = together(
    wording,
    json,
    outputs("a .json result, an .html report, the selection as .csv or .geojson, or .gpkg layers"),
    loads,
)
