"""The question's requirements as rows, which the page's script holds a reader's plan against."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from fairpick._analysis.rule_words import quotas_in_words, rule_in_words
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Matrix
from fairpick._model.constraints import Constraints
from fairpick._model.rule import Rule
from fairpick._output.html.explorer.measure_fields import measure_fields
from fairpick._output.html.explorer.packed_data import matrix_fields
from fairpick._rules.pairwise import PairLabels

_MOST_QUOTAS_SAID = 3


def requirements(result: Answer) -> dict[str, Any]:
    """Return the fields of all but the cap and the vetoes, which are about loads.

    Whether a rule holds is read from its `Constraints`, which have the tolerances of `check` in them.
    A rule on `people(...)` has none, and is judged by its headcount.
    """
    plain, stated = list(_as_rules(result)), result.question.rules
    texts = [each.text for each in plain] + [rule_in_words(result, each.text) for each in stated]
    rules = [*plain, *stated]
    system = Constraints.of(rules, result.instance.num_candidates)
    fields = matrix_fields("rule", system.matrix) | {
        "ruleLimit": system.limit,
        "ruleOf": system.origin.rule,
        "ruleRow": system.origin.row,
        "rules": [
            {
                "text": text,
                "isPairwise": rule.is_pairwise,
                "existing": _existing_in(result, rule),
                "isLevel": rule.is_level or rule.is_difference,
                "labels": None
                if rule.is_pairwise or rule.labels is None
                else [*map(str, rule.labels)],
            }
            for rule, text in zip(rules, texts, strict=True)
        ],
    }
    for place, rule in enumerate(rules):
        if rule.is_pairwise:
            continue
        if rule.limit is not None:
            fields |= measure_fields(f"headcount{place}", rule.limit.headcount)
        else:
            for name, (terms, offset) in zip(("over", "under"), _ratio(rule), strict=True):
                fields |= matrix_fields(f"{name}{place}", terms)
                fields[f"{name}{place}Offset"] = np.broadcast_to(offset, terms.shape[0])
        for name, end in zip(("low", "high"), rule.ends(), strict=True):
            fields[f"{name}{place}"] = np.full(len(rule.low), end, float)
    return fields


def _existing_in(result: Answer, rule: Rule) -> dict[int, str]:
    """Name the existing site of each pair that has one, by row. It has no term there."""
    if not isinstance(rule.labels, PairLabels):
        return {}
    existing = set(result.instance.side_data.outsiders.existing)
    return {
        row: result.instance.site_names.plain(site)
        for row in np.flatnonzero(np.diff(rule.terms.indptr) == 1).tolist()
        for site in rule.labels[row : row + 1].saved()[0]
        if site in existing
    }


def _as_rules(result: Answer) -> Iterator[Rule]:
    """The count, the quotas, and what is included and excluded."""
    question, instance = result.question, result.instance
    size, noun = instance.num_candidates, vocabulary(result).candidate
    if question.k is not None and not result.is_given:  # a given plan's k is only its own count
        ends = np.array([question.k], float)
        yield Rule(
            f"Exactly {noun.count(question.k)}", sparse.csr_array(np.ones((1, size))), ends, ends
        )
    for verb, places, is_in in (
        ("included", question.include, 1),
        ("excluded", question.exclude, 0),
    ):
        if len(places):
            ends = np.full(len(places), float(is_in))
            terms = sparse.eye_array(size, format="csr")[places]
            text = capital(f"{'every' if is_in else 'no'} {verb} {noun.one} is picked")
            yield Rule(text, terms, ends, ends, is_pairwise=True)  # so named by its candidates
    if quotas := question.quotas:
        low, high = quotas.low.astype(float), quotas.high.astype(float)
        names = instance.group_names  # the last group is of those in none, and has no quota
        rows = slice(len(names))
        said = list(quotas_in_words(result))
        text = ". ".join(said) if 0 < len(said) <= _MOST_QUOTAS_SAID else "The quotas"
        yield Rule(text, quotas.rows()[rows], low[rows], high[rows], labels=names)


def _ratio(rule: Rule) -> tuple[tuple[Matrix, Floats | float], tuple[Matrix, Floats | float]]:
    """`Rule.measures` as one linear function of the picks over another, each as terms and offset."""
    if (ratio := rule.ratio) is None:
        return (rule.terms, rule.offset), (sparse.csr_array(rule.terms.shape), rule.unit)
    sets = ratio.over.shape[0]
    rows = np.repeat(np.arange(sets), len(rule.low) // sets)
    over, under = (
        np.broadcast_to(each, sets)[rows] for each in (ratio.over_offset, ratio.under_offset)
    )
    return (ratio.over[rows], over), (ratio.under[rows], under)
