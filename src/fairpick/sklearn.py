"""Feature selection for scikit-learn. It needs the `sklearn` extra."""

import warnings
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

import fairpick
from fairpick._model.arrays import Mask, Matrix, mask_of

try:
    from sklearn.base import BaseEstimator
    from sklearn.feature_selection import SelectorMixin, f_classif
    from sklearn.utils._param_validation import Interval, StrOptions
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "fairpick.sklearn needs the sklearn extra. In fairpick's folder, run: pip install "
        '".[sklearn]"'
    ) from error

__all__ = ["FairSelector"]


class FairSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Select k features so that no row, or no class, is served much differently from the rest.

    A feature is present in a row where its value is not 0, so this suits counts and indicators.

    Parameters
    ----------
    k
        How many features to keep.
    strategy
        ``relevance``: the highest total score with at most `max_load` kept features present in any
        row. ``rows``: the most kept features present in the row that has fewest. ``classes``: the
        same for classes, where a feature counts by how much more often a class has it than the rest.
    score_func
        For ``relevance``, as for `SelectKBest`.
    max_load
        For ``relevance``. Default: halfway from the least possible to that of the k best scores.
    time_limit, seed, threads
        As for `fairpick.solve`. Without a time limit, a fit repeats exactly.

    Attributes
    ----------
    result_
        The `fairpick.Result`, with its bound and explanation. Candidates are column numbers.
    scores_, max_load_
        For ``relevance``: each feature's score, and the cap that was used.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "k": [Interval(Integral, 1, None, closed="left")],
        "strategy": [StrOptions({"relevance", "rows", "classes"})],
        "score_func": [callable],
        "max_load": [Interval(Real, 0, None, closed="left"), None],
        "time_limit": [Interval(Real, 0, None, closed="neither"), None],
        "seed": [Interval(Integral, 0, None, closed="left")],
        "threads": [Interval(Integral, 1, None, closed="left"), None],
    }

    def __init__(
        self,
        k: int = 10,
        *,
        strategy: str = "relevance",
        score_func: Callable[..., Any] = f_classif,
        max_load: float | None = None,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = 1,
    ) -> None:
        self.k, self.strategy, self.score_func, self.max_load = k, strategy, score_func, max_load
        self.time_limit, self.seed, self.threads = time_limit, seed, threads

    def fit(self, X: Any, y: Any = None) -> Self:
        """Select the features. ``rows`` needs no y."""
        self._validate_params()
        if self.strategy == "rows":
            X = validate_data(self, X, accept_sparse="csr")
        else:
            X, y = validate_data(self, X, y, accept_sparse="csr")
        if self.k > X.shape[1]:
            warnings.warn(
                f"k={self.k} is greater than n_features={X.shape[1]}, so all are kept.",
                stacklevel=2,
            )
        k, present = min(self.k, X.shape[1]), sparse.csr_array(X != 0).astype(float)
        how: dict[str, Any] = {
            "time_limit": self.time_limit,
            "seed": self.seed,
            "threads": self.threads,
        }
        if self.strategy == "relevance":
            self.result_ = self._most_relevant(X, y, present, k, how)
        else:  # a row with no feature at all cannot be covered, and would make every selection tie
            benefits = present if self.strategy == "rows" else _class_benefits(present, y)
            self.result_ = fairpick.solve(
                benefits[np.diff(benefits.indptr) > 0], k, objective="maximin", **how
            )
        return self

    def _most_relevant(
        self, X: Any, y: Any, present: Matrix, k: int, how: dict[str, Any]
    ) -> fairpick.Result:
        scores = self.score_func(X, y)
        self.scores_ = np.asarray(
            scores[0]
            if isinstance(scores, tuple | list) and len(scores) == 2 and np.ndim(scores[0])
            else scores,
            float,
        )
        finite = self.scores_[np.isfinite(self.scores_)]
        # A constant feature has no score, and one that separates the classes perfectly an endless one.
        lowest, highest = finite.min(initial=0), finite.max(initial=1)
        values = np.nan_to_num(self.scores_, nan=lowest, neginf=lowest, posinf=2 * highest)
        values = np.round(values / max(np.abs(values).max(), 1e-300), 15)
        instance, self.max_load_ = fairpick.Instance.from_matrix(present), self.max_load
        if self.max_load_ is None:
            unchecked = (
                present @ mask_of(np.argsort(-values, kind="stable")[:k], len(values)).astype(float)
            ).max()
            self.max_load_ = int(
                np.ceil(
                    (fairpick.solve(instance, k, tie_break=False, **how).max_load + unchecked) / 2
                )
            )
        return fairpick.solve(
            instance.with_columns(value=values), k, max_load=self.max_load_, **how
        )

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self)
        return mask_of(np.array(self.result_.selected), self.n_features_in_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.target_tags.required = True, self.strategy != "rows"
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _class_benefits(present: Matrix, y: Any) -> Matrix:
    """How much more often each feature is present in a class than outside it, in thousandths."""
    check_classification_targets(y)
    classes = np.unique(y, return_inverse=True)[1]
    members = sparse.csr_array((np.ones(len(y)), (classes, np.arange(len(y)))))
    inside, sizes = (members @ present).toarray(), np.bincount(classes)[:, None]
    outside = (inside.sum(axis=0) - inside) / np.maximum(len(y) - sizes, 1)
    return sparse.csr_array(np.ceil(1000 * np.maximum(inside / sizes - outside, 0) - 1e-9).clip(0))
