"""The kinds of value that an option can take. A kind validates a value and describes its forms."""

import contextlib
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple, NoReturn, get_args

from fairpick._base.errors import InputError, listing, number_in, quote, suggestion, whole_number

MOST_POINTS, MOST_RULES = 1_000, 1_000


class Kind(NamedTuple):
    """How the values of some options are checked, typed and saved.

    Attributes
    ----------
    checked
        Takes the option's flag and a value from Python or TOML. Returns the value in its canonical,
        immutable form, or raises `InputError`. A canonical value comes back unchanged.
    schema
        The JSON Schema of the saved value.
    metavar
        What stands for the value in the help. A switch has none.
    from_words
        Turns what was typed after the flag into a value for `checked`, or raises `ValueError`.
    is_repeatable
        Whether the flag may be given several times. `from_words` then gets a tuple of texts.
    is_path
        Whether a text is the path of a file, which a study file gives from its own folder.
    """

    checked: Callable[[str, Any], Any]
    schema: Mapping[str, Any]
    metavar: str | None
    from_words: Callable[[Any], Any] = str
    is_repeatable: bool = False
    is_path: bool = False
    choices: tuple[str, ...] = ()


class FrozenDict(dict[str, Any]):
    """A dictionary that cannot be changed. Unlike a mapping proxy, it can be pickled and hashed."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A study cannot be changed. Its replace method returns a changed copy.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def is_frame(source: Any) -> bool:
    return hasattr(source, "collect_schema") or hasattr(source, "columns")


def is_linear(rule: Any) -> bool:
    """Whether it has the attributes of SciPy's `LinearConstraint`."""
    return all(hasattr(rule, name) for name in ("A", "lb", "ub"))


def _list_of(schema: Mapping[str, Any], size: int | None = None) -> dict[str, Any]:
    sizes = {} if size is None else {"minItems": size, "maxItems": size}
    return {"type": "array", "items": schema, **sizes}


