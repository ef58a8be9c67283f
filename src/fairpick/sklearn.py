"""Feature selection for scikit-learn. It needs the `sklearn` extra."""

import copy
import warnings
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

import fairpick
from fairpick._base.errors import needing_extra
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, mask_of

try:
    from sklearn.base import BaseEstimator
    from sklearn.feature_selection import SelectorMixin, f_classif
    from sklearn.utils._param_validation import Interval, StrOptions
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(needing_extra("fairpick.sklearn", "sklearn")) from error

from fairpick._api.loaded import detached
from fairpick._selector import fit_warnings
from fairpick._selector.sample import Sample
from fairpick._selector.scores import scores_of, values_of

__all__ = ["FairSelector"]


class FairSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Select k features so that no row, or no class, is served much differently from the rest.

    A feature is present in a row where its value is not 0, so this suits counts and indicators.

    Unless it keeps every feature, `fit` gives a `UserWarning` where the data leave the choice
    arbitrary. That is so if 98% of the cells are non-zero, and also:

    - for ``relevance``, if y never varies, all scores are equal, or fewer than k are other than 0 or NaN;
    - for ``rows``, if more than k features are each in 98% of the rows, if no row has two features and
      all are equally common, or if fewer than k are ever present;
    - for ``classes``, if y never varies, or fewer than k features are more common in some class than
      outside it.

    Parameters
    ----------
    k
        How many features to keep, or ``"all"``. If they cannot meet `max_load`, `fit` raises
        `ImpossibleError`.
    strategy
        ``relevance``: the highest total score with at most `max_load` kept features present in any
        row. ``rows``: the most kept features present in the row that has fewest. ``classes``: the
        same for classes, where a feature counts by how much more often a class has it than the rest.
    score_func
        For ``relevance``, as for `SelectKBest`. A score of NaN counts as 0, or as the lowest if that
        is negative, and an infinite one as twice the highest.
    max_load
        For ``relevance``. Default: halfway from the least possible, with features that are ever
        present, to that of the k best scores.
    time_limit, seed, threads
        As for `fairpick.solve`. Without a time limit, a fit repeats exactly.

    Attributes
    ----------
    result_
        The `fairpick.Result`, with its bound and explanation. Candidates are column numbers,
        and agents are row numbers, or for ``classes`` the places of the sorted classes or of the
        labels. ``rows`` and ``classes`` leave out an agent that no feature serves. A pickle, as from
        `n_jobs` or a pipeline's `memory`, leaves the training data out, and keeps only the loads and
        the plain fields. `copy.deepcopy` keeps everything.
    scores_, max_load_
        For ``relevance``: each feature's score, and the cap that was used.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "k": [Interval(Integral, 1, None, closed="left"), StrOptions({"all"})],
        "strategy": [StrOptions({"relevance", "rows", "classes"})],
        "score_func": [callable],
        "max_load": [Interval(Real, 0, None, closed="left"), None],
        "time_limit": [Interval(Real, 0, None, closed="neither"), None],
        "seed": [Interval(Integral, 0, None, closed="left")],
        "threads": [Interval(Integral, 1, None, closed="left"), None],
    }

    def __init__(
        self,
        k: int | Literal["all"] = 10,
        *,
        strategy: Literal["relevance", "rows", "classes"] = "relevance",
        score_func: Callable[..., Any] = f_classif,
        max_load: float | None = None,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = 1,
    ) -> None:
        self.k, self.strategy, self.score_func, self.max_load = k, strategy, score_func, max_load
        self.time_limit, self.seed, self.threads = time_limit, seed, threads

    def fit(self, X: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """Select the features.

        Parameters
        ----------
        X
            A dense or sparse matrix, or a frame, with a column for each feature.
        y
            A target for each row, or a dense or sparse 0/1 matrix with a column for each label.
            A score is then the mean over the labels that vary, and for ``classes`` each label is a
            class. ``rows`` needs none.
        sample_weight
            How many rows each row stands for. One of weight 0 is dropped. For unequal weights,
            `score_func` must be `f_classif` or `chi2`, or have a ``sample_weight`` parameter.
            The cap and the worst row count however light a row is, so for ``rows`` weights only
            break ties. With metadata routing, ask for them by ``set_fit_request(sample_weight=True)``.
        """
        self._validate_params()
        if self.strategy == "rows":
            X, y = validate_data(self, X, accept_sparse="csr"), None
        else:
            X, y = validate_data(self, X, y, accept_sparse="csr", multi_output=True)
        sample, features = Sample.of(X, y, sample_weight), X.shape[1]
        k = features if self.k == "all" else min(self.k, features)
        if self.k not in ("all", k):
            warnings.warn(
                f"k={self.k} is greater than n_features={features}, so all are kept.", stacklevel=2
            )
        if self.strategy == "relevance":
            self.scores_ = scores_of(self.score_func, sample)
            self._warn(fit_warnings.about_relevance(sample, self.scores_, k), k)
            self.result_ = self._most_relevant(sample, k)
        elif self.strategy == "rows":
            self._warn(fit_warnings.about_rows(sample, k), k)
            self.result_ = self._best_cover(sample.present, sample.rows, sample.weights, k)
        else:
            benefits = sample.class_benefits()
            self._warn(fit_warnings.about_classes(sample, benefits, k), k)
            self.result_ = self._best_cover(benefits, np.arange(benefits.shape[0]), None, k)
        return self

    def _warn(self, doubt: str | None, k: int) -> None:
        if doubt and k < self.n_features_in_:  # to keep all is no choice
            warnings.warn(doubt, UserWarning, stacklevel=3)

    def _solve(self, instance: fairpick.Instance, k: int, **asked: Any) -> fairpick.Result:
        return fairpick.solve(
            instance, k, time_limit=self.time_limit, seed=self.seed, threads=self.threads, **asked
        )

    def _best_cover(
        self, benefits: Matrix, agents: Ints, population: Floats | None, k: int
    ) -> fairpick.Result:
        """An agent whom no feature serves is left out, since it would make every selection tie."""
        served = np.diff(benefits.indptr) > 0
        instance = fairpick.Instance.from_matrix(benefits[served], agents[served].tolist())
        if population is not None:
            instance = instance.with_columns(population=population[served])
        return self._solve(instance, k, objective="maximin")

    def _most_relevant(self, sample: Sample, k: int) -> fairpick.Result:
        values = values_of(self.scores_)
        instance = fairpick.Instance.from_matrix(sample.present, sample.rows.tolist())
        instance, self.max_load_ = instance.with_columns(population=sample.weights), self.max_load
        if self.max_load_ is None:
            best = mask_of(np.argsort(-values, kind="stable")[:k], len(values))
            uncapped = (sample.present @ best.astype(float)).max()
            # Features that are never present would lower the least, and so force themselves in.
            absent = np.flatnonzero(sample.present.sum(axis=0) == 0)
            spared = absent[: len(values) - k].tolist()
            least = self._solve(instance, k, exclude=spared, tie_break=False).max_load
            self.max_load_ = int(np.ceil((least + uncapped) / 2))
        return self._solve(instance.with_columns(value=values), k, max_load=self.max_load_)

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self)
        return mask_of(np.array(self.result_.selected), self.n_features_in_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.target_tags.required = True, self.strategy != "rows"
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "result_" in state:
            state["result_"] = detached(state["result_"])
        return state

    # Without these two, a copy would go through `__getstate__` and lose what a pickle loses.
    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        other.__dict__.update(vars(self))
        return other

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        other = memo[id(self)] = object.__new__(type(self))
        other.__dict__.update(copy.deepcopy(vars(self), memo))
        return other
