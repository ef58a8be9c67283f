"""What a selection does, computed from the instance as it was given."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fairpick._base.errors import quote
from fairpick._model.arrays import Floats, Mask, mask_of, plain
from fairpick._model.objectives.base import people_at_top
from fairpick._model.objectives.percentile import Percentile
from fairpick._model.question import Question


class Rating(NamedTuple):
    loads: Floats  # of every agent in the instance, exempt ones too
    max_load: float
    people_at_max_load: float
    total_load: float  # over people
    total_value: float | None
    score: float | None
    unmet: list[
        str
    ]  # a sentence for each requirement that it breaks, other than a cap for everyone
    people_over_cap: float | None = None  # where that is for a share
    then_score: float | None = None


def rate(question: Question, selection: Mask) -> Rating:
    """Rate any selection of the instance, whether or not it meets the requirements."""
    instance, value = question.instance, question.instance.side_data.value
    everyone = instance.load_matrix.loads(selection)
    loads = everyone[question.counted]
    protection, tail, over = question.protection, None, None
    if instance.global_stats:
        summary = instance.global_stats.summaries[selection.tobytes()]
        (top, people, total), tail = summary[:3], summary.tail
    else:
        top, people = float(loads.max(initial=0)), float(people_at_top(loads, question.population))
        total = float(np.sum(loads * question.population))
    score = question.score(selection, loads) if question.objective.sense else None
    unmet = [*_unmet(question, selection, everyone), *_broken_rules(question, selection)]
    if protection is not None and protection.cap is not None:
        over = plain(
            tail.people_over_cap if tail else protection.people_over_cap(loads, question.population)
        )
        if over > protection.allowance:
            unmet.append(
                f"It has {over:,.10g} {'person' if over == 1 else 'people'} over the cap of "
                f"{instance.main_burden.shown(protection.cap):.12g}, where "
                f"{float(f'{protection.allowance:.3f}'):,.10g} may be."
            )
    if tail and isinstance(question.objective, Percentile):
        score = tail.load
    total_value = None if value is None else plain(value[selection].sum())
    second = question.then and plain(question.then.measure.value(selection))
    figures = plain(top), plain(people), plain(total)
    return Rating(everyone, *figures, total_value, score and plain(score), unmet, over, second)


def broken_cap(question: Question, rating: Rating) -> list[str]:
    """Return a sentence if the rating is over a cap for everyone, and else none."""
    if question.within_cap(rating.max_load):
        return []
    instance, main = question.instance, question.instance.main_burden
    unit = f" {main.unit}" if main.unit else ""
    # On a cluster, the worst off may not be among the instance's agents.
    worst = np.flatnonzero(question.counted & (rating.loads == rating.max_load)).tolist()
    whose = f", for {instance.agent_names.quoted(instance.agents[worst[0]])}," if worst else ""
    return [
        f"Its max {main.name} of {main.shown(rating.max_load):.7g}{unit}{whose} is over the cap of "
        f"{main.shown(question.cap):.12g}{unit}."
    ]


def _broken_rules(question: Question, selection: Mask) -> Iterator[str]:
    """Yield a sentence for each rule that is broken, with how many cases break it and the worst."""
    for rule, broken in zip(question.rules, question.broken_rows(selection), strict=True):
        if not (rows := np.flatnonzero(broken)).size:
            continue
        measures, (low, high) = rule.measures(selection), rule.ends()
        with np.errstate(invalid="ignore"):
            excess = np.fmax(low - measures, measures - high)[rows]
        row = int(rows[np.nan_to_num(excess, nan=-np.inf).argmax()])
        measure = "" if rule.is_pairwise else f", with {rule.phrase(f'{measures[row]:,.10g}')}"
        name = rule.name_of(row)
        if len(rows) > 1 and rule.labels is not None:
            which = "such as" if rule.is_pairwise else "worst for"
            name = f"{rule.text} in {len(rows):,} cases, {which} {rule.case(row)}"
        yield f"It breaks {name}{measure}."


def _unmet(question: Question, selection: Mask, loads: Floats) -> list[str]:
    instance, quotas, unmet = question.instance, question.quotas, []
    if question.k is not None and selection.sum() != question.k:
        unmet.append(f"It has {selection.sum():,} candidates, not {question.k:,}.")
    breaches = [
        (
            "It lacks the included",
            instance.candidates,
            mask_of(question.include, len(selection)) & ~selection,
        ),
        (
            "It has the excluded",
            instance.candidates,
            mask_of(question.exclude, len(selection)) & selection,
        ),
        ("It breaks the veto of", instance.agents, question.vetoing & (loads > 0)),
    ]
    for words, ids, breached in breaches:
        if breached.any():
            listed = (
                instance.site_names if ids is instance.candidates else instance.agent_names
            ).listing
            unmet.append(f"{words} {listed(ids[at] for at in np.flatnonzero(breached).tolist())}.")
    if quotas is not None:
        counts = quotas.counts(selection)
        for group in np.flatnonzero((counts < quotas.low) | (counts > quotas.high)):
            limit = (
                f"at least {quotas.low[group]}"
                if counts[group] < quotas.low[group]
                else f"at most {quotas.high[group]}"
            )
            unmet.append(
                f"It has {counts[group]:,} of the group {quote(instance.group_names[group])}, "
                f"whose quota is {limit}."
            )
    return unmet
