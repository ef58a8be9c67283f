"""Messages and options as the page has them."""

import os
import re
from pathlib import Path
from typing import Any

from fairpick._base.errors import FairpickError, ImpossibleError
from fairpick._base.messages import split_at_keywords, with_flags, with_keywords
from fairpick._study.data import DATA
from fairpick._study.option import Option
from fairpick._study.study import OPTIONS


def message(written: str) -> dict[str, Any]:
    """Return its `text`, and the same in `pieces`, of which every second one is a key of the study."""
    text = with_keywords(with_flags(written))
    return {"text": text, "pieces": split_at_keywords(text, _FOR_SOLVING)}


def described(error: FairpickError, folder: Path | None = None) -> dict[str, Any]:
    """Return an error as a `message`, with the `key` at fault and any `clashing` rules.

    It does not name the study file, and the files in `folder` go by their names alone.
    """
    text = with_flags(error)
    if file := getattr(error, "file", None):
        text = re.sub(rf'^{re.escape(file)}(, key "\w+")?: ', "", text)
    if folder is not None:
        text = text.replace(f"{folder}{os.sep}", "")
    clashing = list(error.clashing) if isinstance(error, ImpossibleError) else None
    return message(text) | {"key": getattr(error, "option", None), "clashing": clashing}


def options() -> dict[str, dict[str, Any]]:
    """Return what the page needs to make a field for any key that bears on a solve."""
    return {name: _field_of(option) for name, option in _FOR_SOLVING.items()}


def _field_of(option: Option) -> dict[str, Any]:
    kind = option.kind
    return {
        "help": with_keywords(option.help).replace("`", ""),
        "isData": option.name in DATA,
        "type": "file"
        if kind.is_path
        else "list"
        if kind.is_repeatable
        else kind.schema.get("type"),
        "choices": kind.choices,
        "default": option.default,
    }


_FOR_SOLVING = {name: option for name, option in OPTIONS.items() if "solve" in option.commands}
