"""What the user asked of an instance, and which of several selections answers it best."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fairpick._model.arrays import Floats, Ints, Mask, mask_of
from fairpick._model.caps import highest_load
from fairpick._model.constraints import Constraints, broken_rows
from fairpick._model.domain import Domain, Quotas
from fairpick._model.instance import Instance
from fairpick._model.measures import Goal
from fairpick._model.objectives.base import Objective
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.protection import Protection
from fairpick._model.rule import HeadcountLimit, Rule
from fairpick._model.tolerances import DISTINCT
from fairpick._study.study import Study

_NO_STUDY = Study()


def _nobody() -> Ints:
    return np.zeros(0, np.int64)


def uninhabited(instance: Instance, counts_empty: bool) -> Mask:
    """Mark the agents with population 0, unless those are to count like any other."""
    population = instance.side_data.population
    if counts_empty or population is None:
        return np.zeros(instance.num_agents, np.bool_)
    return np.asarray(population == 0)


@dataclass(frozen=True, eq=False)
class Question:
    """An objective and the requirements on a selection, by places in the instance.

    Attributes
    ----------
    k
        The number of picks, or None for any that the other requirements allow.
    cap
        No load may exceed this.
    protection
        The share of people who matter. A cap that need hold only for them is there, and `cap` is None.
    include, exclude, exempt
        Candidates that must or must not be picked, and agents who are left out of the objective.
    counts_empty
        Whether agents with population 0 are in the objective and under the cap.
    then
        What decides among the selections that are as good as the answer, in place of the usual ties.
    benefits
        The names of the burdens of which more is better.
    study
        All this as the user asked it, with `start` as a list of ids.
    outside
        (candidates,) the total load that each puts on agents who are not in the instance. Row
        generation sets it, so that ties on a working set are broken as they would be on everyone.
    notes
        On how the requirements were read.
    """

    instance: Instance
    k: int | None
    objective: Objective = field(default_factory=MinMax)
    cap: float | None = None
    include: Ints = field(default_factory=_nobody)
    exclude: Ints = field(default_factory=_nobody)
    exempt: Ints = field(default_factory=_nobody)
    quotas: Quotas | None = None
    rules: tuple[Rule, ...] = ()
    study: Study = _NO_STUDY
    outside: Floats | None = None
    notes: tuple[str, ...] = ()
    protection: Protection | None = None
    counts_empty: bool = True
    then: Goal | None = None
    benefits: frozenset[str] = frozenset()

    def ids_of(self, requirement: str) -> list[str]:
        """Return the ids under `include`, `exclude` or `exempt`, as text and in input order."""
        ids = self.instance.agents if requirement == "exempt" else self.instance.candidates
        return [str(ids[at]) for at in getattr(self, requirement).tolist()]

    @property
    def stated_cap(self) -> float | None:
        """The cap, whether it is for everyone or for a share."""
        return self.cap if self.protection is None else self.protection.cap

    @property
    def domain(self) -> Domain:
        size = self.instance.num_candidates
        return Domain.of(size, self.k or 0, size if self.k is None else self.k, self.quotas)

    @cached_property
    def constraints(self) -> Constraints:
        return Constraints.of(self.rules, self.instance.num_candidates)

    @cached_property
    def headcount_limits(self) -> list[HeadcountLimit]:
        """The rules on `people(...)`, which are not among the `constraints`."""
        return [rule.limit for rule in self.rules if rule.limit is not None]

    @cached_property
    def counted(self) -> Mask:
        """The agents in the objective. One with a veto bears nothing, and so plays no part."""
        return ~(mask_of(self.exempt, self.instance.num_agents) | self.vetoing | self.empty)

    @cached_property
    def empty(self) -> Mask:
        """The agents who are left out only because nobody lives there."""
        exempt = mask_of(self.exempt, self.instance.num_agents)
        return uninhabited(self.instance, self.counts_empty) & ~exempt & ~self.vetoing

    @property
    def num_empty(self) -> int:
        """How many those are in the entire input, of which a cluster's instance holds only a part."""
        if (stats := self.instance.global_stats) is None or self.counts_empty:
            return int(self.empty.sum())
        is_empty = uninhabited(self.instance, False) & (self.instance.load_matrix.tolerance > 0)
        return stats.empty - int(is_empty[self.exempt].sum())

    @cached_property
    def vetoing(self) -> Mask:
        """The agents with tolerance 0, unless they are exempt."""
        exempt = mask_of(self.exempt, self.instance.num_agents)
        return np.asarray(~exempt & (self.instance.load_matrix.tolerance == 0))

    @cached_property
    def population(self) -> Floats:
        """Of the counted agents."""
        population = self.instance.side_data.population
        return np.ones(self.counted.sum()) if population is None else population[self.counted]

    @cached_property
    def full_loads(self) -> Floats:
        """The counted agents' loads under every candidate, excluded ones too."""
        return self.loads(np.ones(self.instance.num_candidates, np.bool_))

    @cached_property
    def coefficients(self) -> Floats:
        """(candidates,) what each pick adds to the `totals` that the objective is given."""
        return self.objective.coefficients(self.instance) if self.outside is None else self.outside

    def loads(self, selection: Mask | Floats) -> Floats:
        """Return the loads of the counted agents."""
        return self.instance.load_matrix.loads(selection)[self.counted]

    def score(self, selection: Mask, loads: Floats) -> float:
        """Return the score of a selection with these loads, or NaN if the objective has none."""
        if not self.objective.sense:
            return np.nan
        if isinstance(self.objective, OfMeasure):
            return self.objective.measure.value(selection)
        total = self.coefficients[selection].sum()
        return float(self.objective.scores(self, loads[None], total[None])[0])

    def cost(self, selection: Mask) -> float:
        """Return a selection's max load, or its score, signed so that lower is better."""
        loads, sense = self.loads(selection), self.objective.sense
        return sense * self.score(selection, loads) if sense else float(loads.max(initial=0))

    def within_cap(self, load: Any) -> Any:
        """Whether a max load is allowed. An infinite one, which stands for no selection, never is."""
        return load <= (sys.float_info.max if self.cap is None else highest_load(self.cap))

    def allows(self, selection: Mask) -> bool:
        """Whether a selection meets the rules, and any cap for a share of people."""
        if (
            self.protection is not None
            and self.protection.cap is not None
            and not self._protects(self.loads(selection))
        ):
            return False
        broken = (limit.are_broken(selection).any() for limit in self.headcount_limits)
        return self.constraints.allows(selection) and not any(broken)

    def broken_rows(self, selection: Mask) -> list[Mask]:
        """Mark, for each rule, the rows that a selection breaks."""
        return [broken_rows(rule, selection) for rule in self.rules]

    def meets_rules(self, selection: Mask) -> bool:
        return not any(broken_rows(rule, selection).any() for rule in self.rules)

    def _protects(self, loads: Floats) -> Any:
        protection = self.protection
        return (
            protection is None
            or protection.people_over_cap(loads, self.population) <= protection.allowance
        )

    def best(self, loads: Floats, totals: Floats) -> int:
        """Return which of several selections is best, the first among equals.

        `loads` has a row for each, and `totals` its sum of `coefficients`.
        """
        alive = np.ones(len(loads), np.bool_)
        for key in self._keys(loads, totals):
            least = key[alive].min()
            alive &= key <= least + abs(least) * DISTINCT
            if alive.sum() == 1:
                break
        return int(alive.argmax())

    def _keys(self, loads: Floats, totals: Floats) -> Iterator[Floats]:
        if self.objective.sense:
            yield np.where(
                self.within_cap(loads.max(axis=1, initial=0)) & self._protects(loads), 0.0, 1.0
            )
            yield self.objective.sense * self.objective.scores(self, loads, totals)
        yield from self.objective.tie_keys(self, loads, totals)
