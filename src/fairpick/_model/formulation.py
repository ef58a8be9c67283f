"""Any goal and any rule, in the few forms that the solver has stages for.

The solver knows one load matrix, one cap, linear rows, and the named objectives. A `Formulation` is
the user's question in those terms, with the way back. docs/reference/certificates.md defines it, since
certificates speak of it.

| the user asks | the solver gets |
|---|---|
| a sum, a count or a mean load | the highest total of weights, with the agents' limits as tolerances under a cap of 1 |
| the heaviest or lightest load of other burdens or agents | min-max or maximin on their rows, and the cap as a rule |
| `people(...)`, as a goal or in a rule | a 0/1 *indicator* for each agent, after the candidates |
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, mask_of
from fairpick._model.certificate import Evidence
from fairpick._model.columns import Columns
from fairpick._model.indicators import (
    Indicators,
    indicators_of,
    percentile_as_program,
    placed,
    with_indicators,
)
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix, stacked
from fairpick._model.measures import Extreme, Headcount, Total
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.objectives.linear import Linear, Weighted
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.objectives.maximin import Maximin
from fairpick._model.objectives.percentile import Percentile
from fairpick._model.protection import Protection
from fairpick._model.question import Question
from fairpick._model.rule import HeadcountLimit, Rule

_NO_LIMIT = 1e200


@dataclass(frozen=True, eq=False)
class Formulation:
    """The user's score is `offset + sign * figure`, where the figure is the solver's score or max load.

    Attributes
    ----------
    asked, question
        The user's question and the solver's. They are the same object where nothing had to change.
    """

    asked: Question
    question: Question
    sign: int = 1
    offset: float = 0
    indicators: tuple[Indicators, ...] = ()

    @property
    def is_same(self) -> bool:
        return self.question is self.asked

    @property
    def keeps_loads(self) -> bool:
        """Whether the solver's agents and loads are the user's."""
        return self.question.instance.agents is self.asked.instance.agents

    @property
    def bounds_max_load(self) -> bool:
        """Whether a result keeps the solver's evidence on the max load."""
        return self.is_same or isinstance(self.asked.objective, MinMax)

    def extended(self, selection: Mask) -> Mask:
        """Return a selection with its indicators, each as low as it can be."""
        return np.concatenate(
            [selection, *(each.rows.are_broken(selection) for each in self.indicators)]
        )

    def picks(self, selection: Mask) -> Mask:
        """Return the solver's selection without the indicators."""
        return selection[: self.asked.instance.num_candidates]

    def score_of(self, figure: float) -> float:
        return self.offset + self.sign * figure + 0.0

    def on_max_load(self, piece: Evidence) -> Evidence:
        """Return the solver's evidence on its max load as that on the user's."""
        if (instance := self.question.instance) is self.asked.instance:
            return piece
        return replace(piece, ids=(instance.agents, instance.candidates))

    def on_score(self, piece: Evidence) -> Evidence:
        """Return the solver's evidence on its figure as that on the user's score."""
        bound = self.score_of(piece.bound)
        return replace(self.on_max_load(piece), bound=bound, formulated_bound=piece.bound)

    def figure_of(self, score: float) -> float:
        return self.sign * (score - self.offset) + 0.0


def formulate(asked: Question, is_one_program: bool = False) -> Formulation:
    """With `is_one_program`, for writing a model out, `--protect` becomes indicators too."""
    objective, size = asked.objective, asked.instance.num_candidates
    has_indicators = asked.headcount_limits or (is_one_program and asked.protection)
    if not (isinstance(objective, OfMeasure) or has_indicators):
        return Formulation(asked, asked)
    question, sign, offset = replace(asked, then=None), 1, 0.0
    measure = objective.measure if isinstance(objective, OfMeasure) else None
    weights = asked.coefficients if isinstance(objective, Linear) else None
    if isinstance(measure, Total):
        sign, offset = -objective.sense, measure.offset
        weights = sign * measure.terms + 0.0
    if weights is not None and not is_one_program:
        question = _with_protection(question)
    elif question.protection is not None and not isinstance(objective, Percentile):
        question = _with_share_as_rule(question)
    goal = None
    if isinstance(measure, Headcount):  # the indicators are to be few, whichever way the goal goes
        own = indicators_of(measure, counts=objective.sense > 0)
        goal, sign, sure = (measure.text, own), -objective.sense, float(own.sure.sum())
        weights = np.r_[np.zeros(size), -own.weights.sum(axis=0)]
        offset = sure if objective.sense > 0 else float(measure.people.sum()) - sure
    question, indicators = with_indicators(question, goal)
    if isinstance(measure, Extreme):
        question = _on_rows_of(question, measure)
    elif weights is not None:
        question = _highest_total(question, weights, moves_limits=not is_one_program)
    elif is_one_program and isinstance(objective, Percentile):
        question = percentile_as_program(question)
    return Formulation(asked, question, sign, offset, indicators)


