"""The least changes to limits under which some selection meets all the requirements.

A rule's limits all move by the same amount, in its own unit. That amount is found by bisection.
A selection is known for each change that is reported, so it always suffices.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Mask
from fairpick._model.question import Question
from fairpick._model.rule import Ratio, Rule
from fairpick._model.shortening import LOWER, UPPER, shortened
from fairpick._solver.clash.judge import Judge
from fairpick._solver.runtime.run import Run

_PRECISION = 1e-4  # of the change
_MOST_RULES, _NAMED, _DIGITS = 4, 3, 6
_WIDEST = 1e3  # a change for a figure that is silence, or a ratio to nothing


class Remedy(NamedTuple):
    rule: Rule
    selection: Mask  # that needs this change
    is_least: bool  # whether a smaller change was proved not to do

    @property
    def change(self) -> float:
        return _change(self.rule, self.selection)

    def __str__(self) -> str:
        rule, parts = self.rule, []
        figures, unit = rule.measures(self.selection), " dB" * (rule.is_level or rule.is_difference)
        excesses = _excesses(rule, self.selection)
        for verb, side, ends, excess in zip(
            ("lower", "raise"), (LOWER, UPPER), rule.ends(), excesses, strict=True
        ):
            if excess.max() <= 0:
                continue
            if len(np.unique(ends[np.isfinite(ends)])) == 1:
                limit = shortened(float(figures[excess.argmax()]), side, _DIGITS)
                parts.append(f"{verb} the limit of {rule.text} to {limit:,.15g}{unit}")
            else:
                change = shortened(float(excess.max()), UPPER, _DIGITS)
                parts.append(f"{verb} each limit of {rule.text} by {change:,.15g}{unit}")
        rows = np.argsort(-(excess := np.maximum(*excesses)))[: np.count_nonzero(excess)]
        is_named = rule.is_per_agent and rule.labels is not None
        return " and ".join(parts) + (
            f" (for {rule.cases(rows.tolist(), _NAMED)})" if is_named else ""
        )


def remedies(question: Question, clashing: Sequence[Rule], run: Run) -> list[list[Remedy]]:
    """Return some ways out, each a list of changes to be made together.

    Each changes one of the clashing rules. Where none of those is enough, as there are other
    clashes too, one way changes several rules, of which none could then be changed less.
    """
    singles = (
        _least(question, rule, {}, Judge(run))
        for rule in [rule for rule in clashing if not rule.is_pairwise][:_MOST_RULES]
    )
    if ways := [[remedy] for remedy in singles if remedy and remedy.change > 0]:
        return ways
    changes = {rule: math.inf for rule in question.rules if not rule.is_pairwise}
    together, judge = [], Judge(run)
    for rule in changes if len(changes) > 1 else ():
        if (remedy := _least(question, rule, changes, judge)) is None:
            return []
        changes[rule] = remedy.change
        together.append(remedy._replace(is_least=False))
    last = [each._replace(selection=together[-1].selection) for each in together]
    return [needed] if (needed := [each for each in last if each.change > 0]) else []


def _least(
    question: Question, rule: Rule, others: Mapping[Rule, float], judge: Judge
) -> Remedy | None:
    """Return the least change to one rule that is found to do, given the changes to `others`."""

    def changed(change: float) -> Question:
        changes = {**others, rule: change}
        kept = (each for each in question.rules if changes.get(each) != math.inf)
        return replace(question, rules=tuple(_relaxed(each, changes.get(each, 0)) for each in kept))

    best = judge.decide(changed(math.inf)).selection
    if best is not None and _change(rule, best) == math.inf:
        best = judge.decide(changed(_WIDEST), best).selection
    if best is None or (high := _change(rule, best)) == math.inf:
        return None
    low, target = 0.0, 0.0 if others else high / 2
    while high > 0:
        is_last = high - low <= _PRECISION * high  # only then is a proof worth its cost
        target = high * (1 - _PRECISION) if is_last else target
        found, is_impossible = judge.decide(changed(target), best, "auto" if is_last else "search")
        if found is not None and _change(rule, found) < high:
            best, high, low = found, _change(rule, found), low * (not is_last)
        elif is_last:
            return Remedy(rule, best, is_impossible)
        else:
            low = target
        low = min(low, high)
        target = (low + high) / 2
    return Remedy(rule, best, True)


def _excesses(rule: Rule, selection: Mask) -> tuple[Floats, Floats]:
    """Return how far each row is under its lower limit, and over its upper one."""
    figures, (low, high) = rule.measures(selection), rule.ends()
    if rule.ratio is not None:  # a ratio to nothing, or to a negative total, has no such distance
        totals = rule.figures(selection)
        is_kept = (rule.low <= totals) & (totals <= rule.high)
        under = rule.ratio.under_offset + rule.ratio.under @ selection.astype(float)
        is_odd = np.repeat(under <= 0, len(figures) // len(under))
        figures = np.where(is_odd, np.where(is_kept, np.nan, np.inf), figures)
        low = np.where(is_odd & ~is_kept, np.inf, low)
        high = np.where(is_odd & ~is_kept, 0, high)
    with np.errstate(invalid="ignore"):
        return np.fmax(low - figures, 0), np.fmax(figures - high, 0)


def _change(rule: Rule, selection: Mask) -> float:
    return float(np.max(_excesses(rule, selection), initial=0))


def _relaxed(rule: Rule, change: float) -> Rule:
    """Return the rule with its limits moved outwards."""
    if not change:
        return rule
    if (limit := rule.limit) is not None:
        return replace(rule, limit=limit._replace(low=limit.low - change, high=limit.high + change))
    if rule.ratio is not None:
        return _relaxed_ratio(rule.text, rule.ratio, change)
    if rule.is_level:
        factor = 10 ** (min(change, _WIDEST) / 10)
        return replace(rule, low=rule.low / factor, high=rule.high * factor)
    return replace(rule, low=rule.low - change * rule.unit, high=rule.high + change * rule.unit)


def _relaxed_ratio(text: str, ratio: Ratio, change: float) -> Rule:
    ends = [(-1, ratio.low - change), (1, ratio.high + change)]
    if ratio.is_level:
        factor = 10 ** (min(change, _WIDEST) / 10)
        ends = [(-1, ratio.low / factor), (1, ratio.high * factor)]
    ends, sets = [(sign, end) for sign, end in ends if math.isfinite(end)], ratio.over.shape[0]
    terms = sparse.vstack([sign * (ratio.over - end * ratio.under) for sign, end in ends], "csr")
    terms.eliminate_zeros()
    offsets = [
        np.broadcast_to(sign * (ratio.over_offset - end * ratio.under_offset), sets)
        for sign, end in ends
    ]
    high = np.zeros(terms.shape[0])
    return Rule(text, terms, high - np.inf, high, np.concatenate(offsets))
