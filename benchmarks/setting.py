"""What every part of the benchmark is given."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.contestant import Task
from benchmarks.families import Case
from benchmarks.race import Results


class Setting(NamedTuple):
    results: Results
    cases: dict[str, Case]
    work: Path
    docs: Path
    data: Path | None
    rivals: list[str]
    seeds: int
    seconds: float
    rival_seconds: float

    def run(self, case: Case, solver: str, seconds: float, **more: Any) -> dict:
        return self.results.of(Task(case.name, str(case.path), case.k, solver, seconds, **more))

    def once(self, name: str, measure: Callable[[], Any]) -> Any:
        """Return a measurement, making it only if the work folder lacks it."""
        path = self.work / "measured" / f"{name}.json"
        if not path.exists():
            text = json.dumps(measure())
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            print(name, text[:150], flush=True)
        return json.loads(path.read_text())
