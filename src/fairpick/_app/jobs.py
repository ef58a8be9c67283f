"""What the solver's process does for the page. It runs in the study's folder, and keeps the last few answers."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fairpick._api import views
from fairpick._api.comparing import compare
from fairpick._api.curves import tradeoff
from fairpick._api.solving import solve
from fairpick._app.wording import described, message
from fairpick._base.errors import FairpickError, InputError
from fairpick._output.text.progress_line import progress_text
from fairpick._study.study import Study

_KEPT = 8


class Jobs:
    """Each public method but `run` is a kind of job, and returns plain data.

    An answer's `id` names it in later jobs. `tell` gets lines of progress, and stops a job by raising
    `KeyboardInterrupt`.
    """

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell, self._count = tell, 0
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
        """An error in reading it names the `burden` at fault, if it is one."""
        loaded = _loaded(study, scenario)
        try:
            view = views.of_data(loaded)
        except InputError as error:
            return {"error": described(error) | {"burden": views.faulty_burden(loaded)}}
        return _with_messages(view)

    def solve(self, study: str, scenario: str | None) -> dict[str, Any]:
        result = solve(study, scenario=scenario, progress=self._progress())
        view = views.of_result(result) | {"notes": result.notes}
        return _with_messages(view) | self._keep(result)

    def curve(
        self, study: str, scenario: str | None, over: str, values: str, nested: bool
    ) -> dict[str, Any]:
        axis: dict[str, Any] = {"k": values} if over == "k" else {"vary": f"{over}={values}"}
        progress = self._progress("The curve")
        curve = tradeoff(study, scenario=scenario, nested=nested, progress=progress, **axis)
        return views.of_curve(curve) | self._keep(curve)

    def point(self, answer: int, place: int) -> dict[str, Any]:
        result = self._held(answer).points[place]
        return _with_messages(views.of_result(result)) | self._keep(result)

    def compare(self, study: str) -> dict[str, Any]:
        comparison = compare(study, progress=self._progress("The comparison"))
        return _with_messages(views.of_comparison(comparison)) | self._keep(comparison)

    def save(self, answer: int, path: str) -> dict[str, Any]:
        try:
            self._held(answer).save(path)
        except FairpickError as error:
            return {"error": described(error, Path(path).parent)}
        return {}

    def _progress(self, series: str | None = None) -> Callable[[Any], None]:
        """Return the callback of one solve, or of a `series`, where each solve has its own clock."""
        started = time.monotonic()

        def show(progress: Any) -> None:
            text = progress_text(progress)
            if progress.compiling:
                text = "Compiling for this machine, which happens once…"
            elif series:
                text = f"{series} has taken {time.monotonic() - started:.0f} s. Now at {text}"
            self._tell(text)

        return show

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


def _with_messages(view: dict[str, Any]) -> dict[str, Any]:
    """Return a view in which what is written with flags is a `message`. Other blocks have ids without quotes."""
    for block in view.get("blocks", ()):
        if block["kind"] == "warning" or block["key"] == "stopped":
            block.update(
                {part: block[part] and message(block[part]) for part in ("text", "advice")}
            )
            block["items"] = list(map(message, block["items"]))
    return view | {"notes": list(map(message, view.get("notes", ())))}


def _loaded(path: str, scenario: str | None) -> Study:
    study = Study.load(Path(path))
    return study if scenario is None else study.scenario(scenario)
