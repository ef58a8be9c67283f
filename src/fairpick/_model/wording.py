"""The user's own words for a result. They change no figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

from fairpick._base.errors import InputError

Nouns: TypeAlias = str | Sequence[str] | None
_LONGEST = {"title": 200, "names": 60, "unit": 40}


@dataclass(frozen=True)
class Wording:
    title: str | None = None
    names: tuple[str, str] | None = None  # of agents and of candidates: plural, or singular/plural
    unit: str | None = None
    digits: int = 7  # the significant ones that a figure is shown to

    @classmethod
    def restored(cls, result: Mapping[str, Any]) -> Self:
        """Return the wording of a result's JSON."""
        return cls().overruled(*map(result.get("wording", {}).get, ("title", "names", "unit")))

    def overruled(self, title: Any = None, names: Any = None, unit: Any = None) -> Self:
        """Return it with those that are given in place of its own. An empty text removes one."""
        return replace(
            self,
            title=self.title if title is None else _text("title", title) or None,
            names=self.names if names is None else _names(names),
            unit=self.unit if unit is None else _text("unit", unit) or None,
        )

    def saved(self) -> dict[str, Any]:
        """Return the keywords that give it."""
        given = {"title": self.title, "names": list(self.names or ()), "unit": self.unit}
        return {name: value for name, value in given.items() if value}


def _text(name: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"--{name} must be text, not {type(given).__name__}.")
    text = "".join(each for each in " ".join(given.split()) if not "\ud800" <= each <= "\udfff")
    if len(text) > _LONGEST[name]:
        raise InputError(
            f"--{name} has {len(text):,} characters, and the most is {_LONGEST[name]}. Shorten it."
        )
    return text


def _names(given: Any) -> tuple[str, str] | None:
    if isinstance(given, str) and not given:
        return None
    parts = given.split(",") if isinstance(given, str) else given
    names = [_text("names", part) for part in parts] if isinstance(parts, list | tuple) else []
    if len(names) != 2 or not all(name.strip("/ ") for name in names):
        raise InputError(
            "--names takes two plural nouns, for the agents and then the candidates, as in "
            f"neighbourhoods,plants. It got {given!r:.80}."
        )
    return names[0], names[1]
