"""What every part of the benchmark is given."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from benchmarks import families
from benchmarks.contestant import Task
from benchmarks.families import Case
from benchmarks.race import Results

_QUICK = ("weighted-m", "ads-m", "decay-s", "scenarios-m")


@dataclass(frozen=True)
class Setting:
    results: Results
    work: Path
    docs: Path
    data: Path | None
    rivals: list[str]
    seeds: int
    seconds: float
    rival_seconds: float
    names: list[str] | None
    instance_seed: int
    given_cases: dict[str, Case]
    rules: Path | None
    outside: Path | None
    states: Path | None
    studies: Path | None
    share: float
    quick: bool

    @cached_property
    def cases(self) -> dict[str, Case]:
        """The plain instances, generated when a part first asks for them."""
        names = _QUICK if self.quick and not self.names else families.FAMILIES | self.given_cases
        return {
            name: self.given_cases.get(name)
            or families.generated(name, self.work / "instances", self.instance_seed)
            for name in self.chosen(names)
        }

    def chosen(self, names: Iterable[str], few: int = 4) -> list[str]:
        """Return those of a part's instances that are to be run. A quick run has a few, evenly spread."""
        names = [name for name in names if not self.names or name in self.names]
        if self.names or not self.quick or len(names) <= few:
            return names
        return [names[at * len(names) // few] for at in range(few)]

    def run(self, case: Case, solver: str, seconds: float, **more: Any) -> dict:
        return self.results.of(Task(case.name, str(case.path), case.k, solver, seconds, **more))

    def once(self, name: str, measure: Callable[[], Any], quiet: bool = False) -> Any:
        """Return a measurement, making it only if the work folder lacks it."""
        path = self.work / "measured" / f"{name}.json"
        if not path.exists():
            text = json.dumps(measure())
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            if not quiet:
                print(name, text[:150], flush=True)
        return json.loads(path.read_text())
