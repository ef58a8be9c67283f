"""A `Result` for a plan that was checked or rated, so that it can be explained like any other."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fairpick._model.arrays import Mask, plain
from fairpick._model.certificate import Evidence
from fairpick._model.question import Question
from fairpick._model.rating import Rating
from fairpick._model.result import Result

_CLAIMS = ("lower_bound", "score_bound", "status", "levels_proved")
_RECORD = ("stopped_by", "method", "seed", "threads", "seconds", "history")


def given_result(question: Question, selection: Mask, rating: Rating) -> Result:
    """A result that claims nothing but its own figures."""
    instance = question.instance
    return Result(
        k=int(selection.sum()),
        selected=[instance.candidates[at] for at in np.flatnonzero(selection).tolist()],
        objective=question.objective.name,
        max_load=plain(rating.max_load),
        lower_bound=0,
        status="feasible",
        stopped_by="finished",
        score=rating.score and plain(rating.score),
        levels_proved=None,
        people_at_max_load=plain(rating.people_at_max_load),
        total_load=plain(rating.total_load),
        total_value=rating.total_value,
        people_over_cap=rating.people_over_cap,
        exempt=[instance.agents[at] for at in question.exempt.tolist()],
        method="given",
        seed=0,
        threads=1,
        seconds=0,
        history=[],
        details={},
        notes=instance.notes,
        _question=question,
        _selection=selection,
        _loads=rating.loads,
        _evidence=(),
        _options={**question.keywords, "tie_break": False},
        _is_given=True,
    )


def with_claims(
    result: Result, saved: Mapping[str, Any], evidence: Mapping[str, tuple[Evidence, ...]]
) -> Result:
    """Return a rated selection with the claims, and the record of the run, that were saved with it."""
    fields: dict[str, Any] = {name: saved.get(name) for name in _CLAIMS + _RECORD} | dict(evidence)
    return replace(result, **fields, _options=saved["options"], _is_given=False)
