"""The same result, on agents who are in a random order and have numbers in place of their ids."""

from dataclasses import replace

import numpy as np

from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints
from fairpick._model.certificate import Evidence
from fairpick._model.columns import SideTables
from fairpick._model.instance import Instance
from fairpick._model.question import Question
from fairpick._model.rule import Rule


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
            self._rules[rule] = self._rule(rule) if self._has_agents(rule, question) else rule
        return replace(
            result,
            question=replace(
                question,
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
        """Whether its rows are agents: those of a flag such as `--min-load`, or a mean per agent."""
        is_on_loads = isinstance(rule.unit, np.ndarray)  # divided by tolerances, or by people
        if not is_on_loads or rule.labels is None:
            return False
        if not all(str(label) in self._place_of for label in rule.labels):
            return False
        population = question.instance.side_data.population
        people = np.ones(len(self._order)) if population is None else population
        peopled = np.count_nonzero(np.delete(people, question.exempt))
        # Fewer sets than that are groups, whose names only happen to be ids too.
        return rule.text.startswith("--") or len(rule.labels) == peopled

    def _rule(self, rule: Rule) -> Rule:
        places = np.array([self._place_of[str(label)] for label in rule.labels or ()], np.int64)
        rows = np.argsort(places)

        def moved(numbers: Floats | float) -> Floats:
            return np.broadcast_to(numbers, len(rows))[rows]

        return replace(
            rule,
            terms=rule.terms[rows],
            low=moved(rule.low),
            high=moved(rule.high),
            offset=moved(rule.offset),
            unit=moved(rule.unit),
            labels=[self._numbers[at] for at in places[rows].tolist()],
            naming=None,
        )

    def _evidence(self, evidence: Evidence) -> Evidence:
        """Its agents are sorted again, or a list of equals would be in the input's order."""
        moved = evidence.lifted(self._places)
        order, tree = np.argsort(moved.agents), moved.tree
        tree = tree and tree._replace(rows=sorted(row for row in tree.rows if row[0] == "agent"))
        return replace(moved, agents=moved.agents[order], prices=moved.prices[order], tree=tree)
