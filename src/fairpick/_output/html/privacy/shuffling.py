"""The same result, on agents who are in a random order and have numbers in place of their ids."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints
from fairpick._model.certificate import Evidence
from fairpick._model.columns import SideTables
from fairpick._model.instance import Instance
from fairpick._model.measures import Extreme, Headcount, Measure
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._output.html.agent_rows import agents_of
from fairpick._output.html.privacy.goals import with_measures


class Shuffle:
    """One random order of an instance's agents. It has no seed, from which a reader could undo it."""

    def __init__(self, instance: Instance) -> None:
        self._order = np.random.default_rng().permutation(instance.num_agents)  # the old places
        self._places = np.argsort(self._order)  # the new place of each old one
        self._place_of = dict(zip(map(str, instance.agents), self._places.tolist(), strict=True))
        self._numbers = [f"#{at + 1}" for at in range(instance.num_agents)]
        self._instance = self._shuffled(instance)
        self._rules: dict[Rule, Rule] = {}  # which the points of a curve share

    def result(self, result: Answer) -> Answer:
        """Return a copy that is for showing alone: its evidence only says who is in it."""
        question = result.question
        exempt = np.sort(self._places[question.exempt])
        for rule in set(question.rules).difference(self._rules):
            self._rules[rule] = self._rule(rule, question)
        return replace(
            result,
            question=replace(
                with_measures(question, self._measure),
                instance=self._instance,
                exempt=exempt,
                rules=tuple(map(self._rules.__getitem__, question.rules)),
            ),
            rating=result.rating._replace(loads=result.agent_loads[self._order]),
            evidence=tuple(map(self._evidence, result.evidence)),
            score_evidence=tuple(map(self._evidence, result.score_evidence)),
        )

    def _shuffled(self, instance: Instance) -> Instance:
        known, order = instance.side_data, self._order
        sites, groups = known.existing_sites, known.agent_groups
        columns = replace(
            known,
            population=None if known.population is None else known.population[order],
            agent_groups=groups and dict(sorted(self._group(*each) for each in groups.items())),
            existing_sites=sites and sites._replace(amounts=sites.amounts[order]),
            other_burdens=tuple(
                each._replace(
                    load_matrix=each.load_matrix.with_agents(order),
                    existing=None if each.existing is None else each.existing[order],
                )
                for each in known.other_burdens
            ),
            main_burden=known.main_burden._replace(existing=None),  # `existing_sites` has it
            agent_points=None,
            on_agents=SideTables(),
            service=None,  # its rule has all of it
        )
        load_matrix = instance.load_matrix.with_agents(order)
        return replace(instance, agents=self._numbers, load_matrix=load_matrix, side_data=columns)

    def _group(self, name: str, agents: Ints) -> tuple[str, Ints]:
        """A group that has the id of one of its agents takes that one's number."""
        places, own = np.sort(self._places[agents]), self._place_of.get(name)
        return self._numbers[own] if own is not None and own in places else name, places

    def _has_agents(self, rule: Rule, question: Question) -> bool:
        """Whether its rows are agents: it holds for each, or `per` makes a set of each."""
        if rule.is_per_agent or rule.is_pairwise or rule.labels is None:
            return rule.is_per_agent
        if not all(str(label) in self._place_of for label in rule.labels):
            return False
        population = question.instance.side_data.population
        people = np.ones(len(self._order)) if population is None else population
        peopled = int(np.count_nonzero(np.delete(people, question.exempt)))
        # With no filter, fewer sets than that are groups, whose names only happen to be ids too.
        return "filter" in rule.text.lower() or len(set(rule.labels)) >= peopled

    def _numbered(
        self, labels: Sequence[Hashable], burdens: Sequence[str]
    ) -> tuple[Ints, list[str]]:
        """Return the order of these rows by their agents' numbers, and their labels in it."""
        about = list(agents_of(labels, burdens))
        places = [self._place_of[agent] for agent, _ in about]
        rows = np.argsort(places, kind="stable")
        return rows, [
            self._numbers[places[row]] + f" ({about[row][1]})" * (len(burdens) > 1)
            for row in rows.tolist()
        ]

    def _rule(self, rule: Rule, question: Question) -> Rule:
        limit, ratio = rule.limit, rule.ratio
        limit = limit and limit._replace(headcount=_mixed(limit.headcount))
        if not self._has_agents(rule, question):
            return replace(rule, limit=limit)
        rows, labels = self._numbered(rule.labels or (), rule.burdens)

        def moved(numbers: Floats | float, order: Ints = rows) -> Floats:
            return np.broadcast_to(numbers, len(order))[order]

        if limit is not None:
            people = limit.headcount.people[rows]
            limit = limit._replace(headcount=replace(limit.headcount, people=people))
        if ratio is not None:
            ends = len(rows) // ratio.over.shape[0]  # a set has a row for each
            sets = rows[::ends] // ends
            ratio = ratio._replace(
                over=ratio.over[sets],
                under=ratio.under[sets],
                over_offset=moved(ratio.over_offset, sets),
                under_offset=moved(ratio.under_offset, sets),
            )
        return replace(
            rule,
            terms=rule.terms[rows],
            low=moved(rule.low),
            high=moved(rule.high),
            offset=moved(rule.offset),
            unit=moved(rule.unit),
            labels=labels,
            limit=limit,
            ratio=ratio,
            naming=None,
        )

    def _measure(self, measure: Measure) -> Measure:
        if not isinstance(measure, Extreme):
            return _mixed(measure) if isinstance(measure, Headcount) else measure
        rows, labels = self._numbered(measure.labels, measure.burdens)
        return replace(
            measure,
            load_matrix=measure.load_matrix.with_agents(rows),
            labels=labels,
            population=None if measure.population is None else measure.population[rows],
        )

    def _evidence(self, evidence: Evidence) -> Evidence:
        """Its agents are sorted again, or a list of equals would be in the input's order."""
        if evidence.ids is not None:  # its rows are a formulation's, which no page names
            tree = evidence.tree and evidence.tree._replace(rows=[])
            empty = Evidence(evidence.kind, evidence.bound, evidence.method, tree=tree)
            return replace(empty, ids=((), ()), formulated_bound=evidence.formulated_bound)
        moved = evidence.lifted(self._places)
        order, tree = np.argsort(moved.agents), moved.tree
        tree = tree and tree._replace(rows=sorted(row for row in tree.rows if row[0] == "agent"))
        return replace(moved, agents=moved.agents[order], prices=moved.prices[order], tree=tree)


def _mixed(headcount: Headcount) -> Headcount:
    """Its agents have no ids, so any random order hides that of the input."""
    order = np.random.default_rng().permutation(headcount.load_matrix.num_agents)
    return replace(
        headcount,
        load_matrix=headcount.load_matrix.with_agents(order),
        people=headcount.people[:, order].sorted_indices(),
    )
