"""Indicators: a 0/1 variable for each agent, after the candidates, by which `people(...)` is linear."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats, Matrix, reduce_rows
from fairpick._model.columns import Columns
from fairpick._model.domain import Quotas
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._model.measures import Headcount, Rows
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._model.tolerances import ROUNDING, RULE_SLACK

MOST_INDICATORS = 500_000


class Indicators(NamedTuple):
    """Indicator i must be 1 if row i is broken. `sure + weights z` is then at least each set's count."""

    rows: Rows
    weights: Matrix  # (sets, indicators)
    sure: Floats  # (sets,) the people whose rows no selection keeps


def indicators_of(headcount: Headcount, counts: bool) -> Indicators:
    """Return indicators that stand for the agents whom it `counts`, or else for the others.

    Agents with the same row share one, in the order of the first of them. None is needed for a row
    that every selection keeps, or that none does.
    """
    terms, room = headcount.rows(to_be_counted=not counts)
    most = reduce_rows(np.add, terms, np.maximum(terms.data, 0))
    least = reduce_rows(np.add, terms, np.minimum(terms.data, 0))
    slack = RULE_SLACK * ~Rows(terms, room).is_whole()
    is_sure = least - slack * np.abs(least) > room
    agents = np.flatnonzero((most > room) & ~is_sure)
    if len(agents) > MOST_INDICATORS:
        raise InputError(
            f"{headcount.text} depends on the picks for {len(agents):,} agents, and the limit is "
            f"{MOST_INDICATORS:,}. Merge agents, or use --protect with a named objective."
        )
    starts, ends = terms.indptr[agents].tolist(), terms.indptr[agents + 1].tolist()
    keys = (
        (terms.indices[start:end].tobytes(), terms.data[start:end].tobytes(), limit)
        for start, end, limit in zip(starts, ends, room[agents].tolist(), strict=True)
    )
    numbers: dict[object, int] = {}
    shared = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    firsts = agents[np.unique(shared, return_index=True)[1]]
    merging = sparse.csr_array((np.ones(len(agents)), (agents, shared)), (len(room), len(firsts)))
    return Indicators(
        Rows(terms[firsts], room[firsts]),
        headcount.people @ merging,
        headcount.people @ is_sure.astype(float),
    )


def with_indicators(
    question: Question, goal: tuple[str, Indicators] | None
) -> tuple[Question, tuple[Indicators, ...]]:
    """Return the question with rows in place of its limits on `people`, and all its indicators.

    Those of the `goal`, which has its text, come first, and then those of each rule's upper and
    lower limit. The goal's rows make a last rule.
    """
    parts = [] if goal is None else [goal[1]]
    owned: dict[Rule, list[tuple[int, Floats | None]]] = {}  # places in `parts`, with their limits
    for rule in question.rules:
        if rule.limit is not None:
            headcount, low, high = rule.limit
            owned[rule], everyone = [], headcount.people.sum(axis=1)
            for counts, most in ((True, np.full(len(everyone), high)), (False, everyone - low)):
                if np.isfinite(most).all():
                    owned[rule].append((len(parts), most))
                    parts.append(indicators_of(headcount, counts))
    if not parts:
        return question, ()
    sizes = [question.instance.num_candidates, *(len(part.rows.room) for part in parts)]
    *starts, width = np.cumsum(sizes).tolist()

    def linking(text: str, own: list[tuple[int, Floats | None]]) -> Rule:
        blocks = [rows for at, most in own for rows in _rows_of(parts[at], starts[at], width, most)]
        terms = sparse.vstack([rows.terms for rows in blocks], format="csr")
        high = np.concatenate([rows.room for rows in blocks])
        return Rule(text, terms, np.full(len(high), -np.inf), high)

    rules = [
        linking(rule.text, owned[rule]) if rule in owned else _wider(rule, width)
        for rule in question.rules
    ]
    rules += [] if goal is None else [linking(goal[0], [(0, None)])]
    return _widened(question, width, rules), tuple(parts)


