"""What the solver's process does for the page. It runs in the study's folder, and keeps the last few answers."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fairpick._api import views
from fairpick._api.comparing import compare
from fairpick._api.curves import tradeoff
from fairpick._api.solving import solve
from fairpick._base.errors import FairpickError, ImpossibleError, InputError
from fairpick._base.messages import with_flags, with_keywords
from fairpick._study.study import Study

_KEPT = 8


class Jobs:
    """Each public method but `run` is a kind of job, and returns plain data.

    An answer's `id` names it in later jobs.
    """

    def __init__(self, progress: Callable[[Any], None]) -> None:
        self._progress, self._count = progress, 0
        self._kept: dict[int, Any] = {}

    def run(self, kind: str, arguments: dict[str, Any]) -> dict[str, Any]:
        """Return the job's outcome, or an `error`."""
        try:
            return dict(getattr(self, kind)(**arguments))
        except FairpickError as error:
            return {"error": described(error)}
        except KeyboardInterrupt:
            return {"error": {"text": "It was stopped before any plan was found."}}
        except MemoryError:
            return {
                "error": {"text": "There is not enough memory for this study. Make it smaller."}
            }

    def data(self, study: str, scenario: str | None) -> dict[str, Any]:
        return views.of_data(_loaded(study, scenario))

    def solve(self, study: str, scenario: str | None) -> dict[str, Any]:
        result = solve(study, scenario=scenario, progress=self._progress)
        return views.of_result(result) | self._keep(result) | {"notes": list(result.notes)}

    def curve(
        self, study: str, scenario: str | None, over: str, values: str, nested: bool
    ) -> dict[str, Any]:
        axis: dict[str, Any] = {"k": values} if over == "k" else {"vary": f"{over}={values}"}
        curve = tradeoff(study, scenario=scenario, nested=nested, progress=self._progress, **axis)
        return views.of_curve(curve) | self._keep(curve)

    def point(self, answer: int, place: int) -> dict[str, Any]:
        result = self._held(answer).points[place]
        return views.of_result(result) | self._keep(result)

    def compare(self, study: str) -> dict[str, Any]:
        comparison = compare(study, progress=self._progress)
        return views.of_comparison(comparison) | self._keep(comparison)

    def save(self, answer: int, path: str) -> dict[str, Any]:
        self._held(answer).save(path)
        return {}

    def _keep(self, answer: Any) -> dict[str, int]:
        self._count += 1
        self._kept[self._count] = answer
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return {"id": self._count}

    def _held(self, answer: int) -> Any:
        if answer not in self._kept:
            raise InputError(
                "That answer is no longer held. Reload the page, and ask for it again."
            )
        self._kept[answer] = self._kept.pop(answer)  # it is now the last to go
        return self._kept[answer]


def described(error: FairpickError) -> dict[str, Any]:
    """Return an error's `text` without the study file's name, the `key` at fault, and any `clashing` rules."""
    text = with_keywords(with_flags(error))
    if file := getattr(error, "file", None):
        text = re.sub(rf'^{re.escape(file)}(, key "\w+")?: ', "", text)
    clashing = list(error.clashing) if isinstance(error, ImpossibleError) else None
    return {"text": text, "key": getattr(error, "option", None), "clashing": clashing}


def _loaded(path: str, scenario: str | None) -> Study:
    study = Study.load(Path(path))
    return study if scenario is None else study.scenario(scenario)
