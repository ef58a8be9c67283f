"""What `check` found, for a reader who has never seen the saved file."""

import re
from typing import TYPE_CHECKING

from fairpick._analysis.vocabulary import PAGE_DIGITS, number
from fairpick._output.text.check_findings import caveat

if TYPE_CHECKING:
    from fairpick._model.answer import Audit

_FIELDS = {
    "k": "the number of picks",
    "max_load": "the max load",
    "lower_bound": "the bound on the max load",
    "score": "the score",
    "score_bound": "the bound on the score",
    "then_score": "the second goal",
    "then_bound": "the bound on the second goal",
    "burdens": "the table of the burdens",
    "people_at_max_load": "the number of people at the max load",
    "total_load": "the total load",
    "total_value": "the total value",
    "max_expected_load": "the worst expected load",
    "levels_proved": "the number of ties that are proved",
    "stopped_by": "the reason for stopping",
    "draws": "the lottery",
    "exempt": "the list of the exempt",
    "rules": "the list of rules",
    "explanation.worst_off": "the list of the worst off",
    "explanation.distribution": "the spread of the loads",
    "explanation.everyone": "the table of everyone's loads",
    "explanation.groups": "the table of the groups' loads",
    "explanation.rules": "the account of the rules",
}
# What is never checked, by a field's first name.
_RECORDS = {
    "how the run went": "stopped_by method seed threads seconds history details notes version options",
    "the saved commentary and comparisons": "explanation",
    "the title, names and unit": "wording",
    "the input's name or how it was read": "input",
}
_FIELD = re.compile(r'"(?:[^"\\]|\\.)*"|^[a-z_.]+|\b[a-z]+[_.][a-z][a-z_.]*[a-z]')
_NUMBER = re.compile(r'"(?:[^"\\]|\\.)*"|(?<![\w.,])(\d+(\.\d+)?(?:e[-+]\d+)?)\b')


def faults_in_words(check: "Audit") -> list[str]:
    """Return the false claims of a result, or else the requirements that a plan breaks."""
    return [each if each in check.unmet else _plain(each) for each in check.faults or check.unmet]


def headline(check: "Audit") -> tuple[str, str]:
    """Return the outcome in a sentence, and another on what that rests on."""
    if check.rated:
        breaks = "breaks the requirements" if check.unmet else "is only rated"
        return f"This plan {breaks}.", "Its figures are computed from the input."
    if not check.holds:
        return "This result does not hold.", "The figures below are recomputed from the input."
    if check.faults:
        return "This result is not verified in full.", caveat(check)
    if doubt := caveat(check):
        return "This result holds in part.", doubt
    has_bound = bool(check.verified_bound) or check.verified_score_bound is not None
    bound = " Its bound is verified." * has_bound
    return "This result holds.", f"The input is the same, and its figures are true.{bound}"


def _plain(fault: str) -> str:
    """Put words in place of the names of fields. What is quoted is the user's, and stays."""

    def words(match: re.Match[str]) -> str:
        name = match[0]
        if name.startswith('"') or name in _FIELDS:
            return _FIELDS.get(name, name)
        whole, _, part = name.replace("_", " ").rpartition(".")
        return f"the entry for {part} in the {whole}" if whole else part

    text = _FIELD.sub(words, _rounded(fault)).replace("its the ", "its ")
    return text[:1].upper() + text[1:]


def _rounded(fault: str) -> str:
    """Round its figures as a page does, but keep enough digits to tell them apart."""
    values = {float(match[1]) for match in _NUMBER.finditer(fault) if match[1]}
    enough = (
        digits
        for digits in range(PAGE_DIGITS, 17)
        if len({number(each, digits) for each in values}) == len(values)
    )
    digits = next(enough, 17)
    return _NUMBER.sub(
        lambda match: number(float(match[1]), digits) if match[2] else match[0], fault
    )


def unchecked_in_words(check: "Audit") -> str:
    """Name the kinds of field that were not checked."""
    fields = check.unchecked
    kinds = {head: kind for kind, heads in _RECORDS.items() for head in heads.split()}
    found = (kinds.get(name.partition(".")[0], f'the unknown entry "{name}"') for name in fields)
    return f"Not checked: {'; '.join(dict.fromkeys(found))}."
