"""The steps of a proof: as the kernel logs them, and as docs/reference/certificates.md saves them.

A logged step is its kind, a count, and then twice that many numbers: rows and their prices, or for
a branch the column and its first value.
"""

from typing import Any, NamedTuple

from fairpick._model.arrays import Ints

BRANCH, FIX, REFUTE = range(3)
STEP_SIZE = 12  # what a step adds to a proof's size beside its rows and prices, for the checker's time on it
GOAL = -1  # the row number of a lemma's goal


class Log(NamedTuple):
    """Some logged steps, and what their own numbering stands for."""

    numbers: Ints
    size: int
    rows: Ints  # the number in the system of each row
    columns: Ints  # the candidate of each column


def steps_of(logs: list[Log]) -> list[list[Any]]:
    """Return the steps with the system's row numbers, and candidates by their places."""
    steps: list[list[Any]] = []
    for log in logs:
        numbers, rows, columns, at = (
            log.numbers.tolist(),
            log.rows.tolist(),
            log.columns.tolist(),
            0,
        )
        while at < len(numbers):
            kind, middle, end = numbers[at], at + 2 + numbers[at + 1], at + 2 + 2 * numbers[at + 1]
            if kind == BRANCH:
                steps.append(["branch", columns[numbers[at + 2]], numbers[middle]])
            else:
                used = [rows[row] for row in numbers[at + 2 : middle]]
                steps.append(["fix" if kind == FIX else "refute", used, numbers[middle:end]])
            at = end
    return steps
