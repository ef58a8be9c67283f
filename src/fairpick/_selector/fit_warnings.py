"""Why a choice of k features would be arbitrary, and what to do. Each gives None if it is not.

A tie among a few features is ordinary, and is no reason.
"""

import numpy as np

from fairpick._model.arrays import Floats, Matrix
from fairpick._selector.sample import Sample

_NEARLY_ALL = 0.98  # measurements have stray zeros, such as each column's least after MinMaxScaler
_USE_COUNTS = (
    "FairSelector takes a feature as present where it is not 0. Give it counts or indicators: "
    "select before you scale, or put Binarizer or KBinsDiscretizer first."
)


def about_relevance(sample: Sample, scores: Floats, k: int) -> str | None:
    if _is_full(sample.present, k):
        return (
            "Nearly every cell of X is non-zero, so max_load cannot tell features apart, and "
            f"the scores alone decide among those that are ever present. {_USE_COUNTS}"
        )
    if doubt := _one_class(sample):
        return doubt
    scored = scores[~np.isnan(scores) & (scores != 0)]
    if len(scored) > k and scored.min() == scored.max():
        return (
            f"All {len(scored):,} features that have a score have the same one, so the choice is "
            "arbitrary. Use another score_func, or more rows."
        )
    return _too_few(len(scored), k, "have a score other than 0 or NaN", "check y and score_func")


def about_rows(sample: Sample, k: int) -> str | None:
    present = sample.present
    if _is_full(present, k):
        return f"Nearly every cell of X is non-zero, so the choice is arbitrary. {_USE_COUNTS}"
    counts, widths = _counts(present), np.diff(present.indptr)
    everywhere = np.count_nonzero(counts >= _NEARLY_ALL * np.count_nonzero(widths))
    if everywhere > k:
        return (
            f"{everywhere:,} features are non-zero in nearly every row, so the choice of {k:,} "
            f"among them is arbitrary. {_USE_COUNTS}"
        )
    if len(counts) > k and widths.max() == 1:
        people = counts if sample.weights is None else sample.weights @ present
        if np.ptp(people[people > 0]) == 0:
            return (
                "No row has two features, and all features are equally common, so the choice is "
                f"arbitrary. Raise k to {len(counts):,}, or use another strategy."
            )
    return _too_few(len(counts), k, "are ever non-zero", "give more rows")


def about_classes(sample: Sample, benefits: Matrix, k: int) -> str | None:
    if _is_full(sample.present, k):
        return f"Nearly every cell of X is non-zero, so the choice is arbitrary. {_USE_COUNTS}"
    what = "are non-zero more often in some class than outside it"
    return _one_class(sample) or _too_few(
        len(_counts(benefits)), k, what, "give counts or indicators in place of measurements"
    )


def _counts(matrix: Matrix) -> Floats:
    """How many entries each column has, of those that have any."""
    counts = np.bincount(matrix.indices).astype(float)
    return counts[counts > 0]


def _is_full(present: Matrix, k: int) -> bool:
    """Whether, but for empty rows and columns, more than k features are nearly all present."""
    rows, columns = np.count_nonzero(np.diff(present.indptr)), len(_counts(present))
    return bool(columns > k and present.nnz >= _NEARLY_ALL * rows * columns)


def _one_class(sample: Sample) -> str | None:
    y = sample.y
    is_same = (_counts(y) == y.shape[0]).all() if sample.is_multilabel else (y == y[0]).all()
    if not is_same:
        return None
    return (
        "y is the same in every row, so no feature says anything of it, and the choice is "
        'arbitrary. Give rows of two classes or more, or use strategy="rows".'
    )


def _too_few(useful: int, k: int, what: str, remedy: str) -> str | None:
    if useful >= k:
        return None
    if not useful:
        return f"No features {what}, so the choice is arbitrary. To mend that, {remedy}."
    return (
        f"Only {useful:,} of the features {what}, so the rest of the k={k:,} are arbitrary. "
        f"Lower k to {useful:,}, or {remedy}."
    )