def percentile_as_program(question: Question) -> Question:
    """Return min-max, where an indicator takes away an agent's load, for as many people as may be left out.

    Its amounts are negative, so it is only for writing out.
    """
    protection, matrix = question.protection, question.instance.load_matrix
    assert protection is not None
    agents, size = np.flatnonzero(question.counted), matrix.num_candidates
    width, own = size + len(agents), np.arange(size, size + len(agents))
    left_out = placed(sparse.csr_array(question.population[None]), size, width)
    limit = Rule("--protect", left_out, np.full(1, -np.inf), np.full(1, protection.allowance))
    wider = _widened(question, width, [*(_wider(rule, width) for rule in question.rules), limit])
    most = (matrix.base + matrix.amounts.sum(axis=1))[agents]
    relief = sparse.csr_array((most, (agents, own)), (matrix.num_agents, width))
    relieved = replace(matrix, amounts=wider.instance.load_matrix.amounts - relief)
    instance = replace(wider.instance, load_matrix=relieved)
    return replace(
        wider, instance=instance, objective=MinMax(), cap=protection.cap, protection=None
    )


def placed(matrix: Matrix, start: int, width: int) -> Matrix:
    """Return the matrix with its columns from `start` on, among so many."""
    matrix = sparse.csr_array(matrix).sorted_indices()
    indices, starts = (matrix.indices + start).astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array((matrix.data, indices, starts), (matrix.shape[0], width))


def _wider(rule: Rule, width: int) -> Rule:
    return replace(rule, terms=placed(rule.terms, 0, width), ratio=None, spacing=None)


def _widened(question: Question, width: int, rules: list[Rule]) -> Question:
    """Add candidates that burden nobody, up to `width`. A fixed k becomes a last rule on the others."""
    instance, size = question.instance, question.instance.num_candidates
    matrix, known, more = instance.load_matrix, instance.side_data, width - size
    if question.k is not None:
        count, picks = np.full(1, float(question.k)), sparse.csr_array(np.ones((1, size)))
        rules = [*rules, Rule(f"-k {question.k}", placed(picks, 0, width), count, count)]
    wider = Instance(
        instance.agents,
        _with_ids(instance, more),
        LoadMatrix(placed(matrix.amounts, 0, width), matrix.base, matrix.tolerance),
        side_data=Columns(
            population=known.population,
            group=known.group and (*known.group, *[None] * more),
            main_burden=known.main_burden,
        ),
    )
    if (quotas := question.quotas) is not None:  # whose last group is free
        groups = np.r_[quotas.group, np.full(more, len(quotas.low) - 1)]
        quotas = Quotas(groups, quotas.low, np.r_[quotas.high[:-1], width])
    return replace(question, instance=wider, k=None, quotas=quotas, rules=tuple(rules))


def _rows_of(part: Indicators, start: int, width: int, most: Floats | None) -> list[Rows]:
    """Return the rows that tie a part's indicators to the picks, and any that limit their sums."""
    terms, room = part.rows
    excess = reduce_rows(np.add, terms, np.maximum(terms.data, 0)) - room
    excess += 4 * RULE_SLACK * (np.abs(room) + np.abs(excess)) * ~part.rows.is_whole()
    own = np.arange(len(room))
    relief = sparse.csr_array((excess, (own, own + start)), (len(room), width))
    ties = Rows(placed(placed(terms, 0, width) - relief, 0, width), room)
    if most is None:
        return [ties]
    # With fractions of people, a difference of sums may fall just short of what it is.
    has_fractions = (part.weights.data % 1).any() or (part.sure % 1).any()
    rounding = ROUNDING * (part.weights.sum(axis=1) + part.sure) * has_fractions
    return [ties, Rows(placed(part.weights, start, width), most - part.sure + rounding)]


def _with_ids(instance: Instance, more: int) -> tuple[str, ...]:
    """Indicators are named `#1`, `#2` and so on, with more marks if a candidate's id begins so."""
    ids, mark = tuple(map(str, instance.candidates)), "#"
    while any(one.startswith(mark) for one in ids):
        mark += "#"
    return (*ids, *(f"{mark}{number}" for number in range(1, more + 1)))
