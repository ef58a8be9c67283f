"""Parameters: the numbers that `:name` stands for in an expression or a rule."""

import re
from collections.abc import Iterable, Mapping

from fairpick._base.errors import InputError, quote, suggestion

# Quoted text is passed over, and so is the `::` of a cast.
_PARAMETER = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|::|(?<!\w):(?P<name>[A-Za-z_]\w*)""")


def names_in(texts: Iterable[object]) -> set[str]:
    """Return the parameters that these texts use. Anything that is not text is passed over."""
    found = (_PARAMETER.finditer(text) for text in texts if isinstance(text, str) and ":" in text)
    return {match["name"] for matches in found for match in matches if match["name"]}


def substituted(text: str, parameters: Mapping[str, float], flag: str) -> str:
    """Return the text with each parameter's number in its place, or raise `InputError`."""

    def number(match: re.Match[str]) -> str:
        if (name := match["name"]) is None:
            return match[0]
        if name not in parameters:
            raise InputError(
                f"{flag} {quote(text)}, at character {match.start() + 1:,}: the parameter {quote(name)} "
                f"has no value.{suggestion(name, parameters)} Give it one, as in --set {name}=30."
            )
        follows_minus = text[: match.start()].endswith("-")  # two in a row would begin a comment
        return " " * follows_minus + repr(parameters[name])

    return _PARAMETER.sub(number, text)
