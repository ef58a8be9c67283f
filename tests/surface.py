"""Lists the public functions, members and flags, which the reference pages must name."""

import dataclasses
import importlib
import inspect
import json
import pkgutil
from importlib.resources import files

import click

import fairpick
from fairpick._api.generating import KINDS
from fairpick._cli.main import fairpick as group

SCHEMA = json.loads((files("fairpick") / "result.schema.json").read_text("utf-8"))


def _signature(name, function):
    yield name
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {at}"
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        if parameter.name != "self":
            yield f"{name}({parameter.name}{'' if default == '_empty' else f'={default}'}){place}"


def _members(name, cls):
    yield f"{name}: {', '.join(base.__name__ for base in cls.__bases__)}"
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    yield from (f"{name}.{field} at {at}" for at, field in enumerate(getattr(cls, "_fields", ())))
    if name.endswith("Selector"):
        yield from _signature(name, cls)
    for member in sorted({*vars(cls), *fields} - set(getattr(cls, "_fields", ()))):
        if not member.startswith("_"):
            value = getattr(cls, member, None)
            yield from (
                _signature(f"{name}.{member}", value) if callable(value) else [f"{name}.{member}"]
            )


def python():
    names = [each.name for each in pkgutil.iter_modules(fairpick.__path__) if each.name[0] != "_"]
    for module in [fairpick, *(importlib.import_module(f"fairpick.{name}") for name in names)]:
        for name in module.__all__:
            value, name = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                yield from _members(name, value)
            else:
                yield from _signature(name, value) if callable(value) else [name]


def flags():
    yield from (f"fairpick generate {kind}" for kind in KINDS)
    for name, command in group.commands.items():
        for option in command.params:
            if isinstance(option, click.Option) and not option.hidden:
                value = "" if option.is_flag else " VALUE" + "..." * option.multiple
                values = [f" {choice}" for choice in getattr(option.type, "choices", ())] or [value]
                yield from (
                    f"fairpick {name} {flag}{each}" for flag in option.opts for each in values
                )
