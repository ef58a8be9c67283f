"""How much of each rule a selection uses, and which rules are tight."""

from typing import Any

import numpy as np

from fairpick._analysis.figure_text import count
from fairpick._analysis.vocabulary import Vocabulary, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask, plain, reduce_rows
from fairpick._model.caps import highest_load
from fairpick._model.rule import Rule
from fairpick._rules.compiled import rules_as_caps

_NEAR = 0.01  # the share of its limit within which a row is tight
_LISTED, _NAMED = 10, 3


def usage(result: Answer) -> list[dict[str, Any]]:
    """Return an entry for each rule, as `explanation.rules` holds them."""
    rules, selection, words = result.question.rules, result.selection, vocabulary(result)
    broken = result.question.broken_rows(selection)
    return [
        _entry(rule, selection, rows, words._replace(unit=_unit(result, rule)))
        for rule, rows in zip(rules, broken, strict=True)
    ]


def cap_usage(result: Answer) -> list[dict[str, Any]]:
    """Return the `rule`, `most` and `text` of each rule that the question holds as its cap.

    A cap for a share of people is no limit on each agent, and has no entry.
    """
    main, words, entries = result.instance.main_burden, vocabulary(result), []
    if result.question.cap is None:
        return []
    for text, limit in rules_as_caps(result.study, result.instance):
        cap, top = float(main.held(min(limit, 1e3) if main.decibels else limit)), result.max_load
        state = "tight" if np.isclose(top, cap, _NEAR, 0) else "not tight"
        state = "broken" if top > highest_load(cap) else state
        most = float(main.shown(top))
        used = _span(np.array([most]), words)
        entries.append({"rule": text, "most": _figure(most), "text": f"at most {used}; {state}"})
    return entries


def _unit(result: Answer, rule: Rule) -> str:
    """It is the burdens' own and not the study's wording, which `check` need not share."""
    units = {result.instance.burdens[name].unit or "" for name in rule.burdens}
    return units.pop() if len(units) == 1 else "dB" * rule.is_level


def _entry(rule: Rule, selection: Mask, broken: Mask, words: Vocabulary) -> dict[str, Any]:
    measures = rule.measures(selection)
    known = measures[np.isfinite(measures) | (np.isneginf(measures) & rule.is_level)]
    tight = _is_tight(rule, selection, measures) & ~broken
    if rule.is_pairwise:
        used = count(len(tight), "pair") if rule.spacing is None else rule.spacing(selection)
    else:
        used = rule.phrase(_span(known, words)) if known.size else _span(known, words)
    rows = 1 if rule.ratio is None else len(measures) // rule.ratio.over.shape[0]  # for each label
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
        "least": _figure(known.min()) if known.size else None,
        "most": _figure(known.max()) if known.size else None,
        "cases": len(tight),
        "tight_cases": int(tight.sum()),
        "tight_for": [] if rule.labels is None else [str(rule.labels[at]) for at in first(tight)],
        "text": f"{used}; {state}",
    }


def _is_tight(rule: Rule, selection: Mask, measures: Floats) -> Mask:
    """A row is tight near its limit, and where there is no room for even its smallest term."""
    figures = rule.figures(selection)
    room = np.minimum(rule.high - figures, figures - rule.low)
    is_full = room < reduce_rows(np.minimum, abs(rule.terms))
    held = (
        10 ** (np.array([measures, *rule.ends()]) / 10)
        if rule.is_level or rule.is_difference
        else [measures, *rule.ends()]
    )
    is_near = np.any([np.isclose(held[0], end, _NEAR, 0) for end in held[1:]], axis=0)
    return np.asarray((is_full | is_near) & ~np.isnan(measures))


def _span(measures: Floats, words: Vocabulary) -> str:
    if not measures.size:
        return "nothing to measure"
    least, most = (
        "silence" if each == -np.inf else words.number(each)
        for each in (measures.min(), measures.max())
    )
    span = least if least == most else f"from {least} to {most}"
    return span if most == "silence" else words.in_unit(span)


def _figure(measure: float) -> float | None:
    """Silence is None."""
    return None if measure == -np.inf else plain(measure)
