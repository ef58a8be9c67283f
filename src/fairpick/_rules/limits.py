"""How large the rules of one question may be."""

from typing import SupportsInt

from fairpick._base.errors import InputError, quote

MOST_ROWS = 10_000_000
MOST_ENTRIES = 100_000_000
MOST_END = 1e250


class Allowance:
    """Counts the rules' rows and entries. Each rule takes its share before it is built."""

    def __init__(self) -> None:
        self._rows = self._entries = 0

    def take(self, text: str, rows: SupportsInt, entries: SupportsInt) -> None:
        """Raise `InputError` if this rule brings the total past a limit."""
        self._rows, self._entries = self._rows + int(rows), self._entries + int(entries)
        sizes = (self._rows, MOST_ROWS, "rows"), (self._entries, MOST_ENTRIES, "entries")
        for size, most, what in sizes:
            if size > most:
                raise InputError(
                    f"With {quote(text)} the rules have {size:,} {what}, and the limit is "
                    f"{most:,}. Narrow that rule, or filter the input."
                )
