"""What a proof can claim: a bound on the max load, on a linear score, or on the least load.

Each claim turns "some selection does better than the bound" into a system. Nothing here loads Numba.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, mask_of, per_entry
from fairpick._model.caps import highest_load
from fairpick._model.certificate import Evidence, Tree
from fairpick._model.constraints import Origin
from fairpick._model.loads import just_over
from fairpick._model.objectives.linear import Linear
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.tolerances import LEAST_STRIDE, ROUNDING
from fairpick._solver.proof import proof_rows
from fairpick._solver.proof.system import System
from fairpick._solver.runtime.incumbent import Finding, Findings, ScoreBound


@dataclass(frozen=True)
class Claim:
    """No allowed selection has a max load under a bound. Subclasses claim the same of a score.

    Attributes
    ----------
    problem
        As compiled from the question.
    agents
        The places in the instance of those whose rows may be needed. Any subset is sound.
    k
        The count that the claim is of, if it is of one.
    bits
        The precision of its rows on loads.
    """

    question: Question
    problem: Problem
    agents: Ints
    k: int | None
    bits: int = field(default=proof_rows.BITS, kw_only=True)

    sense = 1  # whether lower is better
    optimises = False  # whether the goal is the figure itself

    @property
    def num_entries(self) -> int:
        """An upper bound on the nonzeros of its systems, not counting the count and quota rows."""
        pairs = self.question.instance.load_matrix.agent_degrees[self.agents].sum()
        return int(pairs + self.problem.constraints.matrix.nnz + self.problem.size)

    def without_idle_rows(self, x: Floats) -> Self:
        """Return it without the agents whose rows are long, and far from binding at a fractional point."""
        load_matrix = self.question.instance.load_matrix
        loads = load_matrix.loads(x)[self.agents]
        is_short = load_matrix.agent_degrees[self.agents] <= parameters.PROOF_SHORT_ROW
        is_busy = loads >= parameters.PROOF_BUSY_ROW * loads.max(initial=0)
        return replace(self, agents=self.agents[is_short | is_busy])

    def figures(self, found: Findings) -> tuple[float, float]:
        """Return what the best selection has, and the best bound that has a certificate."""
        bounds = (piece.bound for piece in found.evidence.values() if piece.is_certificate)
        return found.primal_bound, max(bounds, default=0)

    def is_narrow(self, found: Findings) -> bool:
        """Whether the figure is a sum over the picks, and its gap is small beside what a pick adds."""
        if not self.optimises or found.selection is None:
            return False
        (best, bound), picks = self.figures(found), np.count_nonzero(found.selection)
        return bool((bound - best) * picks <= parameters.NARROW_GAP * abs(best))

    def figure_of(self, selection: Mask) -> float:
        """Return what a selection of the instance has, or the worst figure if it is not allowed."""
        question, loads = self.question, self.question.loads(selection)
        top = float(loads.max(initial=0))
        if not question.constraints.allows(selection) or (
            self.sense < 0 and not question.within_cap(top)
        ):
            return self.sense * np.inf
        return top if self.sense > 0 else question.score(selection, loads)

    def bound_near(self, figure: float, stride: float) -> float:
        """Return the bound to claim: the first level within that share of a figure, on its better side."""
        level = self.problem.load_matrix.level_from(figure * (1 - stride))
        return self.problem.lift_bound(min(level, figure))

    def bounds_at(self, figure: float) -> list[float]:
        """Return bounds that each show a figure optimal, from the nearest, which whole numbers may not tell from it."""
        looser = (figure - self.sense * times * LEAST_STRIDE * abs(figure) for times in (3, 9))
        resolution = self.question.objective.resolution(self.question)
        stride = min(LEAST_STRIDE, resolution / (abs(figure) or 1) / 2)
        return list(dict.fromkeys([self.bound_near(figure, stride), *looser]))

    def attempts(self, figure: float) -> list[tuple[Self, float]]:
        """Return the claims and bounds to try in turn, to show a figure optimal.

        A looser bound is no help against a load that is a hair over the cap, so finer rows follow.
        """
        claims = (
            [self]
            if self.question.cap is None
            else [self, replace(self, bits=proof_rows.FINE_BITS)]
        )
        return [(claim, bound) for claim in claims for bound in self.bounds_at(figure)]

    def system(self, bound: float) -> tuple[System, int | None]:
        """Return the system of the selections that beat the bound, and the row to take as its goal."""
        system = self._with_requirements(self._load_rows("agent", bound))
        return system, _longest(system, system.limit < 0)

    def finding(self, certificate: Evidence) -> Finding:
        """Return it as the incumbent takes it."""
        return certificate

    def certificate(self, bound: float, tree: Tree) -> Evidence:
        """Return the piece of evidence. Its agents' `prices` say how often the proof uses each."""
        proofs = [tree.proof, *(lemma["proof"] for lemma in tree.lemmas)]
        used = [
            row
            for proof in proofs
            for step in proof[:1000]
            if step[0] != "branch"
            for row in step[1]
        ]
        uses = np.bincount(
            np.array(used + tree.fixings, np.int64) + 1, minlength=len(tree.rows) + 1
        )[1:]
        named = [at for at, row in enumerate(tree.rows) if row[0] == "agent"]
        agents = np.array([tree.rows[at][1] for at in named], np.int64)
        return Evidence(
            "tree", bound, agents=agents, prices=uses[named].astype(float) + 1, tree=tree
        )

    def _load_rows(self, kind: str, load: float) -> proof_rows.Block:
        """Return the rows of those who could reach the load, with one to rule out each heavy candidate."""
        load_matrix, level = self.problem.load_matrix, load * (1 - 10 * ROUNDING)
        agents = self._among(load_matrix.full_loads >= level)
        if (load_matrix.singleton_load >= level).any():
            amounts = load_matrix.amounts
            floors = load_matrix.base / load_matrix.tolerance
            alone = per_entry(floors, amounts) + amounts.data / per_entry(
                load_matrix.tolerance, amounts
            )
            heavy = np.flatnonzero(
                alone
                >= np.maximum(level, load_matrix.singleton_load * (1 - ROUNDING))[amounts.indices]
            )
            heavy = heavy[np.unique(amounts.indices[heavy], return_index=True)[1]]
            witnesses = np.r_[np.searchsorted(amounts.indptr, heavy, "right") - 1, floors.argmax()]
            agents = np.union1d(agents, self.problem.agents[witnesses])
        return proof_rows.load_rows(self.question, agents, kind, 1, load, self.bits)

    def _among(self, marked: Mask) -> Ints:
        """Return the places of the problem's marked agents, of those whose rows may be needed."""
        agents = self.problem.agents[marked]
        return agents[mask_of(self.agents, self.question.instance.num_agents)[agents]]

    def _cap_rows(self) -> list[proof_rows.Block]:
        cap = self.question.cap
        return [] if cap is None else [self._load_rows("cap", highest_load(cap))]

    def _with_requirements(self, *blocks: proof_rows.Block) -> System:
        return System(self.question, [*blocks, *self._requirements])

    @cached_property
    def _requirements(self) -> list[proof_rows.Block]:
        """The rows for k, the quotas and the rules, with those rules that compiling folded into the domain."""
        question, constraints = self.question, self.question.constraints
        counting = constraints.with_rows(np.flatnonzero(constraints.count_limits()[0])).origin
        origin = Origin(
            *map(np.concatenate, zip(self.problem.constraints.origin, counting, strict=True))
        )
        return [*proof_rows.domain_rows(question, self.k), *proof_rows.rule_rows(question, origin)]


