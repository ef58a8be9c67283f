"""The options that say how the input is read. The manual's how-to pages describe them."""

from dataclasses import replace
from typing import Any, Self

from fairpick._base.errors import InputError
from fairpick._base.literals import DecimalMark, InputFormat, Repeats, ValueRows
from fairpick._base.messages import flag
from fairpick._base.version import FORMAT
from fairpick._study import kinds
from fairpick._study.kinds import COLUMN, EXPRESSION, FILTER, SWITCH, TABLE, FrozenDict, choice
from fairpick._study.option import READING, Heading, Section, options_of, section
from fairpick._study.parameters import names_in, substituted
from fairpick._study.types import Burdens, Expr, Filter, Parameters, TableOption, Texts

_pairs = Heading("Pairs", READING)
_layout = Heading("The layout of files", READING)
_places = Heading("Places", READING)
_agents = Heading("Agents", READING)
_candidates = Heading("Candidates", READING)


@section
class DataOptions(Section):
    """From files or frames to agents, candidates and the amounts between them."""

    agent_col: str | None = _pairs(
        COLUMN, "The column of agents, if it is not named agent.", common=True
    )
    candidate_col: str | None = _pairs(
        COLUMN, "The column of candidates, if it is not named candidate.", common=True
    )
    amount: Expr = _pairs(
        EXPRESSION,
        "What a candidate puts on an agent: a column or a SQL expression. Default: the column "
        "amount, else 1.",
        common=True,
    )
    burdens: Burdens = _pairs(
        kinds.BURDENS,
        "Another amount on each pair, with its own loads, which goals and rules call by its name.",
        default=FrozenDict(),
    )
    decibels: Texts = _pairs(
        kinds.texts("NAME"),
        "That burden's figures are sound levels, and add as energies. That of --amount is named load.",
        default=(),
    )
    parameters: Parameters = _pairs(
        kinds.PARAMETERS,
        "The number that :NAME stands for in any expression or rule.",
        default=FrozenDict(),
    )
    service: Expr = _pairs(
        EXPRESSION, "Every agent needs a total of 1 of this, such as distance <= 15."
    )
    where: Filter = _pairs(FILTER, "Keep only the rows that this is true of.")
    repeats: Repeats | None = _pairs(
        choice(Repeats), "What counts where a pair has several amounts."
    )

    split: str | None = _layout(
        kinds.text("SEP"), "The candidate cell holds a list: make a pair for each item."
    )
    format: InputFormat | None = _layout(
        choice(InputFormat), "The input has a line for each candidate, which lists its agents."
    )
    wide: bool = _layout(
        SWITCH, "A row per agent and a column per candidate. A cell is called cell.", default=False
    )
    no_header: bool = _layout(SWITCH, "Columns are 1, 2, ..., with the agent first.", default=False)
    skip: Texts = _layout(kinds.texts("COL"), "Leave this column out.", default=())
    missing: Texts = _layout(
        kinds.texts("TEXT"), "A cell with this text makes no pair.", default=()
    )
    sheet: str | None = _layout(kinds.text("NAME"), "The sheet of a workbook.")
    decimal: DecimalMark | None = _layout(
        choice(DecimalMark), "The decimal mark, where 1,234 leaves it open."
    )
    encoding: str | None = _layout(kinds.ENCODING, "Of text that is not UTF-8, such as cp1250.")
    undirected: bool = _layout(
        SWITCH,
        "The input lists neighbours in either order; the two files say who is which.",
        default=False,
    )

    agents: TableOption = _agents(TABLE, "A table with a row for each agent.", common=True)
    agent_id: str | None = _agents(
        kinds.text("COLS"),
        "The id in that table or a wide one: A, or A,B,C, or # for the row number.",
    )
    base: Expr = _agents(EXPRESSION, "What an agent bears already. Default: 0.")
    tolerance: Expr = _agents(EXPRESSION, "What an agent can bear; 0 is a veto. Default: 1.")
    population: Expr = _agents(EXPRESSION, "How many people an agent stands for. Default: 1.")
    agent_group: str | None = _agents(EXPRESSION, "Show the loads of each such group of agents.")
    agent_label: str | None = _agents(
        EXPRESSION,
        "What is shown beside an agent's id. The column of ids lets a report show those.",
    )
    only_agents: Filter = _agents(FILTER, "Keep only the agents that this is true of.")

    candidates: TableOption = _candidates(
        TABLE, "A table with a row for each candidate.", common=True
    )
    candidate_id: str | None = _candidates(
        kinds.text("COLS"), "The id in that table: A, or A,B,C, or # for the row number."
    )
    weight: Expr = _candidates(EXPRESSION, "A factor on a candidate's amounts.")
    value: Expr = _candidates(EXPRESSION, "What a candidate is worth.")
    value_rows: ValueRows | None = _candidates(
        choice(ValueRows),
        "Whether a value on pairs is summed. Default: once if each candidate's rows agree.",
    )
    group: str | None = _candidates(EXPRESSION, "Which quota a candidate counts toward.")
    label: str | None = _candidates(
        EXPRESSION,
        "What is shown beside a candidate's id. Default: the column called name. '' gives none.",
    )
    only_candidates: Filter = _candidates(
        FILTER, "Keep only the candidates that this is true of, and the existing sites."
    )
    min_evidence: int | None = _candidates(
        kinds.whole(1), "Keep only the candidates with at least N rows in the input."
    )
    existing: str | None = _candidates(
        EXPRESSION, "These candidates are there already, and become base load."
    )

    within: str | None = _places(
        kinds.DISTANCE,
        "In place of an input, pair the agents and candidates within, say, 25km. It gives the "
        "column distance.",
        common=True,
    )
    lat: str | None = _places(COLUMN, "The column of latitudes, if its name is unusual.")
    lon: str | None = _places(COLUMN, "The column of longitudes, if its name is unusual.")
    crs: str | None = _places(
        kinds.text("CODE"), "The coordinate system of tables with x and y, such as EPSG:27700."
    )
    as_points: bool = _places(
        SWITCH, "Each candidate is one point of its line or polygon.", default=False
    )
    outline: TableOption = _places(TABLE, "A GIS layer of boundaries for the map.", saved=False)

    # No option: the format of the saved result whose input is read again. Before format 3,
    # `only_candidates` dropped existing sites too, and `within` could cut a test of distance short.
    saved_format: int = FORMAT

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.split == "":
            raise InputError("--split needs the text between two items, as in --split ','.")
        if self.value is None and self.value_rows is not None:
            self.refuse(["value_rows"], "there is no --value")

    def data_texts(self) -> list[str | None]:
        """Return the expressions that the input is read with."""
        own = (burden.get(key) for burden in self.burdens.values() for key in ("amount", "base"))
        return [*(getattr(self, name) for name in EXPRESSIONS), *own]

    def with_numbers(self) -> Self:
        """Return it with each parameter's number in its place, in the expressions on the data."""
        if not names_in(self.data_texts()):
            return self

        def put(name: str, text: Any) -> Any:
            return substituted(text, self.parameters, flag(name)) if isinstance(text, str) else text

        texts = {name: put(name, getattr(self, name)) for name in EXPRESSIONS}
        burdens = {
            name: {
                key: each if key == "unit" else put("burdens", each) for key, each in table.items()
            }
            for name, table in self.burdens.items()
        }
        return replace(self, **texts, burdens=burdens)


DATA = options_of(DataOptions)
EXPRESSIONS = tuple(name for name, option in DATA.items() if option.kind in (EXPRESSION, FILTER))