def _several(value: Any) -> Iterable[Any]:
    """One value stands for a list of it."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return value if is_list else [value]


def _text(flag: str, value: Any) -> str:
    if not isinstance(value, str | numbers.Real) or isinstance(value, bool):
        raise InputError(f"{flag} takes text, not {value!r:.80}.")
    return str(value)


def _texts(flag: str, value: Any) -> tuple[str, ...]:
    return tuple(_text(flag, each) for each in _several(value))


def _conjunction(flag: str, value: Any) -> str | None:
    texts = _texts(flag, value)
    return texts[0] if len(texts) == 1 else " and ".join(f"({text})" for text in texts) or None


def _ids(flag: str, value: Any) -> tuple[str, ...]:
    """Ids are found by their text."""
    if isinstance(value, bool):
        raise InputError(f"{flag} takes ids, not {value!r}.")
    return tuple(map(str, _several(value)))


def _switch(flag: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{flag} is true or false, not {value!r:.80}.")
    return bool(value)


def _share(flag: str, value: Any) -> float:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = float(value.strip().replace("%", "e-2"))
    return number_in(f"{flag}, a share such as 0.05 or 5%,", value, 0, 1)


def _encoding(flag: str, value: Any) -> str:
    try:
        "a".encode(value)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"{flag} takes a name such as cp1250 or shift_jis, not {value!r:.80}."
        ) from None
    return str(value)


def _table(flag: str, value: Any) -> Any:
    if isinstance(value, numbers.Number | list | tuple | Mapping):
        raise InputError(f"{flag} takes the path of a file, or a frame, not {value!r:.80}.")
    return os.fspath(value) if is_path(value) else value


def _plan(flag: str, value: Any) -> Any:
    """A path stays a path, and a result or a frame stays as it is. Anything else lists ids."""
    if is_path(value):
        return os.fspath(value)
    if isinstance(value, Mapping) or is_frame(value) or hasattr(value, "selected"):
        return value
    if not isinstance(value, Iterable):
        raise InputError(f"{flag} takes a result, a list of ids or a path, not {value!r:.80}.")
    return tuple(map(str, value))


def _conflicts(flag: str, value: Any) -> Any:
    if is_path(value) or is_frame(value):
        return _table(flag, value)
    if not isinstance(value, Iterable):
        raise InputError(f"{flag} takes a path, a frame or a list of pairs, not {value!r:.80}.")
    pairs = tuple(tuple(map(str, _several(pair))) for pair in value)
    for place, pair in enumerate(pairs):
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(
                f"{flag}, pair {place}: expected the ids of two different candidates, got "
                f"{listing(pair) or 'none'}."
            )
    return pairs or None


def _rules(flag: str, value: Any) -> tuple[Any, ...]:
    """Each is a text, a `LinearConstraint`, or the `rows` that a result saves of one."""
    rules = tuple(islice([value] if is_linear(value) else _several(value), MOST_RULES + 1))
    if len(rules) > MOST_RULES:
        raise InputError(
            f"There may be {MOST_RULES:,} rules in {flag}. Join those that are alike with per, or "
            "in one LinearConstraint."
        )
    for rule in rules:
        if not (isinstance(rule, str) or is_linear(rule) or _has_rows(rule)):
            raise InputError(
                f"{flag} takes a text such as 'sum(mw) >= 8000', a scipy.optimize."
                f"LinearConstraint, or a list of those, not {quote(rule)}."
            )
    open_ends = {"low": None, "high": None}  # which TOML cannot hold
    return tuple(
        {"rows": [open_ends | row for row in rule["rows"]]} if isinstance(rule, Mapping) else rule
        for rule in rules
    )


def _has_rows(rule: Any) -> bool:
    try:
        return all(
            len(row["candidates"]) == len(row["terms"])
            and all(isinstance(each, str) for each in row["candidates"])
            and all(abs(n or 0) <= 1e300 for n in [*row["terms"], row.get("low"), row.get("high")])
            for row in rule["rows"]
        )
    except (KeyError, TypeError, AttributeError, IndexError):
        return False


def _quotas(flag: str, value: Any) -> FrozenDict:
    """Takes a mapping, or texts such as `north=1:5`. A group's ends may be written as `1:5` too."""
    if isinstance(value, Mapping):
        named = list(value.items())
    else:
        named = [text.rpartition("=")[::2] for text in _texts(flag, value)]
    quotas: dict[str, tuple[int | None, ...]] = {}
    for group, given in named:
        ends = (given, given) if isinstance(given, numbers.Integral) else given
        if isinstance(given, str) and group and len(given) < 40 and given.strip(": "):
            with contextlib.suppress(ValueError):
                ends = [int(end) if end.strip() else None for end in given.split(":")]
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError(
                f"{flag} takes GROUP=MIN:MAX, as in north=1:5 or '*=:2', or maps each group to its "
                f"(least, most), either of which may be None. It got {given!r:.80}."
            )
        if str(group) in quotas:
            raise InputError(f"{flag}: the group {quote(group)} has two quotas. Give it one.")
        what = f"Each end of the quota for {quote(group)}"
        quotas[str(group)] = tuple(
            None if end is None else whole_number(what, end, 0, 10**9) for end in ends
        )
    return FrozenDict(quotas)


def _named(flag: str, value: Any, example: str) -> dict[str, Any]:
    """Return a mapping, or texts such as `name=value`, by names that an expression can use."""
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        pairs = [
            (name.strip(), rest or None)
            for name, _, rest in (t.partition("=") for t in _texts(flag, value))
        ]
        if any(rest is None for _, rest in pairs):
            raise InputError(f"{flag} takes a name, = and a value, as in {example}.")
    for name, _ in pairs:
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            raise InputError(
                f"{flag}: {quote(name)} cannot be a name. Use letters, digits and _, as in {example}."
            )
    if len(named := dict(pairs)) < len(pairs):
        raise InputError(f"{flag} gives one name twice. Keep the one that you mean.")
    return named


def _figure(flag: str, value: Any) -> float:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = float(value)
    figure: float = number("X", -1e250).checked(flag, value)
    return figure


