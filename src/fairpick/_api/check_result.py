"""`Check` and `Explanation`: the public views of what `check` and `explain` found."""

from dataclasses import replace
from typing import Any

from fairpick._analysis.user_terms import public_field
from fairpick._api.facade import Facade, Field
from fairpick._api.results import RatedPlan, portable
from fairpick._base.messages import Message, with_keywords
from fairpick._model.answer import Audit, Sensitivity
from fairpick._output import by_suffix
from fairpick._output.files import json_form
from fairpick._output.text import summary
from fairpick._output.text.check_account import headline
from fairpick._study.types import FilePath


class Check(RatedPlan):
    """What became of a result's claims, or how a plan rates.

    Attributes
    ----------
    ok
        Whether no claim is false and no requirement is broken. It is also the truth of a `Check`.
    faults
        A sentence for each claim that is false, or under `strict`, one for those that rest on trust.
        A plan that is only rated makes no claims.
    rated
        Whether the plan was only rated.
    max_load, people_at_max_load, total_load, total_value, score, then_score, people_over_cap, burdens
        Recomputed from the input.
    unmet
        A sentence for each requirement that the plan breaks.
    question
        What was asked, then a line for each of its conditions, and how the input was read.
    lower_bound
        As claimed.
    verified_bound, verified_score_bound
        What certificates proved here, in exact arithmetic, of the max load and of the score.
    trusted
        Whose word the rest of `lower_bound` rests on, if any: ``highs``, or an exact method.
    unverified
        The names of the claims that rest on trust: ``status``, ``lower_bound``, ``score_bound``,
        ``levels_proved``, and ``stopped_by`` for a gap.
    unchecked
        The names of the result's other fields that were neither recomputed nor verified.
    """

    _audit: Audit

    ok = Field[bool]()
    faults = Field[list[str]]()
    rated = Field[bool]()
    unmet = Field[list[str]]()
    question = Field[list[str]]()
    lower_bound = Field[float | None]()
    verified_bound = Field[float | None]()
    verified_score_bound = Field[float | None]()
    trusted = Field[str | None]()
    unverified = Field[list[str]]()
    unchecked = Field[list[str]]()

    def __init__(self, audit: Audit) -> None:
        """Only fairpick's own functions make one."""
        vars(self).update(_audit=audit, _answer=audit.answer)

    def _field(self, name: str) -> Any:
        if name == "ok" or name in json_form.AUDITED:
            return public_field(self._answer, name, self._audit)
        return super()._field(name)

    @property
    def exempt(self) -> list[str]:
        """The agents who are left out of the figures."""
        return list(map(str, self._answer.exempt))

    @property
    def notes(self) -> list[str]:
        """What was noticed while reading and checking."""
        return list(map(Message, self._audit.notes))

    def summary(self, verbose: bool = False) -> str:
        """Return the text that the command prints."""
        return summary.of_audit(self._audit, verbose)

    def to_dict(self) -> dict[str, Any]:
        """Return the outcome as it is saved in JSON."""
        return json_form.of_audit(self._audit)

    def save(self, path: FilePath) -> None:
        """Write the outcome as ``.json``, or a report as ``.html``."""
        by_suffix.save(self._audit, path, by_suffix.CHECK)

    def __bool__(self) -> bool:
        return self.ok

    def __reduce__(self) -> tuple[Any, ...]:
        return Check, (replace(self._audit, answer=portable(self._answer)),)

    def __repr__(self) -> str:
        found = [headline(self._audit)[0], *(self.faults or self.unmet)[:3]]
        score = "" if self.score is None else f"{self.objective} {self.score:.7g}, "
        load = "silent" if self.max_load is None else f"{self.max_load:.7g}"
        figures = f"{score}max load {load}, {self.k:,} selected"
        return f"<Check: {figures}. {with_keywords(' '.join(found))}>"

    def _repr_html_(self) -> str:
        from fairpick._output.html import notebook

        return notebook.of_check(self._audit)


class Explanation(Facade):
    """Why each candidate is picked or not, and what else is nearly as good.

    Attributes
    ----------
    candidates
        For each: whether it is ``picked``, and of the best selection with it forced the other way, the
        ``max_load``, its ``lower_bound``, any ``score`` and ``score_bound``, and what it ``adds`` and
        ``drops``. The ``status`` is ``optimal``, ``feasible``, ``impossible`` or ``not found``.
        ``fewest_changes`` is whether it is proved that none as good adds and drops fewer.
    alternatives
        For each: what is ``selected``, its ``max_load``, any ``score``, and how many ``changes`` it makes.
        Where loads are benefits, both lists also give the ``people_at_least_load``.
    interrupted
        Whether Ctrl-C cut it short.
    """

    _found: Sensitivity

    candidates = Field[list[dict[str, Any]]]()
    alternatives = Field[list[dict[str, Any]]]()
    interrupted = Field[bool]()

    def __init__(self, found: Sensitivity) -> None:
        """Only fairpick's own functions make one."""
        vars(self)["_found"] = found

    def _field(self, name: str) -> Any:
        return public_field(self._found.answer, name, self._found)

    def summary(self, verbose: bool = False) -> str:
        """Return the text that the command prints."""
        return summary.of_sensitivity(self._found, verbose)

    def to_dict(self) -> dict[str, Any]:
        """Return it as it is saved in JSON, with ids as text."""
        return json_form.of_sensitivity(self._found)

    def save(self, path: FilePath) -> None:
        """Write it as ``.json``, or as part of the result's report in ``.html``."""
        by_suffix.save(self._found, path, by_suffix.EXPLANATION)

    def __reduce__(self) -> tuple[Any, ...]:
        return Explanation, (replace(self._found, answer=portable(self._found.answer)),)

    def __repr__(self) -> str:
        return f"Explanation(candidates={self.candidates!r}, alternatives={self.alternatives!r})"
