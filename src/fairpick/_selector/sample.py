"""The rows that a selector is fitted on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, column_or_1d

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats, Ints, Matrix


@dataclass(frozen=True, eq=False)
class Sample:
    """Training data, without the rows that weigh nothing."""

    X: Any
    y: Any  # None, a value for each row, or a sparse (rows, labels) indicator
    weights: Floats | None
    rows: Ints  # their numbers in the X that was given

    @classmethod
    def of(cls, X: Any, y: Any, sample_weight: Any) -> Self:
        """X and y have been through scikit-learn's validation."""
        y = None if y is None else _target(y)
        if sample_weight is None:
            return cls(X, y, None, np.arange(X.shape[0]))
        weights = _check_sample_weight(sample_weight, X, dtype=np.float64, ensure_non_negative=True)
        rows = np.flatnonzero(weights)
        if not rows.size:
            raise InputError("Every sample weight is zero. Give some row a weight above zero.")
        return cls(X[rows], None if y is None else y[rows], weights[rows], rows)

    @property
    def is_multilabel(self) -> bool:
        return bool(sparse.issparse(self.y))

    @cached_property
    def present(self) -> Matrix:
        """(rows, features) 1 where X is not 0."""
        return sparse.csr_array(self.X != 0).astype(float)

    def class_benefits(self) -> Matrix:
        """How much more often each feature is present in a class than outside it, in thousandths."""
        weights = np.ones(len(self.rows)) if self.weights is None else self.weights
        members = self.y.T.multiply(weights) if self.is_multilabel else members_of(self.y, weights)
        members = sparse.csr_array(members)
        inside, sizes = (members @ self.present).toarray(), members.sum(axis=1)[:, None]
        has_all = np.diff(members.indptr)[:, None] == len(weights)
        others = np.where(has_all, np.inf, weights.sum() - sizes)
        lead = inside / np.where(sizes, sizes, 1) - (weights @ self.present - inside) / others
        return sparse.csr_array(np.ceil(1000 * lead - 1e-9).clip(0))


def members_of(y: Any, weights: Floats) -> Matrix:
    """(classes, rows) each row's weight, under its class. Classes are in sorted order."""
    check_classification_targets(y)
    classes = np.unique(y, return_inverse=True)[1]
    return sparse.csr_array((weights, (classes, np.arange(len(y)))))


def _target(y: Any) -> Any:
    if y.ndim == 1 or y.shape[1] == 1:
        return column_or_1d(y.toarray() if sparse.issparse(y) else y, warn=True)
    if not np.isin(y.data if sparse.issparse(y) else y, (0, 1)).all():
        raise InputError(
            f"y has {y.shape[1]:,} columns, so it must hold only 0 and 1, with a column for each "
            "label. Use MultiLabelBinarizer, or give one column."
        )
    return sparse.csr_array(y != 0)