def _parameters(flag: str, value: Any) -> FrozenDict:
    named = _named(flag, value, "hours=30")
    return FrozenDict({name: _figure(f"{flag}: {name}", each) for name, each in named.items()})


def _varied(flag: str, value: Any) -> FrozenDict:
    named, several = (
        _named(flag, value, "hours=10:50:10"),
        one_or_more(Kind(_figure, {}, "X", float)),
    )
    if len(named) > 1:
        raise InputError(f"{flag} takes one parameter, since a curve runs over one.")
    for name in named.keys() & {"k", "max_load"}:
        raise InputError(
            f"{flag} cannot take a parameter named {quote(name)}, since a curve over {name} is "
            "another thing. Rename the parameter, or give several values to -k or --max-load."
        )
    values = {name: _several(several.checked(flag, each)) for name, each in named.items()}
    return FrozenDict({name: tuple(sorted(set(each))) for name, each in values.items()})


def _burdens(flag: str, value: Any) -> FrozenDict:
    """Each is an amount, or a table of the keys in `_BURDEN_KEYS`."""
    burdens: dict[str, FrozenDict] = {}
    for name, given in _named(flag, value, "'noise=power / distance'").items():
        table = given if isinstance(given, Mapping) else {"amount": given}
        if name.lower() in _NO_BURDENS or name.lower() in map(str.lower, burdens):
            raise InputError(f"{flag}: the name {quote(name)} is taken. Choose another.")
        for key in table.keys() - _BURDEN_KEYS:
            raise InputError(
                f"{flag}: the burden {name} has no key {quote(key)}. Its keys are "
                f"{listing(_BURDEN_KEYS)}.{suggestion(key, _BURDEN_KEYS)}"
            )
        burdens[name] = FrozenDict(
            {
                key: _BURDEN_KEYS[key].checked(f"{flag}: {name}'s {key}", each)
                for key, each in table.items()
                if each is not None
            }
        )
    return FrozenDict(burdens)


def _nouns(flag: str, value: Any) -> tuple[str, str] | None:
    if isinstance(value, str) and not value:
        return None
    parts = value.split(",") if isinstance(value, str) else value
    check = words(60).checked
    names = [check(flag, part) or "" for part in parts] if isinstance(parts, list | tuple) else []
    if len(names) != 2 or not all(name.strip("/ ") for name in names):
        raise InputError(
            f"{flag} takes two plural nouns, for the agents and then the candidates, as in "
            f"neighbourhoods,plants. It got {value!r:.80}."
        )
    return names[0], names[1]


def text(metavar: str) -> Kind:
    return Kind(_text, _STRING, metavar)


def texts(metavar: str) -> Kind:
    return Kind(_texts, _list_of(_STRING), metavar, tuple, is_repeatable=True)


def words(longest: int) -> Kind:
    """Text for people, on one line. An empty one is none."""

    def checked(flag: str, value: Any) -> str | None:
        if not isinstance(value, str):
            raise InputError(f"{flag} must be text, not {type(value).__name__}.")
        line = " ".join(value.split()).encode(errors="ignore").decode()
        if len(line) > longest:
            raise InputError(
                f"{flag} has {len(line):,} characters, and the most is {longest}. Shorten it."
            )
        return line or None

    return Kind(checked, _STRING, "TEXT")


