"""Workers that certify bounds: one proves the incumbent optimal, and one proves intermediate bounds."""

import enum
import math
from collections.abc import Generator

from fairpick._base import parameters
from fairpick._model.tolerances import is_closed
from fairpick._solver.proof.claims import Claim
from fairpick._solver.proof.decide import decide
from fairpick._solver.proof.part import TooLarge
from fairpick._solver.runtime.incumbent import Finding, Incumbent, ProofTooLarge, Solution
from fairpick._solver.runtime.workers import Pause, Task


class _Outcome(enum.Enum):
    REFUTED = enum.auto()
    BEATEN = enum.auto()  # some selection does better than the bound
    TOO_NEAR = (
        enum.auto()
    )  # whole numbers cannot tell the bound from a selection that does not beat it
    TOO_LARGE = enum.auto()


class Prover:
    """Proves one claim, and finds better selections on the way.

    Attributes
    ----------
    has_had_its_turn
        Whether it has had its head start, or given up. Our other ways to a bound may start then.
    has_met_a_hard_bound
        Whether an attempt at a bound short of the incumbent has run out of work.
    is_stuck
        Whether it has given up, or gone on for so long that HiGHS is worth a core.
    """

    def __init__(self, claim: Claim, incumbent: Incumbent, is_hurried: bool = False) -> None:
        """Set `is_hurried` to shorten the prover's head start, where dense branching is likely to be faster."""
        self._head_start = parameters.PROOF_HEAD_START * (
            parameters.HURRIED_START if is_hurried else 1
        )
        self._claim, self._incumbent, self._spent = claim, incumbent, 0.0
        self.has_met_a_hard_bound = False
        self._climbed = 0.0  # the part of that work which went to `climb`
        self._found = claim.sense * math.inf  # its best value, perhaps not yet reported
        self._is_too_large = self._has_given_up = claim.num_entries > parameters.PROOF_ENTRIES

    @property
    def has_had_its_turn(self) -> bool:
        return self._has_given_up or self._spent > self._head_start

    @property
    def is_stuck(self) -> bool:
        return self._has_given_up or self._spent > parameters.PROOF_PATIENCE

    @property
    def is_promising(self) -> bool:
        """Whether it is still at work on a gap so narrow that a proof is likely."""
        return not self.is_stuck and self._claim.is_narrow(self._incumbent.findings)

    def close_gap(self) -> Task:
        """Prove the incumbent optimal. If that proof is too large, wait for a better incumbent."""
        misses = 0
        while not self._is_too_large and misses < len(self._claim.attempts(best := self._best)):
            outcome = yield from self._attempt(*self._claim.attempts(best)[misses], math.inf)
            if outcome is _Outcome.REFUTED:
                break
            if outcome is _Outcome.TOO_NEAR:
                misses += 1
            elif outcome is _Outcome.TOO_LARGE:
                self._has_given_up = True
                yield ProofTooLarge(best)
                while self._best == best:
                    yield Pause(parameters.PAUSE_WORK)
        self._has_given_up = True

    def climb(self, is_large: bool) -> Task:
        """Certify successively tighter bounds between the best certified bound and the incumbent.

        Each attempt has a work limit. The step towards the incumbent halves when an attempt exceeds
        it.
        """
        share, work = (
            (0.22, 8 * parameters.CLIMB_WORK) if is_large else (0.5, parameters.CLIMB_WORK)
        )
        claim, proved = self._claim, -self._claim.sense * math.inf
        if is_large and (point := self._incumbent.findings.point):
            claim = claim.without_idle_rows(point.x)
        while share > 0.01 and not self._is_too_large:
            best, certified = self._best, claim.figures(self._incumbent.findings)[1]
            proved = max(proved, certified, key=lambda bound: claim.sense * bound)
            if not best or not math.isfinite(proved) or is_closed(best, proved):
                return
            bound = claim.bound_near(best, (1 - share) * abs(proved / best - 1))
            if is_closed(best, bound):
                return
            outcome, before = _Outcome.TOO_NEAR, self._climbed
            if claim.sense * (bound - proved) > 0:
                outcome = yield from self._attempt(claim, bound, work)
            if outcome is _Outcome.REFUTED:  # the work grows steeply with the bound
                spent = self._climbed - before
                proved, share = bound, 0.5 if spent < work / 10 else min(share, 0.22)
                work = max(work, 4 * spent)
            elif outcome is _Outcome.TOO_LARGE:
                share, work, self.has_met_a_hard_bound = share / 2, 1.5 * work, True
            elif outcome is _Outcome.TOO_NEAR and (share := 1.5 * share) >= 1:
                return

    @property
    def _best(self) -> float:
        held = self._claim.figures(self._incumbent.findings)[0]
        return min(self._found, held, key=lambda figure: self._claim.sense * figure)

    def _attempt(
        self, claim: Claim, bound: float, most_work: float
    ) -> Generator[float | Finding, None, _Outcome]:
        before = self._best
        system, goal = claim.system(bound)
        is_narrow = claim.is_narrow(self._incumbent.findings)
        deciding = decide(system, goal, self._incumbent.selection, claim.optimises, is_narrow)
        try:
            while claim.sense * (self._best - bound) >= 0 and most_work > 0:
                work = next(deciding)
                self._spent, most_work = self._spent + work, most_work - work
                self._climbed += work * (most_work < math.inf)
                yield work
        except TooLarge:
            return _Outcome.TOO_LARGE
        except StopIteration as end:
            tree, point = end.value
        else:
            return _Outcome.BEATEN if most_work > 0 else _Outcome.TOO_LARGE
        yield 1e6
        if tree is not None:
            yield claim.finding(claim.certificate(bound, tree))
            return _Outcome.REFUTED
        selection = claim.problem.lift(claim.problem.nearest(point))
        if claim.sense * ((figure := claim.figure_of(selection)) - before) >= 0:
            return _Outcome.TOO_NEAR
        self._found = figure
        yield Solution(selection, figure)
        return _Outcome.BEATEN
