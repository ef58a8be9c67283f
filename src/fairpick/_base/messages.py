"""Errors and notes are written once, with flags. In Python they name keywords instead."""

import re
from collections.abc import Container
from typing import Any, Self

SWITCHES = {"rate", "strict"}  # the keywords that take no value; declaring one adds it
_FLAGS = {"k": "-k", "burdens": "--burden", "parameters": "--set"}  # those that are not spelt alike
_QUOTED = r'"(?:[^"\\]|\\.)*"' + r"|(?<!\w)'(?:[^'\\]|\\.)*'"
_LABEL = r" \((?:[^()]|\([^()]*\))*\)"  # as it follows an id
_END = r"(?=[.,:;)]*(?:\s|$))"
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_PLACEHOLDER = r"[A-Z]+"
_WORD = (
    r"(?<=--objective )[a-z]+(?=[.,]|$)|(?<=--cluster )local|(?<=--format )sets|(?<=--value-rows )(?:sum|once)"
    r"|(?<=--decimal )[.,]|(?<=--missing )\d+|[A-Z]+\.[a-z]+"
    r"""|(?<=add: --agent-col )[^\s'"]+(?= --)|(?<=-col )[^\s'"]+(?= \()"""
    rf"|{_NUMBER}(?:%| ?(?:km|mi|m)\b)"
)
# Users' own text is quoted, and is passed over. A flag stands apart, unlike a piece of a path.
_PARTS = (
    rf"(?:{_QUOTED})(?:{_LABEL})?"
    rf"|(?<![^\s(])(?P<flag>-[ko]|--[a-z]+(?:-[a-z]+)*){_END}"
    rf"(?: (?:(?P<word>{_WORD})|(?P<value>{_QUOTED}|{_NUMBER}|{_PLACEHOLDER})){_END})?"
    r"(?P<more>(?= --[a-z]))?"
)


def flag(keyword: str) -> str:
    """Return the flag of a keyword."""
    return _FLAGS.get(keyword) or f"--{keyword.replace('_', '-')}"


def _keyword_of(flag: str) -> str:
    own = (keyword for keyword, each in _FLAGS.items() if each == flag)
    return next(own, flag.lstrip("-").replace("-", "_"))


def subject_of(text: str) -> str | None:
    """Return the keyword of the first flag in a message's first sentence, if there is one."""
    for match in re.finditer(rf"{_PARTS}|(?P<end>\. )", text):
        if match["end"] or match["flag"]:
            return match["flag"] and _keyword_of(match["flag"])
    return None


def with_keywords(text: str) -> str:
    """Return a message as Python words it: ``--max-load 2`` becomes ``max_load=2``."""
    return re.sub(_PARTS, _keyword, text)


def split_at_keywords(text: str, keywords: Container[str]) -> list[str]:
    """Return a message from `with_keywords` in pieces, of which every second is one of these keywords."""
    pieces, start = [], 0
    for match in re.finditer(rf"{_QUOTED}|`(\w+)`|(?<![^\s(])(\w+)(?==)", text):
        if (name := match[1] or match[2]) in keywords:
            pieces += [text[start : match.start()], name]
            start = match.end()
    return [*pieces, text[start:]]


def _keyword(match: re.Match[str]) -> str:
    if not match["flag"]:
        return match[0]
    name = _keyword_of(match["flag"])
    value = f'"{match["word"]}"' if match["word"] else match["value"]
    if name == "o":
        return f"save({value})" if value else "`save`"
    if value is None and name in SWITCHES and name != "tie_break":
        value = "True"
    elif name == "no_tie_break":
        name, value = "tie_break", "False"
    return (f"{name}={value}" if value else f"`{name}`") + "," * (match["more"] is not None)


class Message(str):
    """A note that names keywords, and remembers how it was written."""

    written: str

    def __new__(cls, text: str) -> Self:
        written = with_flags(text)
        message = super().__new__(cls, with_keywords(written))
        message.written = written
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.written,)


def with_flags(message: str | BaseException) -> str:
    """Return a note or an error as it was written: for the command, a file, or a longer message."""
    text = message.args[0] if isinstance(message, BaseException) and message.args else message
    return text.written if isinstance(text, Message) else str(message)
