"""Features' scores, also under sample weights and for many labels."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.feature_selection import chi2, f_classif
from sklearn.utils.validation import check_non_negative

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats
from fairpick._model.pairs import LEAST_AMOUNT, MOST_AMOUNT
from fairpick._selector.sample import Sample, members_of

_NOISE = 1e-13  # a difference of two sums of squares that is under this share of them is 0


def scores_of(score_func: Callable[..., Any], sample: Sample) -> Floats:
    """Return each feature's score. With many labels, it is the mean of its scores for each."""
    score_func, keywords = _with_weights(score_func, sample.weights)

    def scored(y: Any) -> Floats:
        scores = score_func(sample.X, y, **keywords)
        has_p_values = isinstance(scores, tuple | list) and len(scores) == 2 and np.ndim(scores[0])
        return np.asarray(scores[0] if has_p_values else scores, float)

    if not sample.is_multilabel:
        return scored(sample.y)
    labels = sample.y.T.tocsr().astype(int)
    counts = np.diff(labels.indptr)
    varying = np.flatnonzero((counts > 0) & (counts < len(sample.rows)))
    if not varying.size:
        return np.full(sample.X.shape[1], np.nan)
    return np.asarray(sum(scored(labels[[at]].toarray()[0]) for at in varying) / len(varying))


def values_of(scores: Floats) -> Floats:
    """Return the scores as values that an instance can hold. Ordinary ones stay as they are.

    A constant feature has no score, and counts as the lowest, or 0. One that separates the classes
    perfectly has an endless one, and counts as twice the highest. Only where the largest is out of
    range are all scaled, and one too small to hold counts as 0.
    """
    finite = scores[np.isfinite(scores)]
    size = float(np.abs(finite).max(initial=0)) or 1
    if not LEAST_AMOUNT / _NOISE <= size <= MOST_AMOUNT / 2:
        scores, finite = scores / size, finite / size
    lowest, highest = finite.min(initial=0), finite.max(initial=1)
    values = np.nan_to_num(scores, nan=lowest, neginf=lowest, posinf=2 * highest)
    return np.where(np.abs(values) < LEAST_AMOUNT, 0, values)


def _with_weights(
    score_func: Callable[..., Any], weights: Floats | None
) -> tuple[Callable[..., Any], dict[str, Floats]]:
    """Return the function to call, and its keywords."""
    if weights is None:
        return score_func, {}
    if "sample_weight" in inspect.signature(score_func).parameters:
        return score_func, {"sample_weight": weights}
    for plain, weighted in ((f_classif, _weighted_f), (chi2, _weighted_chi2)):
        if score_func is plain:
            return weighted, {"weights": weights}
    if weights.min() == weights.max():
        return score_func, {}
    raise InputError(
        "score_func takes no sample_weight, so its scores would ignore the weights. Use f_classif, "
        "chi2 or a function with a sample_weight parameter, or give weights of only 0 and 1."
    )


def _weighted_f(X: Any, y: Any, weights: Floats) -> Floats:
    """The F of a one-way analysis of variance, where a weight counts as that many rows."""
    members, X = members_of(y, weights), sparse.csr_array(X, dtype=float)
    sizes, sums = members.sum(axis=1)[:, None], (members @ X).toarray()
    squares, means = weights @ X.power(2), sums / sizes
    between = (sizes * (means - sums.sum(axis=0) / sizes.sum()) ** 2).sum(axis=0)
    within = squares - (sums * means).sum(axis=0)
    between[between < _NOISE**2 * squares] = within[within < _NOISE * squares] = 0
    # Weights may sum to less than the number of classes. This factor is the same for all features.
    freedom = max(sizes.sum() - len(sizes), 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(between / (len(sizes) - 1) / (within / freedom))


def _weighted_chi2(X: Any, y: Any, weights: Floats) -> Floats:
    """Pearson's statistic of a feature's sums by class, where a weight counts as that many rows."""
    members, X = members_of(y, weights), sparse.csr_array(X, dtype=float)
    check_non_negative(X, "chi2")
    observed = (members @ X).toarray()
    expected = np.outer(members.sum(axis=1) / weights.sum(), observed.sum(axis=0))
    with np.errstate(invalid="ignore"):
        return np.asarray(((observed - expected) ** 2 / expected).sum(axis=0))
