"""`fairpick.load`."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fairpick._api.checking import check
from fairpick._api.input_types import Data, FilePath
from fairpick._api.loaded import File, LoadedResult, LoadedTradeoff, by_text
from fairpick._api.plans import selection_of, stored_options
from fairpick._api.reading import as_instance, is_source, read_with
from fairpick._base.errors import InputError, quote
from fairpick._base.messages import with_flags
from fairpick._input.content import file_of, opened
from fairpick._input.options import ReadOptions, is_path
from fairpick._input.readers.saved import Saved, json_in, results_in
from fairpick._model.instance import Instance
from fairpick._model.result import Result
from fairpick._model.tradeoff import Tradeoff
from fairpick._verify.input_match import check_input
from fairpick._verify.ledger import Ledger

_GIVE = "Give load the instance that it was made from."


def load(path: FilePath, instance: Data | None = None) -> Result | Tradeoff:
    """Return a saved result or curve. Its fields are the file's claims: only `check` verifies them.

    Parameters
    ----------
    path
        A ``.json`` file that `save` or the command wrote.
    instance
        As for `check`. Ids are then the instance's own, and otherwise text. Default: the input that
        the file names, which is read when loads are first needed. It is looked for from the
        current folder, and then from the file's.

    Raises
    ------
    InputError
        The file is not a result, or the input differs from the one that it was made from. Loads,
        frames of them, plots and pages raise it too if the input is gone, or `check` finds a fault.
    """
    if not is_path(path):
        raise InputError(f"load takes the path of a .json file, not a {type(path).__name__}.")
    content = opened(Path(path))
    saved = json_in(content)
    results = results_in(saved, content.name)
    source = _Input(content.name, results[0], Path(path).absolute().parent)
    given = None if instance is None else source.take(instance)
    file = File(content.name, saved, given.origin.files if given else source.files)
    points: list[Result] = [
        LoadedResult._of(file._replace(content=entry), claims, given, source.rebuilt)
        for entry, claims in zip(saved.get("points", [saved]), results, strict=True)
    ]
    if "points" not in saved:
        return points[0]
    return LoadedTradeoff(
        over=saved["over"],
        points=points,
        missing=copy.deepcopy(saved["missing"]),
        interrupted=saved["interrupted"],
        order=by_text(given.candidates if given else ())(saved.get("order", [])) or None,
        _file=file,
    )


class _Input:
    """That of a file's results. It is read at most once."""

    def __init__(self, name: str, saved: Saved, folder: Path) -> None:
        self._name, self._saved = name, saved
        record = saved["input"]
        sides = {side: record["options"].get(side) for side in ("agents", "candidates")}
        named = {key: Path(one) for key, one in (sides | {"source": record["name"]}).items() if one}
        is_here = all(file_of(path)[0].exists() for path in named.values())
        is_beside = not is_here and all(
            file_of(folder / path)[0].exists() for path in named.values()
        )
        self._paths = {key: folder / path if is_beside else path for key, path in named.items()}
        self.files = tuple(file_of(path)[0].absolute() for path in self._paths.values())
        self._home = Path.cwd()

    def take(self, data: Any) -> Instance:
        """Use the caller's input in place of the one that is named."""
        self.instance = self._same(
            read_with(data, self._options()) if is_source(data) else as_instance(data, "load")
        )
        return self.instance

    @cached_property
    def instance(self) -> Instance:
        source = self._path("source")
        if source is None and "within" not in self._saved["input"]["options"]:
            raise InputError(f"{self._name} names no input file, and this needs the input. {_GIVE}")
        try:
            if source and (str(source) == "-" or source.is_char_device() or source.is_fifo()):
                raise InputError(f"{source} is not a file.")
            found = read_with(source, self._options())
        except InputError as error:
            raise InputError(
                f"This needs the input of {self._name}, which cannot be read. {with_flags(error)} {_GIVE}"
            ) from None
        return self._same(found)

    def _path(self, key: str) -> Path | None:
        """The current folder may have changed since the file was loaded."""
        path = self._paths.get(key)
        return self._home / path if path and Path.cwd() != self._home else path

    def _options(self) -> ReadOptions:
        sides = {key: self._path(key) for key in self._paths if key != "source"}
        options = self._saved["input"]["options"] | sides
        return ReadOptions(**stored_options({**self._saved, "input": {"options": options}}))

    def _same(self, instance: Instance) -> Instance:
        if not check_input(Ledger(self._saved), instance):
            name = instance.origin.name
            raise InputError(
                f"The input{f' {quote(name)}' if name else ''} differs from the one that {self._name} "
                f"was made from: in its ids, their order or its numbers. {_GIVE}"
            )
        return instance

    def rebuilt(self, result: LoadedResult) -> Result:
        """Return the result with its loads, if it holds."""
        checked = check(self.instance, result)
        if checked.faults:
            raise InputError(
                f"{self._name} does not hold for its input. {checked.faults[0]} Solve it again."
            )
        own = by_text(self.instance.candidates)
        draws = result._claims.get("draws")
        return replace(
            checked._result,
            draws=draws and [draw | {"selected": own(draw["selected"])} for draw in draws],
            details=result.details,
            notes=result.notes,
            **self._compared(result._claims),
        )

    def _compared(self, claims: Mapping[str, Any]) -> dict[str, Any]:
        """The plan of the user's own that the result was compared with, as fields of a result."""
        if not (versus := claims["explanation"].get("versus")):
            return {}
        picks = {*claims["selected"], *versus["only_your_plan"]} - {*versus["only_this_plan"]}
        unknown = tuple(versus.get("unknown", ()))
        return {"_own_plan": selection_of(picks, self.instance), "_unknown_picks": unknown}
