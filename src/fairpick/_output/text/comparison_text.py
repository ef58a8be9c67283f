"""A comparison as blocks."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from fairpick._analysis import plan_diff, side_by_side
from fairpick._analysis.benefits import least_served
from fairpick._analysis.figure_text import (
    bound_cell,
    count,
    joined,
    left_out,
    score_noun,
    score_words,
)
from fairpick._analysis.groups import group_title
from fairpick._analysis.user_terms import public_field
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import quote
from fairpick._model.lineup import Lineup
from fairpick._output.text import blocks
from fairpick._output.text.blocks import Block
from fairpick._output.text.verdicts import main_figure

Versus: TypeAlias = Mapping[str, Mapping[str, Any]]  # as `against_the_first` returns it

_NAMED, _FAULTS, _HEADLINED = 20, 5, 4
_STATUSES = {"rated": "as given", "feasible": "best found", "not found": "none found"}


def of_lineup(lineup: Lineup, versus: Versus, *, lay_reader: bool = False) -> list[Block]:
    """A table has its title as its `label`. A `lay_reader` gets the rules in words."""
    first, shared = lineup.first, side_by_side.shared(lineup)
    names, noun = first.instance.site_names, vocabulary(first).candidate
    picks = f": {names.listing(shared, _NAMED)}" * bool(shared)
    has_several = len(lineup.answers) > 1
    sharing = f"The {len(lineup.answers):,} plans share {noun.count(len(shared))}{picks}."
    said = [
        blocks.title(first),
        Block("headline", "heading", _headline(lineup)),
        *_measures(lineup, lay_reader),
        Block("cautions", "list", items=list(_cautions(lineup))),
        Block("shared", text=sharing * has_several),
        Block("picks", "list", items=list(_differences(lineup, versus))),
        _gains(lineup, versus),
        Block("stopped", text="Interrupted, so these are the best so far." * lineup.interrupted),
    ]
    return [block for block in said if block]


def _headline(lineup: Lineup) -> str:
    """What the first few plans come to at the first one's goal."""
    unmet = {each.name for each in lineup.entries if each.audit and each.audit.unmet}
    by_goal: dict[str, list[str]] = {}
    for name, answer in list(side_by_side.by_first_goal(lineup).items())[:_HEADLINED]:
        figure = score_words(answer).load(main_figure(answer))
        if answer.objective_type.loads_are_benefits:
            people = least_served(answer.question, answer.agent_loads)
            figure += f" for {vocabulary(answer).person.count(people)}"
        caveat = " (which breaks the requirements)" * (name in unmet)
        by_goal.setdefault(score_noun(answer), []).append(f"{figure} under {quote(name)}{caveat}")
    said = [f"The {goal} is {joined(figures)}." for goal, figures in by_goal.items()]
    said += ["The table has the other plans."] * (len(lineup.answers) > _HEADLINED)
    return " ".join(said + ["No other has a plan."] * (len(lineup.answers) == 1))


def _measures(lineup: Lineup, in_words: bool) -> list[Block]:
    """The table, and what its blanks mean."""
    found, rows = side_by_side.measures(lineup, in_words), []
    reasons: dict[str, None] = {}
    is_one_input = side_by_side.is_on_one_input(lineup)
    for row, figures in found.items():
        cells = list(figures)
        for at, answer in enumerate(each.answer for each in lineup.entries):
            if answer and cells[at] is None:
                reasons |= dict.fromkeys(_why_blank(row, is_one_input))
            elif answer and row.side:
                own = public_field(answer, "max_load" if answer.score is None else "score")
                cells[at] = bound_cell(answer, own, cells[at], row.side)
        rows.append([row.title, *cells])
    statuses = (_STATUSES.get(each.status, each.status) for each in lineup.entries)
    return [
        Block(
            "measures",
            "table",
            header=["Measure", *(each.name for each in lineup.entries)],
            rows=[["Status", *statuses], *rows],
            label="The measures",
        ),
        Block(
            "blanks",
            text=f"A figure is missing where {', or where '.join(reasons)}." * bool(reasons),
            in_glance=False,
        ),
    ]


def _why_blank(row: side_by_side.Row, is_one_input: bool) -> list[str]:
    if row.side:
        return ["no bound on that goal was sought for the plan"]
    reasons = ["there is silence" if row.is_level else "the measure does not apply to the plan"]
    return reasons + ["it is a measure on another input"] * (not is_one_input)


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
        own = lineup.answers[name]
        grouped = own if own.instance.side_data.agent_groups else lineup.first
        return group_title(grouped, who["group"]) if "group" in who else "everyone"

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
