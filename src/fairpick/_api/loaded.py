"""Results that stand apart from their input: those from a file, and those of a pickled selector.

Their fields are claims, which nobody has verified. Whatever needs the input comes from the answer
as `check` rebuilds it, and so only if that holds.
"""

import copy
import html
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fairpick._api.facade import Field
from fairpick._api.results import Result, Tradeoff
from fairpick._base.errors import InputError, quote
from fairpick._base.files import check_output, write
from fairpick._input.readers.saved import Saved
from fairpick._model.answer import Answer, Curve
from fairpick._model.arrays import Floats, Ints
from fairpick._model.burdens import MAIN
from fairpick._model.instance import Instance
from fairpick._output.files.outputs import rows_of_points
from fairpick._output.files.text_files import json_lines
from fairpick._study.saved_form import keywords_in, x_of
from fairpick._study.study import Study
from fairpick._study.types import FilePath


class File(NamedTuple):
    name: str
    content: Mapping[str, Any]  # as it was saved
    inputs: tuple[Path, ...]  # which no output may overwrite

    def study(self) -> Study:
        return Study(**keywords_in(self.content, self.name))

    def save_again(self, path: FilePath) -> bool:
        """Write it if the path is for JSON, which needs no input. Returns whether it was."""
        if is_json := Path(path).suffix.lower() == ".json":
            check_output(Path(path), [".json"], self.inputs)
            write(Path(path), json_lines(dict(self.content)))
        return is_json


class LoadedResult(Result):
    _file: File
    _claims: Saved
    _given: Instance | None
    _rebuild: Callable[[Saved], Answer]

    def __init__(
        self, file: File, claims: Saved, given: Instance | None, rebuild: Callable[[Saved], Answer]
    ) -> None:
        """With the instance `given`, ids are its own objects. `rebuild` verifies the claims."""
        caveat = f" as {quote(file.name)} claims, not verified"
        vars(self).update(
            _file=file, _claims=claims, _given=given, _rebuild=rebuild, _caveat=caveat
        )

    @cached_property
    def _answer(self) -> Answer:  # type: ignore[override]
        return self._rebuild(self._claims)

    @cached_property
    def _stated(self) -> dict[str, Any]:
        claims, given = self._claims, self._given
        own = by_text(given.candidates if given else ())
        draws = [draw | {"selected": own(draw["selected"])} for draw in claims.get("draws") or ()]
        exempt = claims["exempt"] and by_text(given.agents if given else ())(claims["exempt"])
        history = list(map(tuple, claims["history"]))
        ids = {"selected": own(claims["selected"]), "exempt": exempt, "draws": draws or None}
        everyone = claims["explanation"].get("everyone") or {"max": claims["max_load"]}
        main = {key: everyone.get(key) for key in ("max", "mean", "p99")}
        return {"burdens": {MAIN: main}, "parameters": {}, **claims, **ids, "history": history}

    def _field(self, name: str) -> Any:
        return self._stated.get(name)

    @property
    def study(self) -> Study:
        """The study that was answered, as it would be asked today."""
        return self._file.study()

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that was loaded."""
        return copy.deepcopy(dict(self._file.content))

    def save(self, path: FilePath) -> None:
        """As `Result.save`. ``.json`` and ``.toml`` need no input."""
        if not self._file.save_again(path):
            super().save(path)

    def _label(self, site: Hashable) -> str | None:
        return self._given.site_names.label(site) if self._given else None

    def _repr_html_(self) -> str:
        from fairpick._output.html import notebook

        names = ["status", "objective", "k", "max_load", "lower_bound", "score", "score_bound"]
        row = {name: value for name in names if (value := self._field(name)) is not None}
        return notebook.of_claims(
            self._file.name, [row], notebook.picks_line(self.selected, self._label)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return LoadedResult, (self._file, self._claims, self._given, self._rebuild)


class LoadedTradeoff(Tradeoff):
    _file: File
    _stated: dict[str, Any]

    def __init__(self, file: File, stated: dict[str, Any]) -> None:
        vars(self).update(_file=file, _stated=stated)

    def _field(self, name: str) -> Any:
        return self._file.study() if name == "study" else self._stated[name]

    @cached_property
    def _curve(self) -> Curve:  # type: ignore[override]
        stated: dict[str, Any] = self._stated | {"points": [point._answer for point in self.points]}
        return Curve(**stated, study=self.study, xs=self._xs())

    def _xs(self) -> list[float]:
        return [x_of(point._claims, self.over) for point in self._stated["points"]]

    def _rows(self) -> list[dict[str, Any]]:
        points = dict(zip(self._xs(), (point._field for point in self.points), strict=True))
        return rows_of_points(self.over, points, self.missing, self.study)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that was loaded."""
        return copy.deepcopy(dict(self._file.content))

    def save(self, path: FilePath) -> None:
        """As `Tradeoff.save`. Only ``.json`` needs no input."""
        if not self._file.save_again(path):
            super().save(path)

    def _repr_html_(self) -> str:
        from fairpick._output.html import notebook

        return notebook.of_claims(self._file.name, self._rows())

    def __reduce__(self) -> tuple[Any, ...]:
        return LoadedTradeoff, (self._file, self._stated)


class DetachedResult(Result):
    """The plain fields and the loads of a result. Whatever needs more raises `InputError`.

    Certificates and the explanation are left behind too, since they quote rows of the input.
    """

    _stated: dict[str, Any]
    _agents: Ints
    _loads: Floats

    def __init__(self, stated: dict[str, Any], agents: Ints, loads: Floats) -> None:
        vars(self).update(_stated=stated, _agents=agents, _loads=loads)

    @property
    def _answer(self) -> Answer:  # type: ignore[override]
        raise InputError(
            "This needs the training data, which a pickled FairSelector does not keep. Its result_ "
            "still has selected, loads and the other plain fields. For the rest, fit it again."
        )

    def _field(self, name: str) -> Any:
        return self._stated[name] if name in self._stated else super()._field(name)

    @property
    def loads(self) -> dict[Hashable, float]:
        """Every agent's load."""
        return dict(zip(self._agents.tolist(), self._loads.tolist(), strict=True))

    def _label(self, site: Hashable) -> None:
        return None

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def __reduce__(self) -> tuple[Any, ...]:
        return DetachedResult, (self._stated, self._agents, self._loads)


def detached(result: Result) -> Result:
    """Return a result without its input. Its agents must be numbers, as a selector's are."""
    names = [name for name in dir(Result) if isinstance(getattr(Result, name), Field)]
    names = [*(name for name in names if name != "explanation"), "notes"]
    stated, loads = {name: getattr(result, name) for name in names}, result.loads
    return DetachedResult(stated, np.array(list(loads)), np.array(list(loads.values())))


def by_text(ids: Any) -> Callable[[list[str]], list[Hashable]]:
    """Return what turns saved ids into these. One that is not among them stays text."""
    known = {str(one): one for one in ids}
    return lambda texts: [known.get(text, text) for text in texts]
