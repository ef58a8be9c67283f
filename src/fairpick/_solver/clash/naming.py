"""Says which requirements clash, once they have been proved impossible together.

It finds an irreducible infeasible subset by QuickXplain: split the requirements, and keep of each
half only what the other needs for a contradiction. A subset that cannot be decided quickly counts as
possible, so the set that is named always clashes, though it may not be the smallest.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fairpick._base.errors import ImpossibleError
from fairpick._model.formulation import with_caps_as_rules
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._solver.clash.judge import Judge
from fairpick._solver.clash.remedies import Remedy, remedies
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.run import Run

Item = TypeVar("Item")

_NAMED_ROWS = 12


class _Requirement(NamedTuple):
    text: str
    without: Callable[[Question], Question]
    rule: Rule | None = None
    forces: str | None = None  # the field of a `Question` that lists its candidates


def clashes(question: Question, run: Run) -> bool:
    """Whether it has rules, and is quickly shown to allow no selection whatever `--protect` asks."""
    bare = _as_rules(replace(question, protection=None))
    return bool(question.rules) and Judge(run).is_impossible(bare)


def clash_of(asked: Question, run: Run, more: str = "") -> ImpossibleError:
    """Return the error for a question that allows no selection. `more` is a sentence to add."""
    question, judge = _as_rules(asked), Judge(run)
    stated = _requirements(question)

    def keeping(kept: Sequence[_Requirement]) -> Question:
        narrowed = question
        for requirement in (each for each in stated if not any(each is one for one in kept)):
            narrowed = requirement.without(narrowed)
        return narrowed

    clashing = _irreducible([], stated, lambda kept: judge.is_impossible(keeping(kept)))
    texts = [each.text + _cases_named(keeping(clashing), each, judge) for each in clashing]
    rules = [each.rule for each in clashing if each.rule is not None]
    shown = texts[:_NAMED_ROWS] + [f"{len(texts) - _NAMED_ROWS:,} more"] * (
        len(texts) > _NAMED_ROWS
    )
    clash = f"No selection meets {'all of these together: ' * (len(texts) > 1)}{'; '.join(shown)}."
    ways = remedies(question, rules, run)
    advice = _advice(ways) or f"Relax or drop {'one of them' if len(texts) > 1 else 'it'}."
    if ways and (question.include.size or question.exclude.size):
        advice = f"With the same candidates forced in or out, {advice[0].lower()}{advice[1:]}"
    return ImpossibleError(
        " ".join(filter(None, [clash, more, *(rule.advice for rule in rules), advice])),
        clashing=[each.text for each in clashing],
        changes=[{each.rule.text: each.change for each in way} for way in ways],
    )


def _as_rules(question: Question) -> Question:
    return replace(with_caps_as_rules(question), objective=MinMax(), then=None)


def _advice(ways: list[list[Remedy]]) -> str:
    if not ways:
        return ""
    if len(ways[0]) > 1:
        return f"These changes together would do: {'; '.join(map(str, ways[0]))}."
    is_least = all(way[0].is_least for way in ways)
    opening = "The least change that would do" if is_least else "A change that would do"
    return f"{opening}: {'; or '.join(str(way[0]) for way in ways)}."


def _requirements(question: Question) -> list[_Requirement]:
    """Return all that can be dropped. The earlier ones are the likelier to be named."""
    nobody, everyone = np.zeros(0, np.int64), np.arange(question.instance.num_agents)
    vetoes = everyone[~question.counted]

    def dropping(rule: Rule) -> Callable[[Question], Question]:
        return lambda each: replace(each, rules=tuple(one for one in each.rules if one is not rule))

    others = [
        (
            question.include.size,
            _Requirement("--include", lambda q: replace(q, include=nobody), forces="include"),
        ),
        (
            question.exclude.size,
            _Requirement("--exclude", lambda q: replace(q, exclude=nobody), forces="exclude"),
        ),
        (
            question.vetoing.any(),
            _Requirement(
                "the vetoes of agents with tolerance 0", lambda q: replace(q, exempt=vetoes)
            ),
        ),
        (question.k is not None, _Requirement(f"-k {question.k}", lambda q: replace(q, k=None))),
        (question.quotas is not None, _Requirement("--quota", lambda q: replace(q, quotas=None))),
    ]
    rules = [_Requirement(rule.text, dropping(rule), rule) for rule in question.rules]
    return rules + [requirement for is_given, requirement in others if is_given]


def _irreducible(
    fixed: list[Item], items: list[Item], is_impossible: Callable[[list[Item]], bool]
) -> list[Item]:
    """Return a part of `items` that is impossible together with `fixed`, as all of them are."""
    if len(items) <= 1:
        return items
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    if is_impossible(fixed + first):
        return _irreducible(fixed, first, is_impossible)
    second = _irreducible(fixed + first, second, is_impossible)
    if is_impossible(fixed + second):
        return second
    return _irreducible(fixed + second, first, is_impossible) + second


def _cases_named(question: Question, requirement: _Requirement, judge: Judge) -> str:
    """Return words on which agents or candidates of a requirement take part in the clash, if any."""
    if requirement.rule is not None:
        return _rows_named(question, requirement.rule, judge)
    if (key := requirement.forces) is None:
        return ""

    def is_impossible(kept: list[int]) -> bool:
        fewer: dict[str, Any] = {key: np.sort(kept)}
        return judge.has_tries and judge.is_impossible(replace(question, **fewer))

    places = _irreducible([], getattr(question, key).tolist(), is_impossible)
    ids = [question.instance.candidates[at] for at in places]
    return f", for {question.instance.site_names.listing(ids, _NAMED_ROWS)}"


def _rows_named(question: Question, rule: Rule, judge: Judge) -> str:
    """Return words on which of a rule's rows take part in the clash, if they have labels and are few."""
    if rule.labels is None or rule.limit is not None:
        return ""
    place, labels = question.rules.index(rule), rule.labels
    constraints = compile_problem(question).constraints
    hopeless = (constraints.origin.rule == place) & (constraints.lowest > constraints.limit)
    rows = np.unique(constraints.origin.row[hopeless]).tolist()
    if not rows:

        def is_impossible(kept: list[int]) -> bool:
            held = np.isin(np.arange(len(rule.low)), kept)
            part = replace(
                rule, low=np.where(held, rule.low, -np.inf), high=np.where(held, rule.high, np.inf)
            )
            rules = (*question.rules[:place], part, *question.rules[place + 1 :])
            return judge.is_impossible(replace(question, rules=rules))

        rows = _irreducible(
            [], list(range(len(labels))), lambda kept: judge.has_tries and is_impossible(kept)
        )
        if len(rows) > _NAMED_ROWS:
            return ""
    more = f" ({len(rows):,} in all)" if len(rows) > _NAMED_ROWS else ""
    return f", for {rule.cases(rows, _NAMED_ROWS)}{more}"
