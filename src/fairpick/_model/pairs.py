"""From a list of pairs to a matrix: the checks that every source of input goes through."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, listing
from fairpick._model.arrays import Floats, Ints, Matrix
from fairpick._model.notes import Counted

MOST_AMOUNT = 1e18
LEAST_AMOUNT = 1e-200
MOST_SIDE = 100_000_000  # agents, and candidates
MOST_PAIRS = 2**31 - 1
REPEATS = ("sum", "max", "last")


class Pairs(NamedTuple):
    """A row per pair. A row of amount 0 only declares its agent and its candidate."""

    agent: Ints
    candidate: Ints
    amount: Floats
    shape: tuple[int, int]
    where: Callable[[int], str]  # names a row in a message


def check_size(shape: tuple[int, ...], pairs: int = 0) -> None:
    """Refuse an instance that is empty or past the limits, before any memory is spent on it."""
    if shape[1] == 0:
        raise InputError("The input has no candidates. Give at least one.")
    sizes = zip((*shape, pairs), (MOST_SIDE, MOST_SIDE, MOST_PAIRS), strict=True)
    for (size, most), what in zip(sizes, ("agents", "candidates", "pairs"), strict=True):
        if size > most:
            raise InputError(f"The input has {size:,} {what}, and the limit is {most:,}.")


def check_amounts(amounts: Floats, where: Callable[[int], str], what: str = "amount") -> None:
    """Refuse the first amount that is negative, not finite or out of range."""
    if not amounts.size or LEAST_AMOUNT <= amounts.min() <= amounts.max() <= MOST_AMOUNT:
        return
    bad = ~((amounts >= LEAST_AMOUNT) & (amounts <= MOST_AMOUNT)) & (amounts != 0)
    if bad.any():
        row = int(bad.argmax())
        amount = amounts[row]
        if amount < 0:
            fault = "is negative. It must be 0 or more: correct it, or leave that row out"
        elif not np.isfinite(amount):
            fault = "is not a finite number. Correct it, or leave that row out"
        else:
            fault = f"is outside {LEAST_AMOUNT:g} to {MOST_AMOUNT:g}. Round it, or use another unit"
        raise InputError(f"{where(row)}: the {what} {amount:g} {fault}.")


def matrix_of(pairs: Pairs, repeats: str | None = None) -> tuple[Matrix, tuple[str, ...]]:
    """Return the checked matrix of amounts, and notes on how it was made."""
    if repeats is not None and repeats not in REPEATS:
        raise InputError(f"--repeats takes one of {listing(REPEATS)}, not {repeats!r}.")
    check_size(pairs.shape, len(pairs.amount))
    check_amounts(pairs.amount, pairs.where)
    matrix = collapsed(pairs, repeats)
    notes: tuple[str, ...] = ()
    if extra := len(pairs.amount) - matrix.nnz:
        rule = {"sum": "amounts were added", "max": "largest counts", "last": "last counts"}
        outcome = f"the {rule[repeats]}" if repeats else "each pair counts once"
        notes = (Counted(f"# of the rows repeat an earlier pair; {outcome}.", extra),)
    matrix.eliminate_zeros()
    return matrix, notes


def collapsed(pairs: Pairs, repeats: str | None, what: str = "amount") -> Matrix:
    """Return a matrix with one entry for each distinct pair, zeros too."""
    if repeats != "sum" and pairs.amount.size and pairs.amount.min() == pairs.amount.max():
        return _pattern(pairs)
    places = tuple(np.asarray(side, np.int32) for side in (pairs.agent, pairs.candidate))
    matrix = sparse.csr_array((pairs.amount, places), pairs.shape)  # sums repeated pairs
    if matrix.nnz < len(pairs.amount) and repeats != "sum":
        matrix.data = _one_amount_each(pairs, repeats, what)
    return matrix


def _pattern(pairs: Pairs) -> Matrix:
    """With one amount for all, sorting the pairs as whole numbers is far quicker than SciPy's conversion."""
    keys = pairs.agent.astype(np.int64)
    keys <<= 32
    keys |= pairs.candidate
    keys.sort()
    is_new = np.r_[True, keys[1:] != keys[:-1]]
    starts = np.searchsorted(keys, np.arange(pairs.shape[0] + 1, dtype=np.int64) << 32)
    starts -= np.searchsorted(np.flatnonzero(~is_new), starts)
    candidates = keys.astype(np.int32)[is_new]
    amounts = keys.view(np.float64)[: len(candidates)]  # fresh memory is slow to touch
    amounts[:] = pairs.amount[0]
    if 2 * len(amounts) < len(keys):
        amounts = amounts.copy()
    return sparse.csr_array((amounts, candidates, starts.astype(np.int32)), pairs.shape)


def _one_amount_each(pairs: Pairs, repeats: str | None, what: str) -> Floats:
    """Return the amount of each distinct pair, by agent and then by candidate."""
    keys = pairs.agent.astype(np.int64) * pairs.shape[1] + pairs.candidate
    order = np.argsort(keys, kind="stable")
    amounts, again = pairs.amount[order], np.diff(keys[order]) == 0
    differing = np.flatnonzero(again & (np.diff(amounts) != 0))
    if repeats is None and differing.size:
        at = differing[order[differing + 1].argmin()]
        raise InputError(
            f"{pairs.where(order[at + 1])}: the {what} is {amounts[at + 1]:g}, but the same pair "
            f"has {amounts[at]:g} at {pairs.where(order[at])}. "
            "Say which counts with --repeats sum, max or last."
        )
    if repeats == "last":
        return amounts[np.r_[~again, True]]
    return np.maximum.reduceat(amounts, np.flatnonzero(np.r_[True, ~again]))
