"""The solver's latest outcomes, kept so that a reload or an undo shows them again at once."""

import itertools
import json
import tempfile
import threading
from pathlib import Path
from typing import Any, NamedTuple

from fairpick._app.folder import Folder
from fairpick._app.solver_process import SolverProcess
from fairpick._base.errors import InputError

_KEPT = 6  # fewer than the solver holds
_DOWNLOADS = (
    "report.html",
    "result.json",
    "picks.csv",
    "picks.geojson",
    "layers.gpkg",
    "table.csv",
)
# For each kind of job, what the page may give it, and of which type.
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "data": {"scenario": str | None},
    "solve": {"scenario": str | None},
    "curve": {"scenario": str | None, "over": str, "values": str, "nested": bool},
    "point": {"answer": int, "place": int},
    "compare": {},
}


class _Kept(NamedTuple):
    key: str | None  # the job and the state of its files, if doing it again would give the same
    outcome: dict[str, Any]
    generation: int


class Answers:
    """An outcome has a `number`, by which the page asks for its map and its files."""

    def __init__(self, folder: Folder, solver: SolverProcess) -> None:
        self._folder, self._solver = folder, solver
        self._kept: dict[int, _Kept] = {}
        self._numbers, self._lock = itertools.count(1), threading.Lock()

    def outcome_of(self, job: dict[str, Any]) -> dict[str, Any]:
        """Do a job, or recall it. A solve that was stopped is done anew only if the job says `again`."""
        kind = job["kind"]
        arguments = {name: job.get(name) for name in _ARGUMENTS[kind]}
        if not all(isinstance(arguments[name], of) for name, of in _ARGUMENTS[kind].items()):
            raise TypeError(job)
        if kind == "point":
            arguments["answer"] = self._held(job["answer"])
        else:
            arguments["study"] = self._folder.study.name
        key = json.dumps([kind, arguments, self._folder.fingerprint(), self._solver.generation])
        with self._lock:
            number = next((at for at, each in self._kept.items() if each.key == key), None)
            if number is not None and not job.get("again"):
                self._solver.displace()
                return _public(number, self._kept[number].outcome)
        outcome = self._solver.run(kind, arguments)
        if "error" in outcome or "displaced" in outcome:
            return outcome
        with self._lock:
            kept = [(at, each) for at, each in self._kept.items() if each.key != key]
            number = next(self._numbers)
            new = _Kept(None if outcome["wasDisplaced"] else key, outcome, self._solver.generation)
            self._kept = dict([*kept, (number, new)][-_KEPT:])
        return _public(number, outcome)

    def map_of(self, number: int) -> str:
        return str(self._of(number).outcome.get("map", ""))

    def file_of(self, number: int, name: str) -> tuple[str, bytes]:
        """Return the name and the content of one of an answer's downloads."""
        if name not in _DOWNLOADS:
            raise InputError("There is no such download.")
        with tempfile.TemporaryDirectory() as scratch:
            arguments = {"answer": self._held(number), "path": str(path := Path(scratch) / name)}
            if error := self._solver.run("save", arguments, displaces=False).get("error"):
                raise InputError(error["text"])
            return name, path.read_bytes()

    def _of(self, number: int) -> _Kept:
        if (kept := self._kept.get(number)) is None:
            raise InputError("That answer is no longer held. Reload the page.")
        return kept

    def _held(self, number: int) -> int:
        """Return the solver's own id of an answer, or one that it does not know."""
        kept = self._of(number)
        return int(kept.outcome.get("id", 0)) if kept.generation == self._solver.generation else 0


def _public(number: int, outcome: dict[str, Any]) -> dict[str, Any]:
    return {key: each for key, each in outcome.items() if key not in ("map", "id")} | {
        "number": number
    }
