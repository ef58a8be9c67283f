"""From the text of a measure to its numbers, for goals and rules alike."""

from typing import NamedTuple

import numpy as np

from fairpick._base.errors import InputError, listing
from fairpick._model.arrays import Floats, Mask, Matrix
from fairpick._model.burdens import Burden
from fairpick._model.loads import LoadMatrix, stacked
from fairpick._model.measures import Extreme, Headcount, Measure, Total
from fairpick._rules.grammar import MeasureText, Piece
from fairpick._rules.scope import Scope


class Sums(NamedTuple):
    """A linear measure in each set: `(offset + terms x) / unit`. A mean load's unit is its people."""

    labels: list[str] | None
    terms: Matrix  # (sets, candidates)
    offset: Floats
    unit: Floats


def measure_of(text: MeasureText, scope: Scope) -> Measure:
    """Return a measure of the whole selection. It may not be a mean of the picks."""
    is_level = text.kind != "people" and any(each.decibels for each in burdens_of(text, scope))
    if text.kind == "people":
        return headcount_of(text, None, scope)[0]
    if text.kind in ("max", "min"):
        return _extreme(text, scope, is_level)
    sums = sums_of(text, None, scope)
    terms, offset = sums.terms.toarray()[0] / sums.unit[0], float(sums.offset[0] / sums.unit[0])
    return Total(text.text, text.burdens, is_level, terms, offset)


def burdens_of(text: MeasureText, scope: Scope) -> list[Burden]:
    burdens = [scope.instance.burdens[name] for name in text.burdens]
    if len({each.decibels for each in burdens}) > 1:
        raise InputError(
            f"{text.place}: only some of {listing(text.burdens)} are in decibels, so they cannot be "
            "compared. Give each a rule of its own."
        )
    return burdens


def sums_of(text: MeasureText, per: Piece | None, scope: Scope) -> Sums:
    """Return a `sum`, a `count` or a mean load. A set with nobody in it has no mean load, and is left out."""
    if text.kind == "mean load":
        return _total_loads(text, per, scope)
    among, sets = scope.matching("candidate", text.where), scope.sets("candidate", per)
    try:
        values = scope.terms(text.expression, among)
    except InputError:
        names = {each.lower(): each for each in scope.instance.burdens}
        if text.expression is None or not (name := names.get(text.expression.text.lower())):
            raise
        raise InputError(
            f"{text.place}: sum(...) takes a column of the candidates, but {name} is a burden on the "
            f"agents. For their loads, write avg({name}) for their mean, or {name} <= 2 for each."
        ) from None
    scope.allowance.take(text.text, sets.size, np.count_nonzero(values[sets.members]))
    return Sums(sets.labels, sets.matrix(values), np.zeros(sets.size), np.ones(sets.size))


def headcount_of(
    text: MeasureText, per: Piece | None, scope: Scope
) -> tuple[Headcount, list[str] | None]:
    """Return `people(...)`, and the labels of its sets. One with a veto is a person with no load."""
    (burden,), (test, threshold) = burdens_of(text, scope), text.test
    people, sets = _people(text, scope), scope.sets("agent", per)
    agents = np.flatnonzero(people)
    matrix = burden.load_matrix.with_agents(agents)
    matrix = LoadMatrix(
        matrix.amounts, matrix.base, np.where(matrix.tolerance > 0, matrix.tolerance, 1)
    )
    scope.allowance.take(text.text, len(agents), matrix.num_pairs)
    sign, counts_kept = 1 if test in (">", "<=") else -1, test.endswith("=")
    counted = sets.matrix(people)[:, agents]
    limit = float(burden.held(min(threshold, 1e3) if burden.decibels else threshold))
    return Headcount(
        text.text, text.burdens, False, matrix, limit, sign, counts_kept, counted
    ), sets.labels


def _people(text: MeasureText, scope: Scope) -> Floats:
    people = scope.people * scope.matching("agent", text.where)
    if not people.any():
        raise InputError(
            f"{text.place}: {text.text} is over people, but it has none. Check --population and --exempt."
        )
    return people


def _total_loads(text: MeasureText, per: Piece | None, scope: Scope) -> Sums:
    """The rows are totals over people, which stay whole where the loads are."""
    (burden,), people, sets = (
        burdens_of(text, scope),
        _people(text, scope),
        scope.sets("agent", per),
    )
    matrix = burden.load_matrix
    sizes = np.bincount(sets.places, people[sets.members], sets.size).astype(float)
    if not (peopled := np.flatnonzero(sizes)).size:
        raise InputError(
            f"{text.place}: no group of per has people. Check --population and --exempt."
        )
    pairs = np.bincount(sets.places, matrix.agent_degrees[sets.members], sets.size)
    scope.allowance.take(text.text, len(peopled), np.minimum(pairs, matrix.num_candidates).sum())
    bears = matrix.tolerance > 0  # one with a veto counts as a person with no load
    shares = np.divide(people, matrix.tolerance, out=np.zeros(len(people)), where=bears)
    weights, labels = (
        sets.matrix(shares)[peopled],
        sets.labels and [sets.labels[at] for at in peopled.tolist()],
    )
    return Sums(
        labels, (weights @ matrix.amounts).sorted_indices(), weights @ matrix.base, sizes[peopled]
    )


def _extreme(text: MeasureText, scope: Scope, is_level: bool) -> Extreme:
    among = scope.matching("agent", text.where) & ~scope.exempt & ~scope.empty
    if text.kind == "min":
        refuse_vetoes(text, among, scope)
    matrix, labels, agents = stacked_loads(text, among, scope)
    if not len(agents):
        raise InputError(
            f"{text.place}: {text.text} is over no agent, since those that it names are exempt, have a "
            "veto or have population 0. Widen its filter."
        )
    population = scope.instance.side_data.population
    people = None if population is None else population[agents]
    return Extreme(text.text, text.burdens, is_level, text.kind == "max", matrix, labels, people)


def stacked_loads(
    text: MeasureText, among: Mask, scope: Scope
) -> tuple[LoadMatrix, list[str], np.typing.NDArray[np.int64]]:
    """Return a row for each of these agents in each burden, its label, and the agent's place.

    One with a veto on a burden bears none of it, and has no row there.
    """
    burdens, ids = burdens_of(text, scope), scope.instance.agents
    places = [np.flatnonzero(among & (each.load_matrix.tolerance > 0)) for each in burdens]
    parts = [
        each.load_matrix if len(at) == len(ids) else each.load_matrix.with_agents(at)
        for each, at in zip(burdens, places, strict=True)
    ]
    labels = [
        str(ids[agent]) + f" ({burden.name})" * (len(burdens) > 1)
        for burden, agents in zip(burdens, places, strict=True)
        for agent in agents.tolist()
    ]
    return stacked(parts), labels, np.concatenate(places)


def refuse_vetoes(text: MeasureText, among: Mask, scope: Scope) -> None:
    """A least load cannot be asked of one who may bear nothing."""
    for burden in burdens_of(text, scope):
        if (vetoing := among & (burden.load_matrix.tolerance == 0)).any():
            agent = scope.instance.agent_names.quoted(scope.instance.agents[int(vetoing.argmax())])
            raise InputError(
                f"{text.place} cannot honour a tolerance of 0, which agent {agent} has. Raise it, or "
                "--exempt the agent."
            )
