"""The rules that `--require` states in words: totals, counts and means."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, quote
from fairpick._input.fork_safety import with_polars
from fairpick._model.arrays import Floats, Ints, Mask, Matrix
from fairpick._model.instance import Instance
from fairpick._model.rule import Mean, Rule
from fairpick._model.tolerances import ROUNDING
from fairpick._rules.grammar import Statement
from fairpick._rules.limits import Allowance

T = TypeVar("T")

_MOST_DENOMINATOR = 10**4


class _Sets(NamedTuple):
    """Who is under each value of `per`: for each membership, the place of the set and the member."""

    labels: list[str] | None
    places: Ints
    members: Ints

    @property
    def size(self) -> int:
        return 1 if self.labels is None else len(self.labels)

    def matrix(self, weights: Floats) -> Matrix:
        """Return (sets, members), with each member's weight where it belongs."""
        at = self.places.astype(np.int32), self.members.astype(np.int32)
        matrix = sparse.csr_array((weights[self.members], at), (self.size, len(weights)))
        matrix.eliminate_zeros()
        return matrix


def measured(statement: Statement, instance: Instance, exempt: Mask, allowance: Allowance) -> Rule:
    """Return the rule, with its rows in the sorted order of the values of `per`."""
    if statement.measure == "load":
        return _mean_load(statement, instance, exempt, allowance)
    values = np.ones(instance.num_candidates)
    if statement.expression is not None:
        from fairpick._rules.evaluation import terms_of  # loads Polars

        values = _evaluated(terms_of, statement, statement.expression, instance, "candidate")
    sets = _sets(statement, instance, "candidate")
    if statement.measure == "avg":
        return _mean(statement, values, sets, allowance)
    allowance.take(statement.text, sets.size, np.count_nonzero(values[sets.members]))
    low, high = (np.full(sets.size, end) for end in (statement.low, statement.high))
    return Rule(statement.text, sets.matrix(values), low, high, labels=sets.labels)


def listed_values(rule: Rule) -> str | None:
    """Return a note, if the values of `per` look like lists that were taken whole."""
    labels = rule.labels if isinstance(rule.labels, list) else []
    if not any(mark in label for label in labels[:1_000] for mark in ",;|/"):
        return None
    from fairpick._rules.evaluation import separator_of  # loads Polars

    if not (found := with_polars(separator_of, labels)):
        return None
    return (
        f"--require {quote(rule.text)} takes {quote(found[1])} as one value. If it is a list, write "
        f"per string_to_array(COLUMN, '{found[0]}')."
    )


def _mean(statement: Statement, values: Floats, sets: _Sets, allowance: Allowance) -> Rule:
    """A mean is on one side of an end just where the picks' differences from that end sum so."""
    ends = sorted({end for end in (statement.low, statement.high) if math.isfinite(end)})
    allowance.take(statement.text, len(ends) * sets.size, len(ends) * len(sets.members))
    stacked = sparse.vstack([sets.matrix(_differences(values, end)) for end in ends], format="csr")
    by_set = np.arange(stacked.shape[0]).reshape(len(ends), -1).T.ravel()
    return Rule(
        statement.text,
        stacked[by_set],
        np.tile([0.0 if end == statement.low else -np.inf for end in ends], sets.size),
        np.tile([0.0 if end == statement.high else np.inf for end in ends], sets.size),
        labels=sets.labels and [label for label in sets.labels for _ in ends],
        mean=Mean(values, sets.matrix(np.ones(len(values))), statement.low, statement.high),
    )


def _differences(values: Floats, end: float) -> Floats:
    """Return values - end, times the end's denominator where that makes them whole, and so exact."""
    ratio = Fraction(repr(end))
    if ratio.denominator <= _MOST_DENOMINATOR and not (values % 1).any():
        return values * ratio.denominator - float(ratio.numerator)
    return np.where(np.abs(values - end) <= ROUNDING * abs(end), 0.0, values - end)


def _mean_load(
    statement: Statement, instance: Instance, exempt: Mask, allowance: Allowance
) -> Rule:
    """The rows are totals over people, which stay whole where the loads are."""
    load_matrix, population = instance.load_matrix, instance.side_data.population
    people = np.where(exempt, 0.0, 1.0 if population is None else population)
    sets = _sets(statement, instance, "agent")
    sizes = np.bincount(sets.places, people[sets.members], sets.size).astype(float)
    peopled = np.flatnonzero(sizes)
    if not peopled.size:
        raise InputError(
            f"--require {quote(statement.text)} is a mean over people, but it has none. Check "
            "--population and --exempt."
        )
    pairs = np.bincount(sets.places, load_matrix.agent_degrees[sets.members], sets.size)
    allowance.take(statement.text, len(peopled), np.minimum(pairs, instance.num_candidates).sum())
    bears = load_matrix.tolerance > 0  # one with a veto counts as a person with no load
    shares = np.divide(people, load_matrix.tolerance, out=np.zeros(len(people)), where=bears)
    weights, sizes = sets.matrix(shares)[peopled], sizes[peopled]
    return Rule(
        statement.text,
        (weights @ load_matrix.amounts).sorted_indices(),
        statement.low * sizes,
        statement.high * sizes,
        weights @ load_matrix.base,
        sets.labels and [sets.labels[at] for at in peopled.tolist()],
        unit=sizes,
    )


def _sets(statement: Statement, instance: Instance, role: str) -> _Sets:
    if statement.per is None:
        everyone = np.arange(instance.num_agents if role == "agent" else instance.num_candidates)
        return _Sets(None, np.zeros_like(everyone), everyone)
    from fairpick._rules.evaluation import sets_of  # loads Polars

    return _Sets(*_evaluated(sets_of, statement, statement.per, instance, role))


def _evaluated(
    function: Callable[..., T], statement: Statement, text: str, instance: Instance, role: str
) -> T:
    known, load_matrix = instance.side_data, instance.load_matrix
    given: dict[str, Any]
    if role == "agent":
        given = {"population": known.population, "base": load_matrix.base}
        side = role, instance.agents, known.on_agents, given | {"tolerance": load_matrix.tolerance}
    else:
        given = {"value": known.value, "group": known.group, "label": known.label}
        side = role, instance.candidates, known.on_candidates, given
    at = (
        len(statement.text) - len(text)
        if text is statement.per
        else statement.text.index(text, statement.text.index("("))
    )
    asked_by = f"--require {quote(statement.text)}, at character {at + 1:,}, the {role}s'"
    return with_polars(function, side, text, asked_by)