class ScoreClaim(Claim):
    """No allowed selection under the cap has a linear score over a bound."""

    sense, optimises = -1, True

    def figures(self, found: Findings) -> tuple[float, float]:
        return (
            found.score,
            np.inf if found.score_certificate is None else found.score_certificate.bound,
        )

    def bound_near(self, figure: float, stride: float) -> float:
        bound = figure + stride * abs(figure)
        return (
            bound if (self.question.coefficients % 1).any() else float(max(np.floor(bound), figure))
        )

    def system(self, bound: float) -> tuple[System, int | None]:
        return self._with_requirements(
            proof_rows.score_row(self.question.coefficients, bound), *self._cap_rows()
        ), 0

    def finding(self, certificate: Evidence) -> Finding:
        return ScoreBound(certificate.bound, None, certificate)


class LeastLoadClaim(ScoreClaim):
    """No allowed selection under the cap has every load over a bound."""

    optimises = False

    def bound_near(self, figure: float, stride: float) -> float:
        load_matrix, bound = self.problem.load_matrix, figure * (1 + stride)
        if load_matrix.step is None or not load_matrix.num_agents:
            return bound
        room = load_matrix.room_below(just_over(bound))
        level = max(float(load_matrix.loads_of(room)[room >= 0].max(initial=0)), figure)
        is_exact = self.problem.lift_bound(level) == level
        return level if is_exact else level * (1 + 4 * ROUNDING)

    def system(self, bound: float) -> tuple[System, int | None]:
        load_matrix = self.problem.load_matrix
        needy = self._among(load_matrix.base <= just_over(bound) * load_matrix.tolerance)
        system = self._with_requirements(
            proof_rows.load_rows(self.question, needy, "agent", -1, bound), *self._cap_rows()
        )
        return system, _longest(system, system.matrix.sum(axis=1) > system.limit)


@dataclass(frozen=True)
class MeanLoadClaim(ScoreClaim):
    """No allowed selection under the cap has a mean load under a bound, with `weights` on what agents bear."""

    weights: Floats  # (the instance's agents,)

    sense, optimises = 1, False

    def bound_near(self, figure: float, stride: float) -> float:
        return figure * (1 - stride)

    def system(self, bound: float) -> tuple[System, int | None]:
        agents = np.flatnonzero(self.weights)
        mean = proof_rows.lottery_row(self.question, agents, self.weights[agents], bound)
        return self._with_requirements(mean, *self._cap_rows()), 0


def claim_of(question: Question, problem: Problem) -> Claim | None:
    """Return the claim that proves the question's objective, if it has one."""
    objective, agents = question.objective, problem.agents
    if question.protection is not None:
        return None
    if isinstance(objective, MinMax):
        return Claim(question, problem, agents, question.k)
    if objective.loads_are_benefits:
        return LeastLoadClaim(question, problem, agents, question.k)
    return (
        ScoreClaim(question, problem, agents, question.k) if isinstance(objective, Linear) else None
    )


def _longest(system: System, among: Mask) -> int | None:
    """Return the longest of the marked rows that are no agent's, if any has an entry."""
    lengths = np.diff(system.matrix.indptr) * (among & ~system.is_load)
    return int(lengths.argmax()) if lengths.any() else None
