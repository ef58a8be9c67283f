"""Tables for showing. Those of the page are cut to a size that a browser can hold, and then say so."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from fairpick._analysis import lottery_stats, plan_diff
from fairpick._analysis.causes import causes_text
from fairpick._analysis.deciding_columns import deciding_columns
from fairpick._analysis.explanation import explanation_of, reach, worst_first
from fairpick._analysis.figure_text import breach, goal_measure, plan_name, score_title, score_words
from fairpick._analysis.groups import burden_statistics, group_title, low_ends
from fairpick._analysis.groups import groups as group_statistics
from fairpick._analysis.vocabulary import capital, number, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Mask, mask_of
from fairpick._model.burdens import Burden
from fairpick._solver.row_generation.blocks import WORST

_MOST_AGENTS, _MOST_ROWS, _LONGEST_NAME = 1_000, 10_000, 120
_PRINTED_REJECTS = 200
_WITH_NOTHING = "With nothing"
_PHONE_LETTERS = 32  # that fit across the narrowest screen
_MOST_TABLE_TEXT = 1_000_000  # bytes, which keeps the page small however long the ids are


class PageTable(NamedTuple):
    name: str
    header: list[str]
    rows: list[list[Any]]  # of text, or of numbers that are shown as figures
    total: int  # how many rows there would be without a limit
    rest: str = ""  # which rows those are that were kept
    marked: int | None = None  # the row that stands out
    printed: int = _MOST_ROWS  # how many rows are put on paper

    @property
    def is_number(self) -> list[bool]:
        columns = range(len(self.header))
        return [any(not isinstance(row[at], str) for row in self.rows) for at in columns]

    @property
    def is_wide(self) -> bool:
        """Whether a phone must show each row as a card, since words and figures are not broken."""
        if len(self.header) > 3 or not self.is_number[-1]:
            return True
        words = (
            " ".join(cell if isinstance(cell, str) else number(cell) for cell in column).split()
            for column in zip(self.header, *self.rows, strict=True)
        )
        return sum(max(map(len, each), default=0) for each in words) > _PHONE_LETTERS


def table_of(
    name: str, header: list[str], rows: Iterable[list[Any]], total: int, **more: Any
) -> PageTable:
    """Take rows up to the limits. None is a blank cell."""
    kept, size = [], 0
    for row in islice(rows, _MOST_ROWS):
        text = "".join(map(str, row))
        size += len(text.encode(errors="replace")) + 4 * sum(map(text.count, "<>&'\""))
        if size > _MOST_TABLE_TEXT:
            break
        kept.append(["" if cell is None else cell for cell in row])
    return PageTable(name, header, kept, total, **more)


def short(name: object) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def listed(result: Answer, sites: Iterable[object]) -> str:
    return ", ".join(short(result.instance.site_names.plain(site)) for site in sites)


def comparison(result: Answer) -> PageTable:
    plans, words = explanation_of(result)["comparison"], vocabulary(result)
    names = {"k": "Picks"} if len({plan["k"] for plan in plans}) > 1 else {}
    if result.people_over_cap is not None:
        names["people_over_cap"] = "Over the cap"
    scored, goal = score_words(result), goal_measure(result)
    if goal or (result.objective_type.shows_score and result.draws is None):
        names["score"] = scored.heading(goal.text if goal else score_title(result))
    at_it = f"{capital(words.person.many)} at it"
    if result.objective_type.loads_are_benefits:
        names["people_at_least_load"] = at_it
    elif not words.is_benefit or result.score is None:
        names |= {"max_load": words.heading(f"Max {words.name}"), "people_at_max_load": at_it}
    names |= {} if words.is_level else {"total_load": f"Total {words.name}"}
    names |= {"total_value": "Total value"} if result.total_value is not None else {}

    def cell(plan: dict[str, Any], key: str) -> Any:
        own = {"score": scored, "max_load": words}.get(key)
        return plan[key] if own is None else own.shown(plan[key])

    rows = [
        [
            capital(plan_name(plan)) + breach(plan, result.question),
            *(cell(plan, key) for key in names),
        ]
        for plan in plans
    ]
    if result.compared_plan is not None:  # on a page, "your plan" is the one that its reader tries
        for row in rows:
            row[0] = row[0].replace("Your plan", "The compared plan")
    if result.draws:
        rows[0][0] = "The drawn selection"
    return table_of("comparison", ["Plan", *names.values()], rows, len(rows), marked=0)


def candidates(result: Answer, name: str, among: Mask) -> PageTable:
    """Tabulate the candidates in `among`: their names, what the goal and rules use, and their reach."""
    instance, words, places = result.instance, vocabulary(result), np.flatnonzero(among).tolist()
    known, reached = instance.side_data, reach(result)
    ids = [instance.candidates[at] for at in places]
    columns: list[tuple[str, list[Any]]] = [(capital(words.candidate.one), list(map(short, ids)))]
    if any(labels := [short(instance.site_names.label(one) or "") for one in ids]):
        columns.append(("Name", labels))
    if known.group:
        columns.append((_titled(result, "group"), [short(known.group[at] or "") for at in places]))
    if known.value is not None:
        columns.append((_titled(result, "value"), known.value[places].tolist()))
    for title, every in deciding_columns(result).items():
        own = (every[at] for at in places)
        columns.append((short(title), [short(x) if isinstance(x, str) else x for x in own]))
    if result.draws:
        columns.append(("Chance (%)", (100 * lottery_stats.chances(result)[places]).tolist()))
    columns += [
        (f"{capital(words.person.many)} it reaches", reached.people[places].tolist()),
        (
            "Largest amount" + " (dB)" * words.is_level,
            list(map(words.shown, reached.heaviest[places].tolist())),
        ),
    ]
    asked = dict.fromkeys(result.question.include.tolist(), "had to be picked")
    asked |= dict.fromkeys(result.question.exclude.tolist(), "was ruled out")
    if any(notes := [asked.get(at, "") for at in places]):
        columns.append(("Note", notes))
    header, cells = zip(*columns, strict=True)
    rows = map(list, zip(*cells, strict=True))
    printed = _MOST_ROWS if name == "picks" else _PRINTED_REJECTS
    return table_of(name, list(header), rows, len(places), printed=printed)


def _titled(result: Answer, option: str) -> str:
    """Return "Value (mw)" if the value is that column, and else "Value"."""
    given: str = result.instance.origin.options.get(option, option)
    return capital(option) + f" ({given})" * (given.isidentifier() and given.lower() != option)


def expecting(result: Answer) -> Answer:
    """Return a lottery with its expected loads in place of the drawn ones."""
    if result.draws is None:
        return result
    loads = result.instance.load_matrix.loads(lottery_stats.chances(result))
    return replace(result, rating=result.rating._replace(loads=loads))


def agents(result: Answer, printed: int = _MOST_ROWS) -> PageTable:
    """The worst off first, then those whose loads do not count: exempt, empty or with a veto."""
    instance, question, words = result.instance, result.question, vocabulary(result)
    ranked, shares, people = (
        expecting(result),
        lottery_stats.chances(result),
        instance.side_data.population,
    )
    most = _MOST_AGENTS if instance.global_stats is None else WORST
    exempt = mask_of(question.exempt, instance.num_agents)
    name = "Load" if words.name == "load" else words.name
    titles = [name] if result.draws is None else [f"Expected {words.name}", f"{name} as drawn"]
    others = [
        (vocabulary(result, each.name), each.load_matrix.loads(shares))
        for each in list(instance.burdens.values())[1:]
    ]

    def row(agent: int) -> list[Any]:
        loads = [ranked.agent_loads[agent], result.agent_loads[agent]][: len(titles)]
        sources = causes_text(result, agent, shares)
        if not question.counted[agent]:
            state = "Exempt" if exempt[agent] else "Nobody lives here"
            if question.vetoing[agent]:
                state = "Has a veto" + ", which is broken" * bool(sources)
            sources = f"{state}. {sources}".strip()
        return [
            short(instance.agent_names.plain(instance.agents[agent])),
            *(words.shown(float(load)) if np.isfinite(load) else None for load in loads),
            *(own.shown(float(theirs[agent])) for own, theirs in others),
            *([] if people is None else [float(people[agent])]),
            sources,
        ]

    places = chain(
        worst_first(ranked, most).tolist(), np.flatnonzero(~question.counted)[:most].tolist()
    )
    header = [
        capital(words.agent.one),
        *map(words.heading, titles),
        *(own.heading("Expected " * bool(result.draws) + own.name) for own, _ in others),
        *["People"] * (people is not None),
    ]
    rest = "They are the worst off" + ", then any whose loads do not count" * (
        not question.counted.all()
    )
    return table_of(
        "agents",
        [*header, f"{name} is made up of" if others else "Made up of"],
        map(row, places),
        instance.input_sizes[0],
        rest=f"{rest}.",
        printed=printed,
    )


def group_rows(result: Answer, burden: Burden) -> tuple[list[str], list[list[Any]]]:
    """Return a header, and rows for everyone and then each group, from the worst off.

    After the mean comes the high end of a burden, or the low end of a benefit.
    """
    words = vocabulary(result, burden.name)
    sign = 1 if words.is_benefit else -1
    ranked = sorted(group_statistics(result, burden), key=lambda each: sign * each["mean"])
    found = [{"group": None, **burden_statistics(result, burden)}, *ranked]
    titles = {"p99": "99th percentile", "max": "Max"}
    if words.is_benefit:
        ends, titles = low_ends(result, burden), {"least": "Least", "nothing": _WITH_NOTHING}
        found = [each | ends[each["group"]] for each in found]
    names = [group_title(result, each["group"]) for each in ranked]
    are_bare = names == [each["group"] for each in ranked]
    header = [
        short(result.instance.origin.options.get("agent_group", "Who")) if are_bare else "Who",
        capital(words.person.many),
        words.heading(f"Mean {words.name}"),
        *titles.values(),
    ]
    return header, [
        [
            short(name),
            each["people"],
            *(
                each[key] if key == "nothing" else words.shown(each[key])
                for key in ("mean", *titles)
            ),
        ]
        for name, each in zip(["Everyone", *names], found, strict=True)
    ]


def groups(result: Answer, burden: Burden, name: str) -> PageTable:
    """Each column of loads has its unit, since a phone shows it apart from the others."""
    (_, people, mean, *ends), rows = group_rows(result, burden)
    words = vocabulary(result, burden.name)
    ends = [each if each == _WITH_NOTHING else words.heading(each) for each in ends]
    return table_of(name, ["Who", people, mean, *ends], rows, len(rows), marked=0)


def gains_by_group(result: Answer) -> PageTable:
    """Who is better and worse off than under the compared plan, in each burden."""
    burdens = plan_diff.by_burden(result, explanation_of(result)["versus"])
    has_several = len(burdens) > 1
    rows = [
        [
            short(group_title(result, who["group"])) if "group" in who else "Everyone",
            *[each["burden"]] * has_several,
            *plan_diff.counts(who),
        ]
        for each in burdens
        for who in (each, *each["groups"])
    ]
    header = ["Who", *["In"] * has_several, *map(capital, plan_diff.PARTS.values())]
    return table_of("gains-by-group", header, rows, len(rows))


def changes(result: Answer, name: str) -> PageTable:
    """The greatest `gains` or `losses` against the user's plan."""
    words, entries = vocabulary(result), explanation_of(result)["versus"][f"greatest_{name}"]
    titles = {"population": "People"} if result.instance.side_data.population is not None else {}
    titles |= {"your_plan": words.heading("Compared plan"), "this_plan": words.heading("This plan")}
    named = result.instance.agent_names.plain
    rows = [
        [
            short(named(entry["agent"])),
            *(entry[key] if key == "population" else words.shown(entry[key]) for key in titles),
        ]
        for entry in entries
    ]
    return table_of(name, [capital(words.agent.one), *titles.values()], rows, len(rows))


def draws(result: Answer) -> PageTable:
    """Every selection of a lottery, whole."""
    words, lottery, drawn = (
        vocabulary(result),
        result.draws or [],
        lottery_stats.drawn_number(result),
    )

    goal, scored = goal_measure(result), score_words(result)

    def rows() -> Iterator[list[Any]]:
        for at, (draw, places) in enumerate(
            zip(lottery, lottery_stats.places_of_draws(result), strict=True), 1
        ):
            selection = mask_of(places, result.instance.num_candidates)
            most = (
                goal.value(selection) if goal else result.question.loads(selection).max(initial=0)
            )
            name = f"No. {at}{' (drawn)' * (at == drawn)}"
            yield [
                name,
                100 * draw["probability"],
                scored.shown(float(most)),
                listed(result, draw["selected"]),
            ]

    header = [
        "Selection",
        "Chance (%)",
        scored.heading(goal.text if goal else f"Max {words.name}"),
        capital(words.candidate.many),
    ]
    return table_of("draws", header, rows(), len(lottery), marked=drawn - 1)
