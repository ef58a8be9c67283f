"""The best selection and the best bound so far, shared by all the threads of a run."""

import math
import threading
from typing import Any, NamedTuple

import numpy as np

from fairpick._model.arrays import Mask
from fairpick._model.budget import Budget
from fairpick._model.burdens import ROUNDING
from fairpick._model.evidence import Evidence
from fairpick._model.problem import Problem

OPTIMAL_GAP = 1e-6


class Offer(NamedTuple):
    """A selection of the instance, and its max load over the agents that its finder looked at."""

    selection: Mask
    load: float


def offer_of(problem: Problem, chosen: Mask) -> Offer:
    """Rate a selection of a problem, and lift it."""
    return Offer(problem.lift(chosen), problem.burdens.max_load(chosen))


def is_proved(load: float, bound: float) -> bool:
    return bound >= load * (1 - OPTIMAL_GAP)


class Tracker:
    """Collects a run's findings, in terms of the instance."""

    def __init__(self, budget: Budget) -> None:
        self.selection: Mask = np.zeros(0, np.bool_)
        self.upper = math.inf
        self.lower = 0.0
        self.evidence: dict[str, Evidence] = {}  # the best of each kind
        self.history: list[tuple[float, float, float]] = []
        self.method = ""  # the method at work
        self.details: dict[str, Any] = {}  # what it says about its run
        self.notes: list[str] = []
        self._budget = budget
        self._lock = threading.Lock()
        self._closed = False

    @property
    def proved(self) -> bool:
        return is_proved(self.upper, self.lower)

    def report(self, finding: Offer | Evidence) -> None:
        """Keep a finding if it is the best so far."""
        with self._lock:
            before = self.upper, self.lower
            if self._closed:
                return
            if isinstance(finding, Evidence):
                best = self.evidence.get(finding.kind)
                if finding.bound > (best.bound if best else 0):
                    self.evidence[finding.kind] = finding
                    self.lower = max(self.lower, finding.bound)
            # Agents whom a reduction left out cannot exceed the bound, but may reach it.
            elif (load := max(finding.load, self._left_out(finding))) < self.upper:
                self.selection, self.upper = finding.selection, load
            if (self.upper, self.lower) != before and self.selection.size:
                self.history.append((self._budget.elapsed(), self.upper, self.lower))

    def start_from(self, offer: Offer, details: dict[str, Any]) -> None:
        """Make this the run's first selection, even if an earlier one was better."""
        with self._lock:
            if not self._closed:
                self.selection, self.upper, self.details = offer.selection, offer.load, details
                self.history = [(self._budget.elapsed(), self.upper, self.lower)]

    def _left_out(self, offer: Offer) -> float:
        return self.lower if offer.load < self.lower * (1 - ROUNDING) else 0

    def close(self) -> None:
        """Ignore whatever a thread that is still winding down may report."""
        with self._lock:
            self._closed = True
