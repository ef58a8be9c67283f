"""The problem that every method works on, and how a method declares which problems it takes.

With x the 0/1 vector of a selection, and the loads as `loads.py` defines them:

    minimise    the max load, or what the question's objective makes of the loads
    subject to  x in the domain       a count range, and one partition's quotas
                C x <= d              the constraints: every other requirement

At a target load the agents are rows too, A x <= room. The search then looks for a selection that
satisfies all the rows, and a certificate shows that there is none.
"""

import enum
import functools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Concatenate, Generic, ParamSpec, Self, TypeVar

import numpy as np
from scipy import sparse

from fairpick._base.errors import SolverError
from fairpick._model.arrays import Floats, Ints, Mask, mask_of
from fairpick._model.constraints import Constraints, Origin
from fairpick._model.domain import Domain
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix, just_over
from fairpick._model.tolerances import EXACT_LOADS, ROUNDING

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


class Feature(enum.Flag):
    """What a problem may have beyond "pick exactly k"."""

    NONE = 0
    QUOTAS = enum.auto()
    COUNT_RANGE = enum.auto()
    PACKING_ROWS = enum.auto()  # constraints that dropping a pick cannot break
    COVERING_ROWS = enum.auto()  # those that it can, so that fewer picks are not always allowed


# Listed one by one, so that a new feature is refused everywhere until it has been thought about.
LINEAR_FEATURES = (
    Feature.QUOTAS | Feature.COUNT_RANGE | Feature.PACKING_ROWS | Feature.COVERING_ROWS
)


