"""Text that is safe to print on a terminal."""

import textwrap


def printable(text: str) -> str:
    """Escape what a terminal would obey, so that a user's text stays text."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def wrapped(line: str) -> str:
    return textwrap.fill(
        printable(line), 100, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )
