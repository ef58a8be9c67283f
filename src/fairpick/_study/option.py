"""How an option is declared. Its flag, keyword, study key, help, saved form and schema all follow."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar, dataclass_transform

from fairpick._base.errors import InputError, blaming
from fairpick._base.messages import SWITCHES, flag
from fairpick._study.kinds import SWITCH, Kind

T = TypeVar("T")

_DECLARED: dict[type, Mapping[str, "Option"]] = {}

# The commands, by what they do with a study.
PICKING = frozenset({"solve", "capacity", "lottery", "tradeoff", "compare"})
ASKING = PICKING | {"check", "export"}
REPORTING = PICKING | {"check", "explain"}
READING = ASKING | REPORTING | {"describe", "read", "load"}


class Option(NamedTuple):
    """A declaration.

    Attributes
    ----------
    name
        The keyword and the study key. The flag has hyphens in place of its underscores.
    help
        One or two sentences, which name other options by their flags.
    heading
        What it is listed under in the help.
    commands
        Those in which it has a meaning. The others lack the flag, and pass over the key.
    is_common
        Whether the help lists it first.
    is_saved
        Whether a saved result holds it.
    """

    name: str
    kind: Kind
    default: Any
    help: str
    heading: str
    commands: frozenset[str]
    is_common: bool
    is_saved: bool

    @property
    def flag(self) -> str:
        """A switch that is on by default has a flag that turns it off."""
        return flag(f"no_{self.name}" if self.default is True else self.name)


class Heading(NamedTuple):
    """Declares the options under one heading of the help, which by default serve the same commands."""

    title: str
    commands: frozenset[str]

    def __call__(
        self,
        kind: Kind,
        help: str,
        *,
        default: Any = None,
        only: Iterable[str] | None = None,
        but: Iterable[str] = (),
        common: bool = False,
        saved: bool = True,
    ) -> Any:
        """Return a dataclass field. `only` replaces the heading's commands, and `but` narrows them."""
        commands = frozenset(self.commands if only is None else only).difference(but)
        declared = Option("", kind, default, help, self.title, commands, common, saved)
        return field(default=default, metadata={"option": declared})


@dataclass_transform(kw_only_default=True)
def section(cls: type[T]) -> type[T]:
    """Make a frozen dataclass of keywords, whose fields type checkers see through `Takes`."""
    return dataclass(frozen=True, kw_only=True, repr=False)(cls)


@section
class Section:
    """Some options. Each value is validated, and put in its canonical form, when one is made.

    None stands for an option's default.
    """

    def __post_init__(self) -> None:
        values = vars(self)
        for name, option in options_of(type(self)).items():
            if (value := values[name]) is not option.default:
                with blaming(name):
                    value = None if value is None else option.kind.checked(flag(name), value)
                values[name] = option.default if value is None else value

    def given(self) -> dict[str, Any]:
        """Return the options that differ from their defaults."""
        values = vars(self)
        return {
            name: value
            for name, option in options_of(type(self)).items()
            if (value := values[name]) is not option.default
            and not (
                isinstance(value, str | int | float | tuple | dict) and value == option.default
            )
        }

    def only_of(self, part: type[T]) -> T:
        """Return one of the sections that this is made of."""
        values = vars(self)
        return part(**{each.name: values[each.name] for each in fields(part)})  # type: ignore[arg-type]

    def refuse(self, names: Iterable[str], reason: str) -> None:
        """Raise `InputError` if any of these options is given, since it would have no effect."""
        given = self.given()
        if idle := [name for name in names if name in given]:
            raise InputError(
                f"{' and '.join(map(flag, idle))} would have no effect, since {reason}. Leave that "
                "out.",
                option=idle[0],
            )

    def __repr__(self) -> str:
        shown = (f"{name}={value!r:.200}" for name, value in self.given().items())
        return f"{type(self).__name__}({', '.join(shown)})"


def options_of(section: type[Section]) -> Mapping[str, Option]:
    """Return the options of a section, or of a study, by name."""
    if section in _DECLARED:
        return _DECLARED[section]
    declared = _DECLARED[section] = {
        each.name: each.metadata["option"]._replace(name=each.name)
        for each in fields(section)
        if "option" in each.metadata
    }
    SWITCHES.update(name for name, option in declared.items() if option.kind is SWITCH)
    return declared
