"""`Comparison`: the public view of plans side by side."""

from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairpick._analysis import side_by_side
from fairpick._api.check_result import Check
from fairpick._api.facade import Facade, Field, fresh
from fairpick._api.results import Result, portable
from fairpick._base.files import check_output
from fairpick._base.messages import Message
from fairpick._model.lineup import Entry, Lineup
from fairpick._output import by_suffix
from fairpick._output.files import comparisons
from fairpick._output.text import summary
from fairpick._study.types import FilePath


class Comparison(Facade):
    """Plans side by side.

    Attributes
    ----------
    plans
        For each: its ``name``, and its ``result``, which is a `Result`, a `Check` where it was only
        rated, or None. The ``status`` is the result's, ``rated``, or with a ``reason`` ``impossible``
        or ``not found``. ``versus`` holds it against the first that has a plan: what it ``adds`` and
        ``drops``, and for each of the ``burdens`` who is ``better_off``, ``worse_off`` and the
        ``same``, in all and in each of the ``groups``.
    shared
        The picks that every plan has.
    interrupted
        Whether Ctrl-C cut it short.
    """

    _lineup: Lineup
    _inputs: tuple[Path, ...]

    plans = Field[list[dict[str, Any]]]()
    shared = Field[list[Hashable]]()
    interrupted = Field[bool]()

    def __init__(self, lineup: Lineup, inputs: tuple[Path, ...] = ()) -> None:
        """Only fairpick's own functions make one. No output may overwrite the `inputs`."""
        vars(self).update(_lineup=lineup, _inputs=inputs)

    def _field(self, name: str) -> Any:
        lineup = self._lineup
        if name != "plans":
            return side_by_side.shared(lineup) if name == "shared" else lineup.interrupted
        versus = side_by_side.against_the_first(lineup)
        return [
            {
                "name": each.name,
                "status": each.status,
                "reason": Message(each.reason) if each.reason else None,
                "versus": versus.get(each.name),
                "result": Check(each.audit) if each.audit else each.answer and Result(each.answer),
            }
            for each in lineup.entries
        ]

    @property
    def notes(self) -> list[str]:
        """What was noticed while reading, solving and rating."""
        parts = (each.audit or each.answer for each in self._lineup.entries)
        return list(dict.fromkeys(Message(note) for part in parts if part for note in part.notes))

    def summary(self, verbose: bool = False) -> str:
        """Return the text that the command prints."""
        return summary.of_lineup(self._lineup, verbose)

    def to_dict(self) -> dict[str, Any]:
        """Return it as it is saved in JSON, with ids as text."""
        saved: dict[str, Any] = fresh(comparisons.as_json(self._lineup))
        return saved

    def save(self, path: FilePath) -> None:
        """Write all of it as ``.json``, its table as ``.csv``, or a report as ``.html``."""
        read = (
            file for each in self._lineup.answers.values() for file in each.instance.origin.files
        )
        check_output(Path(path), by_suffix.COMPARISON, (*self._inputs, *read))
        by_suffix.save(self._lineup, path, by_suffix.COMPARISON)

    def _repr_html_(self) -> str:
        from fairpick._output.html import notebook

        return notebook.of_lineup(self._lineup)

    def __reduce__(self) -> tuple[Any, ...]:
        entries = list(map(_portable, self._lineup.entries))
        return Comparison, (replace(self._lineup, entries=entries), self._inputs)

    def __repr__(self) -> str:
        plans = ", ".join(f"{each.name!r} {each.status}" for each in self._lineup.entries)
        return f"<Comparison: {plans}; {len(self.shared):,} shared>"


def _portable(entry: Entry) -> Entry:
    if entry.answer is None:
        return entry
    answer = portable(entry.answer)
    return replace(entry, answer=answer, audit=entry.audit and replace(entry.audit, answer=answer))
