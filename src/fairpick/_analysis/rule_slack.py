"""How much of each rule a selection uses, and how much room is left."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairpick._analysis.figure_text import count, score_subject
from fairpick._analysis.vocabulary import Vocabulary, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask, plain, reduce_rows
from fairpick._model.caps import highest_load
from fairpick._model.rule import Rule
from fairpick._model.tolerances import AGREEMENT
from fairpick._rules.compiled import rules_as_caps

_NEAR = 0.01  # the share of its limit within which a row is tight
_ROOM_ERROR = 0.05  # the share of the room that rounding a measure may take or give
_LISTED, _NAMED = 10, 3


def usage(result: Answer, binds: Sequence[bool | None] = ()) -> list[dict[str, Any]]:
    """Return an entry for each rule, as `explanation.rules` holds them, given what `binds`."""
    rules, selection, words = result.question.rules, result.selection, vocabulary(result)
    broken = result.question.broken_rows(selection)
    entries = [
        _entry(rule, selection, rows, words._replace(unit=_unit(result, rule)))
        for rule, rows in zip(rules, broken, strict=True)
    ]
    verdicts = {
        True: "; it binds, as a plan without it does better",
        False: f"; dropping it alone would not improve {score_subject(result)}",
        None: "",
    }
    return [
        entry | {"binds": each, "text": entry["text"] + verdicts[each]}
        for entry, each in zip(entries, binds or [None] * len(rules), strict=True)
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
        most, is_broken = float(main.shown(top)), top > highest_load(cap)
        if is_broken:
            own, state = _telling_apart(words, np.array([most]), np.array([limit])), "broken"
        else:
            own, state = _room(np.array([most]), np.array([-np.inf]), np.array([limit]), words)
        used = _span(np.array([most]), own)
        entries.append({"rule": text, "most": _figure(most), "text": f"at most {used}; {state}"})
    return entries


def _unit(result: Answer, rule: Rule) -> str:
    """It is the burdens' own and not the study's wording, which `check` need not share."""
    units = {result.instance.burdens[name].unit or "" for name in rule.burdens}
    return units.pop() if len(units) == 1 else "dB" * rule.is_level


def _entry(rule: Rule, selection: Mask, broken: Mask, words: Vocabulary) -> dict[str, Any]:
    measures, (low, high) = rule.measures(selection), rule.ends()
    words = _telling_apart(words, measures[broken], np.r_[low[broken], high[broken]])
    known = measures[np.isfinite(measures) | (np.isneginf(measures) & rule.is_level)]
    tight = _is_tight(rule, selection, measures) & ~broken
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
        state = f"keeps out {barred:,} other {noun}"
    elif rule.is_pairwise:
        state = f"keeps out no other {words.candidate.one}"
    elif tight.any() and len(tight) > 1 and rule.labels is not None:
        state = some("little or no room", tight)
    else:
        words, state = _room(measures, low, high, words, "dB" * rule.is_difference)
        state += " where it is closest" * (len(tight) > 1 and state != "met")
    if rule.is_pairwise:
        used = count(len(measures), "pair") if rule.spacing is None else rule.spacing(selection)
    else:
        used = rule.phrase(_span(known, words)) if known.size else _span(known, words)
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


def _room(
    measures: Floats, low: Floats, high: Floats, words: Vocabulary, unit: str = ""
) -> tuple[Vocabulary, str]:
    """Say how far the nearest of the measures is from its limit, or "met" if none has a figure.

    In the words that are returned, that measure and the room add up to the limit.
    """
    with np.errstate(invalid="ignore"):
        rooms = np.array([high - measures, measures - low])
    if not (known := np.isfinite(rooms)).any():
        return words, "met"
    if (known & (rooms <= AGREEMENT * abs(measures))).any():
        return words, "no room to spare"
    side, at = np.unravel_index(np.where(known, rooms, np.inf).argmin(), rooms.shape)
    limit, room = np.broadcast_to((high, low)[side], measures.shape)[at], rooms[side, at]
    for digits in range(words.digits, 18):
        exact = words._replace(digits=digits)
        left = abs(limit - float(exact.number(measures[at]).replace(",", "")))
        if abs(left - room) <= _ROOM_ERROR * room:
            break
    return exact, f"{words._replace(unit=unit or words.unit).in_unit(words.number(left))} to spare"


def _telling_apart(words: Vocabulary, measures: Floats, limits: Floats) -> Vocabulary:
    """Return words with enough digits that the extremes of these measures do not look like a limit."""
    measures, limits = measures[np.isfinite(measures)], limits[np.isfinite(limits)]
    for each in (measures.min(), measures.max()) if measures.size and limits.size else ():
        limit = limits[abs(limits - each).argmin()]
        while words.digits < 17 and words.number(each) == words.number(limit):
            words = words._replace(digits=words.digits + 1)
    return words


def _is_tight(rule: Rule, selection: Mask, measures: Floats) -> Mask:
    """A row is tight near its limit, and where there is no room for even its smallest term."""
    figures = rule.figures(selection)
    room = np.minimum(rule.high - figures, figures - rule.low)
    is_full = room < reduce_rows(np.minimum, abs(rule.terms))
    shown = np.array([measures, *rule.ends()])
    held = 10 ** (shown / 10) if rule.is_level or rule.is_difference else shown
    is_near = (np.isclose(held[0], held[1:], _NEAR, 0) & np.isfinite(shown[1:])).any(axis=0)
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
