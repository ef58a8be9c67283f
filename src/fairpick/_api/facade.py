"""What the public classes share: they cannot be changed, and neither can anything that they hand out."""

from dataclasses import FrozenInstanceError
from typing import Any, Generic, NoReturn, TypeVar, cast

T = TypeVar("T")


class Facade:
    """A read-only view of plain data. A subclass declares its public fields as `Field`s."""

    def _field(self, name: str) -> Any:
        """Return the value of a public field, which the caller will not be able to change."""
        raise NotImplementedError

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> NoReturn:
        raise FrozenInstanceError(f"cannot delete field {name!r}")


class Field(Generic[T]):
    """A public field. Each access gives fresh lists and dictionaries."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, facade: Facade | None, owner: type) -> T:
        return cast(T, self if facade is None else fresh(facade._field(self._name)))


def fresh(value: Any) -> Any:
    """Copy nested lists and dictionaries. Ids stay the very objects that the user gave."""
    if isinstance(value, dict):
        return {key: fresh(each) for key, each in value.items()}
    return list(map(fresh, value)) if isinstance(value, list) else value