@dataclass(frozen=True, eq=False)
class Problem:
    """Some agents and candidates of an instance, and the selections allowed of those candidates.

    A presolved problem is a `Problem` too. It keeps the place in the instance of each agent and
    candidate, which is all that postsolve needs: see `lift` and `lift_bound`.

    Attributes
    ----------
    agents, candidates
        Their places in the instance. Those of the candidates rise.
    taken
        The places of the candidates that have been fixed to 1. The domain no longer counts them.
    cutoff
        Selections with this max load or more may have been ruled out.
    people
        (agents,) populations, where merging agents has changed them.
    is_complement
        Whether x marks the candidates that are left out. `taken` still lists the instance's picks.
        Only the searches for a linear objective take such a problem.
    """

    instance: Instance
    load_matrix: LoadMatrix
    domain: Domain
    constraints: Constraints
    agents: Ints
    candidates: Ints
    taken: Ints
    cutoff: float = math.inf
    people: Floats | None = None
    is_complement: bool = False

    @classmethod
    def of(cls, instance: Instance, k: int) -> Self:
        """Return the problem of picking exactly k of all the instance's candidates."""
        size = instance.num_candidates
        return cls.over(instance, Domain.of(size, k, k), Constraints.of((), size))

    @classmethod
    def over(cls, instance: Instance, domain: Domain, constraints: Constraints) -> Self:
        """Return the problem on all of the instance's agents and candidates."""
        everyone = np.arange(instance.num_agents), np.arange(instance.num_candidates)
        return cls(
            instance, instance.load_matrix, domain, constraints, *everyone, np.zeros(0, np.int64)
        )

    @functools.cached_property
    def features(self) -> Feature:
        covering = self.constraints.lowest < 0
        present = {
            Feature.QUOTAS: self.domain.quotas is not None,
            Feature.COUNT_RANGE: self.domain.least != self.domain.most,
            Feature.PACKING_ROWS: not covering.all(),
            Feature.COVERING_ROWS: covering.any(),
        }
        return Feature(sum(feature.value for feature in Feature if present[feature]))

    @property
    def k(self) -> int:
        """The number of picks, for code that does not accept a count range."""
        assert self.domain.least == self.domain.most
        return self.domain.least

    @property
    def size(self) -> int:
        """The number of candidates."""
        return len(self.candidates)

    @property
    def num_entries(self) -> int:
        """The pairs and the constraints' entries together, which most work grows with."""
        return self.load_matrix.num_pairs + int(self.constraints.matrix.nnz)

    @property
    def is_plainly_empty(self) -> bool:
        """Whether the domain, or one constraint by itself, allows no selection."""
        return self.domain.is_empty or bool(
            (self.constraints.lowest > self.constraints.limit).any()
        )

    @property
    def population(self) -> Floats:
        """(agents,) how many people each stands for."""
        if self.people is not None:
            return self.people
        population = self.instance.side_data.population
        return np.ones(len(self.agents)) if population is None else population[self.agents]

    def least_load(self, agent: int) -> float:
        """Return a load that the agent bears under every selection: the least over the domain."""
        alone = self.load_matrix.with_agents(np.array([agent]))
        return alone.max_load(self.domain.cheapest(alone.amounts.toarray()[0]))

    def with_agents(self, agents: Ints) -> Self:
        """Return the relaxation in which only these agents count."""
        people = None if self.people is None else self.people[agents]
        load_matrix = self.load_matrix.with_agents(agents)
        return replace(self, load_matrix=load_matrix, agents=self.agents[agents], people=people)

    def with_count(self, count: int) -> Self:
        """Return the restriction to this many picks, or to the nearest count in the range."""
        return replace(self, domain=self.domain.with_count(count))

    def with_cap(self, cap: float) -> Self:
        """Return it with a constraint for each agent who could have a load over the cap."""
        return self._with_agent_rows(np.flatnonzero(self.load_matrix.full_loads > cap), 1, cap)

    def with_floor(self, floor: float) -> Self:
        """Return it with constraints that keep every load strictly over the floor."""
        return self._with_agent_rows(np.arange(self.load_matrix.num_agents), -1, floor)

    def _with_agent_rows(self, agents: Ints, sign: int, load: float) -> Self:
        load_matrix, constraints = self.load_matrix.with_agents(agents), self.constraints
        room = load_matrix.room_below(just_over(load))
        limit = room if sign > 0 else -(room + (load_matrix.step is not None))
        own = np.full(len(agents), -1), self.agents[agents], np.full(len(agents), sign)
        more = Constraints(
            sparse.vstack([constraints.matrix, sign * load_matrix.units], format="csr"),
            np.r_[constraints.limit, limit],
            Origin(*(np.r_[ours, new] for ours, new in zip(constraints.origin, own, strict=True))),
        )
        return replace(self, constraints=more)

    def fix(self, ones: Mask | None = None, zeros: Mask | None = None) -> Self:
        """Substitute x = 1 for the candidates in `ones` and x = 0 for `zeros`, and drop their columns.

        Bases, the domain and the constraints are shifted by what was fixed. The result may allow
        no selection: see `is_plainly_empty`.
        """
        nobody = np.zeros(self.size, np.bool_)
        ones, zeros = nobody if ones is None else ones, nobody if zeros is None else zeros
        free, load_matrix = np.flatnonzero(~(ones | zeros)), self.load_matrix
        if len(free) == self.size:
            return self
        if ones.any():
            load_matrix = load_matrix.with_base(
                load_matrix.base + load_matrix.amounts @ ones.astype(float)
            )
        return replace(
            self,
            load_matrix=load_matrix.with_candidates(free),
            domain=self.domain.fix(ones, zeros),
            constraints=self.constraints.fix(ones, zeros),
            candidates=self.candidates[free],
            taken=np.r_[self.taken, self.candidates[zeros if self.is_complement else ones]],
        )

    def lift(self, chosen: Mask) -> Mask:
        """Postsolve: return a selection of this problem as one of the instance."""
        picks = self.candidates[~chosen if self.is_complement else chosen]
        return mask_of(np.concatenate((self.taken, picks)), self.instance.num_candidates)

    def restrict(self, selection: Mask) -> Mask:
        """Return a selection of the instance as one of this problem, which may not allow it."""
        chosen = selection[self.candidates]
        return ~chosen if self.is_complement else chosen

    def slopes(self, coefficients: Floats) -> Floats:
        """Return how a linear function of the instance's selections rises with each x of this problem."""
        own = coefficients[self.candidates]
        return -own if self.is_complement else own

    def lift_bound(self, bound: float) -> float:
        """Return a lower bound on this problem's max load as one on the instance's.

        Unless loads are whole, it is lowered by more than rounding can have added.
        """
        bound, load_matrix = float(min(bound, self.cutoff)), self.instance.load_matrix
        exact = (
            bound % 1 == 0
            and bound * load_matrix.tolerance.max(initial=1) < EXACT_LOADS
            and load_matrix.is_whole
        )
        return bound if exact else bound * (1 - 4 * ROUNDING)

    def distances(self, selection: Mask | None) -> Floats:
        """Return costs under which the cheapest selection differs least from one of the instance.

        Ties, and all choices where there is no selection, go to the lightest candidates.
        """
        totals = self.load_matrix.totals
        cost = totals / (totals.max(initial=0) or 1)
        return cost if selection is None else cost - 2 * self.restrict(selection)

    def nearest(self, selection: Mask | None) -> Mask:
        """Return the domain's member nearest to a selection: a start for a search, as it may break constraints."""
        return self.domain.cheapest(self.distances(selection))

    def agent_ids(self, agents: Sequence[int] | Ints) -> list[Hashable]:
        return [self.instance.agents[self.agents[agent]] for agent in agents]

    def candidate_ids(self, candidates: Sequence[int] | Ints) -> list[Hashable]:
        return [self.instance.candidates[self.candidates[candidate]] for candidate in candidates]


class Guarded(Generic[Arguments, Outcome]):
    """A function of a problem that is sound only for some features, and refuses all others."""

    def __init__(
        self, function: Callable[Concatenate[Problem, Arguments], Outcome], features: Feature
    ) -> None:
        self.features, self._function = features, function
        functools.update_wrapper(self, function)

    def accepts(self, problem: Problem) -> bool:
        return problem.features in self.features

    def __call__(
        self, problem: Problem, /, *arguments: Arguments.args, **keywords: Arguments.kwargs
    ) -> Outcome:
        if not self.accepts(problem):
            raise SolverError(
                f"{self._function.__name__} was given {problem.features & ~self.features}, which "
                "it does not accept. This is a bug in fairpick: please report it."
            )
        return self._function(problem, *arguments, **keywords)


def accepting(
    features: Feature,
) -> Callable[[Callable[Concatenate[Problem, Arguments], Outcome]], Guarded[Arguments, Outcome]]:
    """Declare the features that a reduction or a method is sound for. Callers ask its `accepts`."""
    return lambda function: Guarded(function, features)
