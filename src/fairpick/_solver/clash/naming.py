"""Says which requirements clash, once they have been proved impossible together.

It finds an irreducible infeasible subset by QuickXplain: split the requirements, and keep of each
half only what the other needs for a contradiction. A subset that cannot be decided quickly counts as
possible, so the set that is named always clashes, though it may not be the smallest.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError
from fairpick._model.caps import level_of
from fairpick._model.formulation import formulate
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._model.tolerances import RULE_SLACK
from fairpick._solver.exact import enumeration
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.budget import Budget, Stopped
from fairpick._solver.runtime.run import Run
from fairpick._solver.search.construction import construct

Item = TypeVar("Item")

_NAMED_ROWS, _REACHED_ROWS = 12, 100


class _Requirement(NamedTuple):
    text: str
    without: Callable[[Question], Question]
    rule: Rule | None = None


def clashes(question: Question, run: Run) -> bool:
    """Whether it has rules, and is quickly shown to allow no selection whatever `--protect` asks."""
    return bool(question.rules) and _Judge(run).is_impossible(question)


def clash_of(question: Question, run: Run) -> tuple[str, list[str]]:
    """Return a message and the requirements in it, for a question with rules that allows no selection."""
    judge = _Judge(run)
    stated = _requirements(question)

    def keeping(kept: Sequence[_Requirement]) -> Question:
        narrowed = question
        for requirement in (each for each in stated if not any(each is one for one in kept)):
            narrowed = requirement.without(narrowed)
        return narrowed

    clashing = _irreducible([], stated, lambda kept: judge.is_impossible(keeping(kept)))
    texts = [each.text + _rows_named(keeping(clashing), each.rule, judge) for each in clashing]
    rules = [each.rule for each in clashing if each.rule is not None]
    advice = [_reach(question, rules[0])] if len(rules) == 1 else []
    advice += [rule.advice for rule in rules]
    if len(texts) == 1:
        return " ".join(
            filter(None, [f"No selection meets {texts[0]}.", *advice, "Relax or drop it."])
        ), [each.text for each in clashing]
    shown = texts[:_NAMED_ROWS] + [f"{len(texts) - _NAMED_ROWS:,} more"] * (
        len(texts) > _NAMED_ROWS
    )
    clash = f"No selection meets all of these together: {'; '.join(shown)}."
    return " ".join(filter(None, [clash, *advice, "Relax or drop one of them."])), [
        each.text for each in clashing
    ]


def _reach(question: Question, rule: Rule) -> str:
    """Return a sentence on how far a total can go, if the count, pins and quotas keep it from its limit."""
    if rule.ratio or rule.limit or rule.is_pairwise or len(rule.low) > _REACHED_ROWS:
        return ""
    problem = compile_problem(replace(question, rules=()))
    picks = "" if question.k is None else f" with -k {question.k}"
    for row in range(len(rule.low)):
        terms = rule.terms[[row]].toarray()[0, problem.candidates]
        for sign, end, word in ((-1, rule.low[row], "most"), (1, rule.high[row], "least")):
            extreme = problem.lift(problem.domain.cheapest(sign * terms))
            if sign * (rule.figures(extreme)[row] - end) > RULE_SLACK * abs(end):
                subject = (
                    "The rule's figure"
                    if rule.labels is None
                    else f"The figure for {rule.case(row)}"
                )
                return f"{subject} is at {word} {rule.measures(extreme)[row]:,.10g}{picks}."
    return ""


def _requirements(question: Question) -> list[_Requirement]:
    """Return all that can be dropped. The earlier ones are the likelier to be named."""
    nobody, everyone = np.zeros(0, np.int64), np.arange(question.instance.num_agents)
    vetoes = everyone[~question.counted]

    def dropping(rule: Rule) -> Callable[[Question], Question]:
        return lambda each: replace(each, rules=tuple(one for one in each.rules if one is not rule))

    others = [
        (question.include.size, _Requirement("--include", lambda q: replace(q, include=nobody))),
        (question.exclude.size, _Requirement("--exclude", lambda q: replace(q, exclude=nobody))),
        (
            question.vetoing.any(),
            _Requirement(
                "the vetoes of agents with tolerance 0", lambda q: replace(q, exempt=vetoes)
            ),
        ),
        (question.k is not None, _Requirement(f"-k {question.k}", lambda q: replace(q, k=None))),
        (question.quotas is not None, _Requirement("--quota", lambda q: replace(q, quotas=None))),
        (
            question.cap is not None,
            _Requirement(f"--max-load {question.cap or 0:.15g}", lambda q: replace(q, cap=None)),
        ),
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


def _rows_named(question: Question, rule: Rule | None, judge: "_Judge") -> str:
    """Return words on which of a rule's rows take part in the clash, if they have labels and are few."""
    if rule is None or rule.labels is None:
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


class _Judge:
    """Decides whether questions are impossible, until its time or its tries run out."""

    def __init__(self, run: Run) -> None:
        limit = run.budget.time_limit
        left = (
            None if limit is None else max(limit - run.budget.elapsed(), parameters.CLASH_SECONDS)
        )
        self._run = replace(run, budget=Budget(left, effort=parameters.CLASH_EFFORT), method="auto")
        self._tries = float(parameters.CLASH_TRIES)

    @property
    def has_tries(self) -> bool:
        return self._tries > 0 and not self._run.budget.over()

    def is_impossible(self, question: Question) -> bool:
        """Return true only on proof."""
        try:
            problem = compile_problem(formulate(replace(question, objective=MinMax())).question)
            self._tries -= 0.02 + problem.num_entries / 1e7
            return self._is_empty(
                problem if question.cap is None else problem.with_cap(level_of(question.cap))
            )
        except ImpossibleError:
            return True
        except Stopped:
            return False

    def _is_empty(self, problem: Problem) -> bool:
        if problem.is_plainly_empty:
            return True
        if not self.has_tries or construct(problem, problem.distances(None)) is not None:
            return False
        bare = problem.with_agents(np.zeros(0, np.int64))
        if enumeration.is_tiny(bare):
            return next(enumeration.batches(bare, self._run.budget), None) is None
        from fairpick._solver.stages.first_selection import satisfy  # loads Numba

        self._tries -= 1
        return satisfy(problem, self._run, problem.nearest(None)).dual_bound == math.inf
