"""Holds a saved result against the schema that the package ships."""

import functools
import json
from collections.abc import Hashable, Iterator, Mapping
from importlib.resources import files
from typing import Any

from fairpick._base.errors import listing, quote
from fairpick._study.saved_form import ASKED_OPTIONS, INPUT_OPTIONS, WORDING, schema_of

_TYPES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "an object",
    "string": "text",
}
_LIMITS = {
    "minimum": "be at least {}",
    "maximum": "be at most {}",
    "minItems": "have at least {} entries",
    "maxItems": "have at most {} entries",
    "pattern": "match {}",
}


@functools.cache
def whole_schema() -> dict[str, Any]:
    """Return the schema that the package ships, with the options as they are declared."""
    schema = json.loads((files("fairpick") / "result.schema.json").read_text("utf-8"))
    keys = schema["$defs"]["result"]["properties"]
    file = {"conflicts_file": keys["options"]["properties"]["conflicts_file"]}
    keys["options"]["properties"] = schema_of(ASKED_OPTIONS, has_defaults=True) | file
    keys["input"]["properties"]["options"]["properties"] = schema_of(
        INPUT_OPTIONS, has_defaults=False
    )
    keys["wording"]["properties"] = schema_of(WORDING, has_defaults=False)
    return dict(schema)


def definitions() -> dict[str, Any]:
    """Return the schema's definitions, by name."""
    return dict(whole_schema()["$defs"])


def first_fault(saved: Mapping[str, Any], kind: str = "result") -> str | None:
    """Return where a result or a curve departs from the schema, and how. Certificates are left to the checker."""
    try:
        error = next(_validator(kind).iter_errors(saved), None)
    except RecursionError:
        return "its lists are nested too deeply"
    if error is None:
        return None
    path, expected = list(error.absolute_path), error.validator_value
    match error.validator:
        case "required":
            path.append(next(key for key in expected if key not in error.instance))
            should = "be there"
        case "type":
            kinds = [expected] if isinstance(expected, str) else expected
            should = f"be {' or '.join(_TYPES[kind] for kind in kinds)}"
        case "enum":
            should = f"be one of {listing(expected)}"
        case other:
            should = _LIMITS.get(other, "be as result.schema.json says").format(expected)
    where = (quote(key) if isinstance(key, str) else f"entry {key + 1:,}" for key in reversed(path))
    return f"{' in '.join(where)} should {should}"


@functools.cache
def _validator(kind: str) -> Any:
    from jsonschema import Draft202012Validator as Validator
    from jsonschema.validators import extend

    types = Validator.TYPE_CHECKER.redefine_many(
        {
            "number": lambda _, value: _is_number(value),
            "integer": lambda _, value: type(value) is int,
        }
    )
    whole = definitions()["evidence"]
    heads = {key: whole["properties"][key] for key in ("bound", "method")}
    head = {key: whole[key] for key in ("type", "required")}
    head["properties"] = heads | {"kind": {"type": "string"}}
    schema = {"$ref": f"#/$defs/{kind}", "$defs": definitions() | {"evidence": head}}
    return extend(Validator, {"items": _items}, type_checker=types)(schema)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= 1e300


def _items(validator: Any, schema: Any, items: Any, _: Any) -> Iterator[Any]:
    """Descend into one item of each shape, since a list may have millions."""
    if isinstance(items, list):
        firsts = dict(zip(map(_shape, reversed(items)), reversed(range(len(items))), strict=True))
        for at in sorted(firsts.values()):
            yield from validator.descend(items[at], schema, path=at)


def _shape(item: Any) -> Hashable:
    """All that the schema asks of a list's items, unless they are objects: type, sign and length."""
    if isinstance(item, str):
        return str
    if isinstance(item, list):
        return len(item), frozenset(map(_shape, item))
    return (type(item).__name__, bool(item < 0)) if _is_number(item) else id(item)
