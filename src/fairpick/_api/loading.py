"""`fairpick.load`."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fairpick._api.checking import audit_of
from fairpick._api.loaded import File, LoadedResult, LoadedTradeoff, by_text
from fairpick._api.plans import selection_of
from fairpick._api.request import Request
from fairpick._api.results import Result, Tradeoff
from fairpick._base.errors import InputError, quote
from fairpick._base.files import file_of
from fairpick._base.messages import with_flags
from fairpick._input.content import opened
from fairpick._input.readers.saved import Saved, json_in, results_in, saved_in
from fairpick._model.answer import Answer
from fairpick._model.instance import Instance
from fairpick._study.kinds import is_path
from fairpick._study.saved_form import located_input
from fairpick._study.study import Study
from fairpick._study.types import FilePath, Source
from fairpick._verify.input_match import check_input
from fairpick._verify.ledger import Ledger

_GIVE = "Give load the instance that it was made from."


def load(path: FilePath, instance: Study | Source | None = None) -> Result | Tradeoff:
    """Return a saved result or curve. Its fields are the file's claims: only `check` verifies them.

    Parameters
    ----------
    path
        A ``.json`` file that `save` or the command wrote. ``curve.json#3`` is the third point of a curve.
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
    content = opened(Path(path), is_plan=True)
    saved = json_in(content)
    if content.sheet is not None and saved_in(content):
        saved = saved.get("points", [saved])[int(content.sheet) - 1]
    results = results_in(saved, content.name)
    inputs: dict[str, _Input] = {}  # the points of a curve over a parameter may each have their own
    points: list[LoadedResult] = []
    for entry, claims in zip(saved.get("points", [saved]), results, strict=True):
        if (key := repr(claims["input"])) not in inputs:
            inputs[key] = _Input(content.name, claims, Path(path).absolute().parent)
            given = None if instance is None else inputs[key].take(instance)
        file = File(content.name, saved, given.origin.files if given else inputs[key].files)
        points.append(
            LoadedResult(file._replace(content=entry), claims, given, inputs[key].rebuilt)
        )
    if "points" not in saved:
        return points[0]
    order = by_text(given.candidates if given else ())(saved.get("order", [])) or None
    stated = {name: saved[name] for name in ("over", "missing", "interrupted")}
    return LoadedTradeoff(file, stated | {"points": points, "order": order})


class _Input:
    """The input of a file's results. It is read at most once."""

    def __init__(self, name: str, saved: Saved, folder: Path) -> None:
        self._name, self._saved, self._home = name, saved, Path.cwd()
        located = located_input(saved["input"], folder)
        sides = ("source", "agents", "candidates")
        self._paths = {key: Path(located[key]) for key in sides if located.get(key)}
        self.files = tuple(file_of(path)[0].absolute() for path in self._paths.values())

    def take(self, source: Any) -> Instance:
        """Use the caller's input in place of the one that is named."""
        self.instance = self._same(self._read(source))
        return self.instance

    @cached_property
    def instance(self) -> Instance:
        source = self._path("source")
        if source is None and "within" not in self._saved["input"]["options"]:
            raise InputError(f"{self._name} names no input file, and this needs the input. {_GIVE}")
        try:
            if source and (str(source) == "-" or source.is_char_device() or source.is_fifo()):
                raise InputError(f"{source} is not a file.")
            found = self._read(source)
        except InputError as error:
            raise InputError(
                f"This needs the input of {self._name}, which cannot be read. {with_flags(error)} {_GIVE}"
            ) from None
        return self._same(found)

    def _read(self, source: Any) -> Instance:
        record = self._saved["input"]
        sides = {key: str(self._path(key)) for key in self._paths if key != "source"}
        located = Saved(self._saved, input=record | {"options": record["options"] | sides})
        given = {"source": source, "plan": located}
        if not isinstance(source, Instance):
            given["parameters"] = record["options"].get("parameters")
        with Request("load", given) as request:
            return request.instance

    def _path(self, key: str) -> Path | None:
        """The current folder may have changed since the file was loaded."""
        path = self._paths.get(key)
        return self._home / path if path and Path.cwd() != self._home else path

    def _same(self, instance: Instance) -> Instance:
        if not check_input(Ledger(self._saved), instance):
            name = instance.origin.name
            raise InputError(
                f"The input{f' {quote(name)}' if name else ''} differs from the one that {self._name} "
                f"was made from: in its ids, their order or its numbers. {_GIVE}"
            )
        return instance

    def rebuilt(self, claims: Saved) -> Answer:
        """Return the answer with its loads, if the claims hold."""
        with Request("check", {"source": self.instance, "plan": claims}) as request:
            audit = audit_of(request)
        if audit.faults:
            raise InputError(
                f"{self._name} does not hold for its input. {audit.faults[0]} Solve it again."
            )
        own, draws = by_text(self.instance.candidates), claims.get("draws")
        answer = replace(
            audit.answer,
            draws=draws and [draw | {"selected": own(draw["selected"])} for draw in draws],
            details=claims["details"],
            notes=tuple(claims["notes"]),
        )
        if not (versus := claims["explanation"].get("versus")):
            return answer
        picks = {*claims["selected"], *versus["only_your_plan"]} - {*versus["only_this_plan"]}
        unknown = tuple(versus.get("unknown", ()))
        return replace(
            answer, compared_plan=selection_of(picks, self.instance), unknown_picks=unknown
        )
