"""What a page may hold, since it is made to be mailed.

A page is rendered from a copy of its answer, so that no sentence or table has to take care. The copy
has no folder in it. Unless the agents are places or have labels, it is also anonymous: they are
shuffled, and numbered in place of their ids.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fairpick._analysis.conditions import question_lines
from fairpick._analysis.vocabulary import for_page
from fairpick._base.messages import with_flags
from fairpick._model.answer import Answer, Curve
from fairpick._model.instance import Instance
from fairpick._model.rating import broken_cap, rate
from fairpick._output.html.privacy.goals import with_measures
from fairpick._output.html.privacy.redaction import Redaction
from fairpick._output.html.privacy.shuffling import Shuffle

if TYPE_CHECKING:
    from fairpick._model.answer import Audit


def names_agents(instance: Instance) -> bool:
    """Whether a page may name its agents: they have coordinates, or an `--agent-label`."""
    points, labels = instance.side_data.agent_points, instance.side_data.agent_label
    return labels is not None or (points is not None and bool(np.isfinite(points).any()))


class Publisher:
    """Makes the copies of answers for one page. Those on one instance share one shuffle."""

    def __init__(self) -> None:
        self._shuffles: dict[Instance, Shuffle] = {}

    def result(self, result: Answer) -> Answer:
        """Return it with a page's digits, and with nothing that a page may not hold."""
        result = for_page(result)
        redaction, shuffle = self._tools(result)
        origin = result.instance.origin
        shown = result if shuffle is None else shuffle.result(result)
        instance = replace(shown.instance, origin=redaction.origin(origin))
        # These identify the input, and not the copy.
        vars(instance)["digest"] = digest = result.instance.digest
        vars(instance)["checksum"] = None if digest else result.instance.checksum
        rules = tuple(
            replace(each, text=redaction.text(each.text)) for each in shown.question.rules
        )
        question = with_measures(
            shown.question, lambda each: replace(each, text=redaction.statement(each.text))
        )
        return replace(
            shown,
            notes=tuple(map(redaction.note, result.notes)),
            question=replace(
                question, instance=instance, rules=rules, study=redaction.study(result.study)
            ),
        )

    def curve(self, curve: Curve) -> Curve:
        return curve.with_points(self.result)

    def check(self, check: "Audit") -> "Audit":
        """The sentences that can be written again from the copy are, and the others are redacted."""
        old = check.answer
        new, (redaction, _) = self.result(old), self._tools(old)
        before, after = map(_unmet, (old, new))
        again = dict(zip(before, after, strict=True))

        def rewritten(fault: str) -> str:
            return again.get(fault) or redaction.fault(fault)

        return replace(
            check,
            faults=list(map(rewritten, check.faults)),
            unmet=list(map(rewritten, check.unmet)),
            question=question_lines(new),
            notes=[redaction.note(with_flags(note)) for note in check.notes],
            answer=new,
        )

    def _tools(self, result: Answer) -> tuple[Redaction, Shuffle | None]:
        instance = result.instance
        if names_agents(instance):
            return Redaction(result, hides_agents=False), None
        if instance not in self._shuffles:
            self._shuffles[instance] = Shuffle(instance)
        return Redaction(result, hides_agents=True), self._shuffles[instance]


def _unmet(result: Answer) -> list[str]:
    rating = rate(result.question, result.selection)
    return [*rating.unmet, *broken_cap(result.question, rating)]
