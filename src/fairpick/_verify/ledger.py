"""Keeps account of a saved result's fields, so that none is passed over in silence."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from fairpick._model.tolerances import AGREEMENT


class Ledger:
    """Every field counts as unchecked until a check settles it.

    A field is a key of the result, or "key.inner" for a key of its object, or of the objects in its list.
    """

    def __init__(self, saved: Mapping[str, Any]) -> None:
        self.saved = saved
        self.faults: list[str] = []
        self._settled: set[tuple[str, ...]] = set()

    def settle(self, *fields: str) -> None:
        """Record that these are checked. That of a key does not extend to its inner keys."""
        self._settled.update(tuple(field.split(".", 1)) for field in fields)

    def expect(self, field: str, true: Any, slack: float = AGREEMENT) -> None:
        """Settle a field, if it is there. It is a fault if it differs from what was recomputed."""
        key, _, inner = field.partition(".")
        holder = self.saved[key] if inner else self.saved
        self.settle(field)
        if (inner or key) in holder and not agrees(given := holder[inner or key], true, slack):
            self.faults.append(
                f"{field} differs from what was recomputed."
                if isinstance(given, list | dict)
                else f"{field} is given as {given}, but it is {true}."
            )

    @property
    def unchecked(self) -> list[str]:
        """The fields that no check has settled. A key stands for its inner keys if none of them is."""
        opened, fields = {path[0] for path in self._settled}, []
        for key, value in self.saved.items():
            if key in opened:
                fields += [f"{key}.{k}" for k in _inner(value) if (key, k) not in self._settled]
            else:
                fields.append(str(key))
        return fields


def agrees(given: Any, true: Any, slack: float = AGREEMENT) -> bool:
    """Whether two values of JSON are the same, with numbers to a relative `slack`."""
    if isinstance(given, dict) and isinstance(true, dict):
        return given.keys() == true.keys() and all(agrees(given[k], true[k], slack) for k in true)
    if isinstance(given, list) and isinstance(true, list):
        return len(given) == len(true) and all(map(agrees, given, true, [slack] * len(true)))
    if isinstance(given, int | float) and isinstance(true, int | float):
        return abs(given) <= 1e300 and math.isclose(given, true, rel_tol=slack)
    return bool(given == true)


def _inner(value: Any) -> Iterable[str]:
    is_table = isinstance(value, list) and value and isinstance(value[0], dict)
    objects = value if is_table else [value] if isinstance(value, dict) else []
    return dict.fromkeys(key for each in objects for key in each)