def choice(literal: Any) -> Kind:
    """One of the values of a `Literal` type."""
    choices = get_args(literal)

    def checked(flag: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(
                f"{flag} takes one of {listing(choices)}, not {value!r:.80}."
                f"{suggestion(value, choices)}"
            )
        return value

    metavar = "|".join(choices) if len(choices) <= 3 else "NAME"
    return Kind(checked, {"enum": list(choices)}, metavar, choices=choices)


def whole(least: int, most: float = float("inf"), metavar: str = "N") -> Kind:
    schema = {"type": "integer", "minimum": 0}
    return Kind(lambda flag, value: whole_number(flag, value, least, most), schema, metavar, int)


def number(metavar: str, least: float, most: float = 1e250, above: bool = False) -> Kind:
    """A whole value stays an int, so that it prints as it was typed."""

    def checked(flag: str, value: Any) -> float:
        value = number_in(flag, value, least, most, above)
        return int(value) if value % 1 == 0 and abs(value) < 2**53 else float(value)

    return Kind(checked, {"type": "number", "minimum": least}, metavar, float)


def one_or_more(kind: Kind) -> Kind:
    """One number, or for a curve a tuple of several: a list, `5,10,20`, `5:20` or `5:50:5`."""

    def from_words(typed: str) -> Any:
        if ":" not in typed:
            return [kind.from_words(part) for part in typed.split(",")]
        first, last, step = (*map(kind.from_words, typed.split(":")), 1)[:3]
        if typed.count(":") > 2 or not step > 0 or not 0 <= last - first < 1e300:
            raise ValueError
        count = int(min((last - first) / step + 1e-9, MOST_POINTS)) + 1
        return [round(first + at * step, 12) for at in range(count)]

    def checked(flag: str, value: Any) -> Any:
        if isinstance(value, str) and ("," in value or ":" in value):
            try:
                value = from_words(value)
            except (ValueError, OverflowError):
                raise InputError(
                    f"{flag} takes a list such as 5,10,20 or a range such as 5:50:5, not {value!r:.80}."
                ) from None
        points = tuple(islice(_several(value), MOST_POINTS + 1))
        if not 0 < len(points) <= MOST_POINTS:
            raise InputError(
                f"A curve takes from 1 to {MOST_POINTS:,} values of {flag}. Give fewer, or a longer "
                "step."
            )
        points = tuple(kind.checked(flag, point) for point in points)
        return points if len(points) > 1 else points[0]

    def typed(words: str) -> Any:
        return words if "," in words or ":" in words else kind.from_words(words)

    return kind._replace(checked=checked, from_words=typed)


_STRING = {"type": "string"}
_IDS = _list_of(_STRING)
_END = {"type": ["integer", "null"], "minimum": 0}

COLUMN, EXPRESSION, DISTANCE = text("COL"), text("EXPR"), text("DISTANCE")
FILTER = Kind(_conjunction, _STRING, "EXPR", tuple, is_repeatable=True)
IDS = Kind(_ids, _IDS, "ID", tuple, is_repeatable=True)
SWITCH = Kind(_switch, {"type": "boolean"}, None, bool)
SHARE = Kind(_share, {"type": "number", "minimum": 0, "maximum": 1}, "SHARE")
ENCODING = Kind(_encoding, _STRING, "NAME")
TABLE = Kind(_table, _STRING, "FILE", is_path=True)
PLAN = Kind(_plan, _IDS, "PLAN", is_path=True)
CONFLICTS = Kind(_conflicts, _list_of(_list_of(_STRING, 2)), "FILE", is_path=True)
RULES = Kind(
    _rules, _list_of({"anyOf": [_STRING, {"$ref": "#/$defs/linear"}]}), "RULE", tuple, True
)
QUOTAS = Kind(
    _quotas,
    {"type": "object", "additionalProperties": _list_of(_END, 2)},
    "GROUP=MIN:MAX",
    tuple,
    is_repeatable=True,
)
NOUNS = Kind(_nouns, _list_of(_STRING, 2), "AGENTS,CANDIDATES")
_NO_BURDENS = ("sum", "count", "avg", "max", "min", "people", "full", "filter", "per")
_BURDEN_KEYS = {
    "amount": EXPRESSION,
    "base": EXPRESSION,
    "decibels": SWITCH,
    "unit": words(40),
    "benefit": SWITCH,
}
_BURDEN = {"type": "object", "properties": {key: kind.schema for key, kind in _BURDEN_KEYS.items()}}
BURDENS = Kind(
    _burdens, {"type": "object", "additionalProperties": _BURDEN}, "NAME=EXPR", tuple, True
)
PARAMETERS = Kind(
    _parameters,
    {"type": "object", "additionalProperties": {"type": "number"}},
    "NAME=X",
    tuple,
    True,
)
VARIED = Kind(
    _varied, {"type": "object", "additionalProperties": _list_of({"type": "number"})}, "NAME=VALUES"
)
MEASURE = text("MEASURE")