def held_to(question: Question, figure: float, text: str) -> Question:
    """Return the question with the rule, named `text`, that its objective is no worse than a figure.

    That is a max load or a score. The objective must be one that a linear program can optimise.
    """
    objective, cap = question.objective, question.stated_cap
    lower_cap = figure if cap is None else min(figure, cap)
    if isinstance(objective, MinMax):
        return replace(question, cap=lower_cap)
    if isinstance(objective, Percentile) and question.protection is not None:
        return replace(question, protection=question.protection._replace(cap=lower_cap))
    measure = objective.measure if isinstance(objective, OfMeasure) else None
    low, high = (-np.inf, figure) if objective.sense > 0 else (figure, np.inf)
    if isinstance(measure, Headcount):
        rule = _limit_rule(text, HeadcountLimit(measure, low, high))
    elif isinstance(measure, Extreme):
        rule = _rule_on_loads(text, measure.load_matrix, low, high)
    elif isinstance(objective, Maximin):
        rule = _rule_on_loads(text, _counted_loads(question), low, high)
    else:
        total = (
            measure if isinstance(measure, Total) else Total("", (), False, question.coefficients)
        )
        ends = np.array([low]), np.array([high])
        rule = Rule(text, sparse.csr_array(total.terms[None]), *ends, total.offset)
    return replace(question, rules=(*question.rules, rule))


def with_caps_as_rules(question: Question) -> Question:
    """Return the question with a last rule in place of its cap, whether for everyone or for a share."""
    if question.protection is not None and question.protection.cap is not None:
        return _with_share_as_rule(question)
    if question.cap is None:
        return replace(question, protection=None)
    instance, main = question.instance, question.instance.main_burden
    spelling = f"{main.name} <=" if question.study.max_load is None else "--max-load"
    text = f"{spelling} {main.shown(question.cap):.12g}"
    labels = [instance.agents[at] for at in np.flatnonzero(question.counted).tolist()]
    rule = replace(
        _rule_on_loads(text, _counted_loads(question), -np.inf, question.cap),
        labels=labels,
        is_level=main.decibels,
        is_per_agent=True,
        naming=lambda row: instance.agent_names.quoted(labels[row]),
    )
    return replace(question, cap=None, rules=(*question.rules, rule))


def _counted_loads(question: Question) -> LoadMatrix:
    return question.instance.load_matrix.with_agents(np.flatnonzero(question.counted))


def _rule_on_loads(text: str, matrix: LoadMatrix, low: float, high: float) -> Rule:
    unit = matrix.tolerance
    return Rule(text, matrix.amounts, low * unit, high * unit, matrix.base, unit=unit)


def _limit_rule(text: str, limit: HeadcountLimit) -> Rule:
    nothing = sparse.csr_array((1, limit.headcount.load_matrix.num_candidates))
    return Rule(text, nothing, np.full(1, -np.inf), np.full(1, np.inf), limit=limit)


