"""What `check` found of a result that holds, for the terminal and the page alike."""

from itertools import groupby
from typing import TYPE_CHECKING

from fairpick._analysis.figure_text import bound_figure, score_subject, score_words
from fairpick._analysis.trust import on_trust
from fairpick._model.shortening import UPPER
from fairpick._output.text.verdicts import gap_claim, load_claim, main_figure, score_claim

if TYPE_CHECKING:
    from fairpick._model.answer import Audit

# The claims that a headline must own up to, weightiest first. Ties are not among them.
_CAVEATS = {
    "status": "that it is optimal",
    "stopped_by": "that it is within the gap",
    "score_bound": "its bound",
    "lower_bound": "its bound on the max load",
}


def caveat(check: "Audit") -> str:
    """Name the main claim that has no certificate, or return "" if all have one."""
    claim = next((_CAVEATS[key] for key in _CAVEATS if key in check.unverified), "")
    return claim and f"The figures are true and the input is the same, but {claim} rests on trust."


def findings(check: "Audit") -> list[str]:
    """What was verified, and what is taken on trust."""
    result = check.answer
    claims = []
    subject = score_subject(result)
    if check.verified_bound and not result.objective_type.loads_are_benefits:
        claims.append(load_claim(result, check.verified_bound))
    if check.verified_score_bound is not None:
        claims.append(score_claim(result, check.verified_score_bound))
    lines = [f"Verified in exact arithmetic: {claim}." for claim in claims]
    bound = (check.verified_bound or None) if result.score is None else check.verified_score_bound
    if result.status == "optimal" and "status" not in check.unverified:
        lines.append(f"So {subject} is optimal.")
    elif result.stopped_by == "gap" and "stopped_by" not in check.unverified:
        in_energy = " in sound energy" * score_words(result).is_level
        gap = bound_figure(100 * (result.study.gap or 0), UPPER)
        lines.append(f"So {subject} is within {gap}% of the best{in_energy}.")
    elif bound is not None and main_figure(result) > 0:
        lines.append(f"So {gap_claim(result, bound)}.")
    if result.draws:
        lines.append(f"Replayed: seed {result.draw_seed} draws this selection.")
    second = "The bound on the second goal has no certificate, and is taken on trust."
    return [*lines, *on_trust(result), *[second] * (result.then_bound is not None)]


def unchecked_line(check: "Audit") -> str:
    return f"Not checked: {_grouped(check.unchecked)}."


def _grouped(names: list[str]) -> str:
    """Return "a, b (c, d)" for a, b.c and b.d."""
    parts = []
    for head, group in groupby(names, lambda name: name.partition(".")[0]):
        inner = ", ".join(name.partition(".")[2] for name in group)
        parts.append(f"{head} ({inner})" if inner else head)
    return ", ".join(parts)
