"""How much of each rule a selection uses, and which rules are tight."""

from typing import Any

import numpy as np

from fairpick._analysis.figure_text import count
from fairpick._analysis.vocabulary import Vocabulary, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask, plain, reduce_rows
from fairpick._model.rule import Rule

_NEAR = 0.01  # the share of its limit within which a row is tight
_LISTED, _NAMED = 10, 3


def usage(result: Answer) -> list[dict[str, Any]]:
    """Return an entry for each rule, as `explanation.rules` holds them."""
    question, selection = result.question, result.selection
    constraints = question.constraints
    failing = np.flatnonzero(constraints.slack(selection) < 0)
    rules, rows = constraints.origin.rule[failing], constraints.origin.row[failing]
    entries = []
    for place, rule in enumerate(question.rules):
        broken = np.zeros(len(rule.low), np.bool_)
        broken[rows[rules == place]] = True
        entries.append(_entry(rule, selection, broken, vocabulary(result)))
    return entries


def _entry(rule: Rule, selection: Mask, broken: Mask, words: Vocabulary) -> dict[str, Any]:
    measures = rule.measures(selection)
    known = measures[~np.isnan(measures)]
    tight = _is_tight(rule, selection, measures) & ~broken
    if rule.is_pairwise:
        used = count(len(tight), "pair") if rule.spacing is None else rule.spacing(selection)
    else:
        used = _span(known, words)
    rows = 1 if rule.mean is None else len(measures) // rule.mean.members.shape[0]  # for each label
    broken, tight = (each.reshape(-1, rows).max(axis=1) for each in (broken, tight))
    tight &= ~broken

    def first(among: Mask) -> list[int]:
        return [at * rows for at in np.flatnonzero(among)[:_LISTED].tolist()]

    def some(state: str, among: Mask) -> str:
        if rule.labels is None:
            return state
        return f"{state} for {among.sum():,} of {len(among):,} ({rule.cases(first(among), _NAMED)})"

    if broken.any():
        state = some("broken", broken)
    elif tight.any() and rule.is_pairwise:
        barred = int(np.sum((tight @ rule.terms > 0) & ~selection))
        noun = words.candidate.one if barred == 1 else words.candidate.many
        state = f"tight, as it keeps out {barred:,} other {noun}"
    elif tight.any():
        state = some("tight", tight)
    else:
        state = "not tight"
    return {
        "rule": rule.text,
        "met": not broken.any(),
        "tight": bool(tight.any()),
        "least": plain(known.min()) if known.size else None,
        "most": plain(known.max()) if known.size else None,
        "cases": len(tight),
        "tight_cases": int(tight.sum()),
        "tight_for": [] if rule.labels is None else [str(rule.labels[at]) for at in first(tight)],
        "text": f"{used}; {state}",
    }


def _is_tight(rule: Rule, selection: Mask, measures: Floats) -> Mask:
    """A row is tight near its limit, and where there is no room for even its smallest term."""
    figures, mean = rule.figures(selection), rule.mean
    room = np.minimum(rule.high - figures, figures - rule.low)
    is_full = room < reduce_rows(np.minimum, abs(rule.terms))
    ends = (rule.low / rule.unit, rule.high / rule.unit) if mean is None else (mean.low, mean.high)
    is_near = np.any([np.isclose(measures, end, _NEAR, 0) for end in ends], axis=0)
    return np.asarray((is_full | is_near) & ~np.isnan(measures))


def _span(measures: Floats, words: Vocabulary) -> str:
    if not measures.size:
        return "nothing to measure"
    least, most = words.number(measures.min()), words.number(measures.max())
    return least if least == most else f"from {least} to {most}"