def _with_protection(question: Question) -> Question:
    """Give a large rule that says what `--protect` with a cap does to the search for that."""
    if len(question.headcount_limits) != 1 or question.stated_cap is not None:
        return question
    (limit,), everyone = question.headcount_limits, question.population.sum()
    headcount = limit.headcount
    is_alike = (
        headcount.burdens == (question.instance.main_burden.name,)
        and (headcount.sign, headcount.counts_kept, limit.low) == (1, False, -np.inf)
        and headcount.people.shape[0] == 1
        and headcount.people.sum() == everyone
        and headcount.threshold >= 0
        and 0 <= limit.high < everyone
    )
    if not is_alike or len(indicators_of(headcount, True).rows.room) <= parameters.FEW_INDICATORS:
        return question
    return replace(
        question,
        protection=Protection(1 - limit.high / everyone, headcount.threshold, limit.high),
        rules=tuple(rule for rule in question.rules if not rule.limit),
    )


def _with_share_as_rule(question: Question) -> Question:
    protection, names = question.protection, (question.instance.main_burden.name,)
    assert protection is not None and protection.cap is not None
    loads, people = _counted_loads(question), sparse.csr_array(question.population[None])
    over = Headcount("--protect", names, False, loads, protection.cap, 1, False, people)
    rule = _limit_rule(over.text, HeadcountLimit(over, -np.inf, protection.allowance))
    return replace(question, protection=None, rules=(*question.rules, rule))


def _highest_total(question: Question, weights: Floats, moves_limits: bool) -> Question:
    """If it `moves_limits` on agents into the load matrix, the solver is far quicker than with rules."""
    instance = question.instance
    objective = Weighted(np.r_[weights, np.zeros(instance.num_candidates - len(weights))])
    has_limits = moves_limits and any(_limited_rows(rule).size for rule in question.rules)
    if question.protection is not None or (question.cap is not None and not has_limits):
        return replace(question, objective=objective)
    if has_limits:
        question = _limits_as_agents(with_caps_as_rules(question))
    else:
        nobody = instance.load_matrix.with_agents(np.zeros(0, np.int64))
        question = _on_other_agents(question, [], nobody, None)
    return replace(question, objective=objective, cap=1.0)


def _limited_rows(rule: Rule) -> Ints:
    """Return the rows that hold an agent's load under a limit above 0."""
    is_limited = (rule.high > 0) & (rule.high < _NO_LIMIT) & rule.is_per_agent
    return np.flatnonzero(is_limited)


def _limits_as_agents(question: Question) -> Question:
    """Make each such row an agent, named `RULE:ROW`, whose tolerance is its limit. The rule loses that end."""
    ids, rules, parts = list[str](), list[Rule](), list[LoadMatrix]()
    for place, rule in enumerate(question.rules):
        if (rows := _limited_rows(rule)).size:
            base = np.broadcast_to(rule.offset, len(rule.high))
            terms = rule.terms if len(rows) == len(base) else rule.terms[rows]
            parts.append(LoadMatrix(terms, base[rows], rule.high[rows]))
            ids += [f"{place}:{row}" for row in rows.tolist()]
            rule = replace(rule, high=np.where(mask_of(rows, len(base)), np.inf, rule.high))
        rules.append(rule)
    return replace(_on_other_agents(question, ids, stacked(parts), None), rules=tuple(rules))


def _on_rows_of(question: Question, measure: Extreme) -> Question:
    question, matrix = with_caps_as_rules(question), measure.load_matrix
    wider = replace(matrix, amounts=placed(matrix.amounts, 0, question.instance.num_candidates))
    question = _on_other_agents(question, measure.labels, wider, measure.population)
    return replace(question, objective=MinMax() if measure.is_max else Maximin())


def _on_other_agents(
    question: Question, ids: Sequence[Hashable], matrix: LoadMatrix, population: Floats | None
) -> Question:
    """Every one of them counts. The candidates that the former agents veto are excluded."""
    instance = question.instance
    vetoed = instance.load_matrix.amounts[np.flatnonzero(question.vetoing)].indices
    barred = mask_of(np.r_[question.exclude, vetoed], instance.num_candidates)
    known = Columns(population=population, group=instance.side_data.group)
    return replace(
        question,
        instance=Instance(ids, instance.candidates, matrix, side_data=known),
        exclude=np.flatnonzero(barred),
        exempt=question.exempt[:0],
        counts_empty=True,
    )
