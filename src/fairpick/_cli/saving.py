"""A command's output files: checked before the work, and written after the answer is printed."""

from pathlib import Path
from typing import Any

from fairpick._cli import terminal
from fairpick._formats.writers.files import check_output
from fairpick._model.errors import InputError
from fairpick._model.instance import Instance
from fairpick._report import writers


class Saves:
    def __init__(self, wanted: list[tuple[Path, writers.Writers]], plans: list[str | None]) -> None:
        """`plans` are more inputs, beside those of the instance."""
        self._wanted = wanted
        if len({path.resolve() for path, _ in wanted}) < len(wanted):
            raise InputError(
                "Two outputs have the same name, so one would be lost. Give each its own."
            )
        for path, kinds in wanted:
            check_output(path, kinds, [Path(plan) for plan in plans if plan])

    def check_for(self, instance: Instance) -> None:
        for path, kinds in self._wanted:
            writers.check_for(instance, path, kinds)

    def write(self, answer: Any) -> None:
        for path, kinds in self._wanted:
            writers.save(answer, path, kinds)
            terminal.tell(f"Saved {path}.")
