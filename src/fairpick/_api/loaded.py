"""A result or a curve from a file. Its fields are the file's claims, which nobody has verified.

Whatever needs the input comes from the result as `check` rebuilds it, and so only if it holds.
"""

import copy
import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from fairpick._input.readers.saved import Saved
from fairpick._model.instance import Instance
from fairpick._model.result import Result
from fairpick._model.tradeoff import Tradeoff
from fairpick._model.wording import Wording
from fairpick._output.files.files import check_output, write
from fairpick._output.files.outputs import as_json

_STATED = (
    *("k", "objective", "max_load", "lower_bound", "status", "stopped_by", "score", "score_bound"),
    *("levels_proved", "people_at_max_load", "total_load", "total_value", "max_expected_load"),
    "people_over_cap",
    *("method", "seed", "threads", "seconds", "details", "notes", "explanation"),
)
_NEED_INPUT = ("_question", "_selection", "_loads", "_evidence")


class File(NamedTuple):
    name: str
    content: Mapping[str, Any]  # as it was saved
    inputs: tuple[Path, ...]  # which no output may overwrite


def _save_again(answer: "LoadedResult | LoadedTradeoff", path: Path) -> None:
    check_output(path, [".json"], answer._file.inputs)
    write(path, as_json(answer))


class LoadedResult(Result):
    """It lacks the fields that need the input, and finds them when they are first asked for."""

    _file: File
    _claims: Saved
    _given: Instance | None
    _rebuild: Callable[["LoadedResult"], Result]

    @classmethod
    def _of(
        cls,
        file: File,
        claims: Saved,
        given: Instance | None,
        rebuild: Callable[["LoadedResult"], Result],
    ) -> Self:
        agents, candidates = (given.agents, given.candidates) if given else ((), ())
        own, result = by_text(candidates), object.__new__(cls)
        draws = [draw | {"selected": own(draw["selected"])} for draw in claims.get("draws") or ()]
        vars(result).update(
            {name: copy.deepcopy(claims.get(name)) for name in _STATED},
            selected=own(claims["selected"]),
            exempt=by_text(agents)(claims["exempt"]) if claims["exempt"] else [],
            draws=draws or None,
            history=list(map(tuple, claims["history"])),
            _options=claims["options"],
            _wording=Wording.restored(claims),
            _file=file,
            _claims=claims,
            _given=given,
            _rebuild=rebuild,
        )
        result.__post_init__()
        return result

    @cached_property
    def _verified(self) -> Result:
        return self._rebuild(self)

    def __getattr__(self, name: str) -> Any:
        if name in _NEED_INPUT:
            return getattr(self._verified, name)
        raise AttributeError(f"'Result' object has no attribute {name!r}")

    @property
    def _for_report(self) -> Result:
        return self._verified

    @property
    def _loaded_from(self) -> str:
        return self._file.name

    def _label(self, site: Hashable) -> str | None:
        return self._given.site_names.label(site) if self._given else None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that was loaded."""
        return copy.deepcopy(dict(self._file.content))

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `Result.save`. Only ``.json`` needs no input."""
        if Path(path).suffix.lower() == ".json":
            _save_again(self, Path(path))
        else:
            self._verified.save(path)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LoadedTradeoff(Tradeoff):
    _file: File

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that was loaded."""
        return copy.deepcopy(dict(self._file.content))

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `Tradeoff.save`. Only ``.json`` needs no input."""
        if Path(path).suffix.lower() == ".json":
            _save_again(self, Path(path))
        else:
            super().save(path)


def by_text(ids: Any) -> Callable[[list[str]], list[Hashable]]:
    """Return what turns saved ids into these. One that is not among them stays text."""
    known = {str(one): one for one in ids}
    return lambda texts: [known.get(text, text) for text in texts]
