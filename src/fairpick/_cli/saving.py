"""A command's outputs: checked before the work, and after it each tried, whatever becomes of the others."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from fairpick._base.errors import InputError
from fairpick._base.messages import with_flags
from fairpick._cli import terminal
from fairpick._input.content import file_of
from fairpick._model.instance import Instance
from fairpick._output import by_suffix
from fairpick._output.files.files import check_output
from fairpick._output.files.outputs import as_json


class Outputs:
    def __init__(
        self,
        files: list[tuple[Path, by_suffix.Writers]],
        prints_json: bool,
        plans: list[str | None],
    ) -> None:
        """`plans` are more inputs, beside those of the instance."""
        self._files, self._prints_json = files, prints_json
        if len({path.resolve() for path, _ in files}) < len(files):
            raise InputError(
                "Two outputs have the same name, so one would be lost. Give each its own."
            )
        for path, kinds in files:
            check_output(path, kinds, [file_of(Path(plan))[0] for plan in plans if plan])

    def prepare_for(self, instance: Instance) -> None:
        """Do now what needs no answer, so that little is left to do after a deadline or Ctrl-C."""
        for path, kinds in self._files:
            by_suffix.check_for(instance, path, kinds)
        suffixes = {path.suffix.lower() for path, _ in self._files}
        if self._prints_json or suffixes & {".json", ".html"}:
            _ = instance.digest, instance.checksum
        if ".html" in suffixes:
            import fairpick._output.html.page  # noqa: F401

    def deliver(self, answer: Any, summary: Callable[[Any], str]) -> None:
        faults = [terminal.answer((as_json if self._prints_json else summary)(answer))]
        for path, kinds in self._files:
            try:
                by_suffix.save(answer, path, kinds)
                terminal.tell(f"Saved {path}.")
            except InputError as error:
                faults.append(with_flags(error))
        if any(faults):
            raise InputError(" ".join(filter(None, faults)))
