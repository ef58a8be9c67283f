"""A comparison as blocks."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from fairpick._analysis import plan_diff, side_by_side
from fairpick._analysis.figure_text import count, left_out
from fairpick._analysis.groups import group_title
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import quote
from fairpick._model.lineup import Lineup
from fairpick._model.shortening import shortened
from fairpick._output.text import blocks
from fairpick._output.text.blocks import Block

Versus: TypeAlias = Mapping[str, Mapping[str, Any]]  # as `against_the_first` returns it

_NAMED, _FAULTS = 20, 5


def of_lineup(lineup: Lineup, versus: Versus, *, lay_reader: bool = False) -> list[Block]:
    """A table has its title as its `label`. A `lay_reader` gets the rules in words."""
    first, shared = lineup.first, side_by_side.shared(lineup)
    names, noun = first.instance.site_names, vocabulary(first).candidate
    picks = f": {names.listing(shared, _NAMED)}" * bool(shared)
    has_several = len(lineup.answers) > 1
    headline = (
        f"The {len(lineup.answers):,} plans share {noun.count(len(shared))}"
        if has_several
        else f"Only {quote(next(iter(lineup.answers)))} has a plan"
    )
    said = [
        blocks.title(first),
        Block("headline", "heading", f"{headline}."),
        _measures(lineup, lay_reader),
        Block("cautions", "list", items=list(_cautions(lineup))),
        Block("shared", text=f"{headline}{picks}." * has_several),
        Block("picks", "list", items=list(_differences(lineup, versus))),
        _gains(lineup, versus),
        Block("stopped", text="Interrupted, so these are the best so far." * lineup.interrupted),
    ]
    return [block for block in said if block]


def _measures(lineup: Lineup, in_words: bool) -> Block:
    digits = lineup.first.digits
    rows = [
        [
            row.title,
            *(each and shortened(each, row.side, digits) if row.side else each for each in figures),
        ]
        for row, figures in side_by_side.measures(lineup, in_words).items()
    ]
    return Block(
        "measures",
        "table",
        header=["Measure", *(each.name for each in lineup.entries)],
        rows=[["Status", *(each.status for each in lineup.entries)], *rows],
        label="The measures",
    )


def _cautions(lineup: Lineup) -> Iterator[str]:
    for entry in lineup.entries:
        name, answer = quote(entry.name), entry.answer
        if answer is None:
            what = "is impossible" if entry.status == "impossible" else "has no plan that was found"
            yield f"{name} {what}. {entry.reason}".rstrip()
            continue
        if entry.audit and (unmet := entry.audit.unmet):
            more = f" And {len(unmet) - _FAULTS:,} more." * (len(unmet) > _FAULTS)
            yield f"{name} does not meet the requirements. {' '.join(unmet[:_FAULTS])}{more}"
        if answer.draws:
            yield f"{name} is a lottery. Apart from its goal, its figures are the drawn selection's."
    lines = {name: left_out(answer) for name, answer in lineup.answers.items()}
    for line in dict.fromkeys(line for each in lines.values() for line in each):
        whose = [name for name in lines if line in lines[name]]
        yield line if len(whose) == len(lines) else f"For {', '.join(map(quote, whose))}. {line}"


def _differences(lineup: Lineup, versus: Versus) -> Iterator[str]:
    first, words = quote(next(iter(lineup.answers))), vocabulary(lineup.first)
    for name, found in versus.items():
        adds = lineup.answers[name].instance.site_names.listing(found["adds"], _NAMED)
        drops = lineup.instance.site_names.listing(found["drops"], _NAMED)
        yield (
            f"Against {first}, {quote(name)} adds {adds or 'nothing'} and drops {drops or 'nothing'}."
            if adds or drops
            else f"{quote(name)} has the same picks as {first}."
        )
        if unmatched := found["unmatched_agents"]:
            yield (
                f"Its gains and losses leave out {words.agent.count(unmatched)} that only one of the "
                "two inputs has."
            )
        if lacking := len(lineup.answers[name].instance.burdens) - len(found["burdens"]):
            yield f"It has {count(lacking, 'burden')} with no match in {first}, and so no gains or losses."


def _gains(lineup: Lineup, versus: Versus) -> Block:
    def title(name: str, who: Mapping[str, Any]) -> str:
        return group_title(lineup.answers[name], who["group"]) if "group" in who else "everyone"

    rows = [
        [name, burden["burden"], title(name, who), *plan_diff.counts(who)]
        for name, found in versus.items()
        for burden in found["burdens"]
        for who in (burden, *burden["groups"])
    ]
    people, first = vocabulary(lineup.first).person.many, quote(next(iter(lineup.answers)))
    header = ["Plan", "Burden", "Who", "Better off", "Worse off", "The same"]
    return Block(
        "gains",
        "table",
        header=header,
        rows=rows,
        label=f"The {people} who gain and lose against {first}",
    )
