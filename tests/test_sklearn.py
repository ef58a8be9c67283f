"""The feature selector."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.feature_selection import chi2
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from fairpick.sklearn import FairSelector

# Two words that say the same of class 0, one that speaks for class 1, one for class 2, one for nobody.
WORDS = pd.DataFrame(
    [[1, 1, 0, 0, 1]] * 8
    + [[0, 0, 1, 0, 1]] * 4
    + [[0, 0, 1, 0, 0]] * 2
    + [[0, 0, 0, 1, 0]] * 2
    + [[0, 0, 0, 0, 1]] * 6,
    columns=["cat", "kitten", "dog", "eel", "the"],
)
CLASSES = [0] * 8 + [1] * 6 + [2] * 8


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@parametrize_with_checks(
    [FairSelector(k=2, strategy=name) for name in ("relevance", "rows", "classes")]
)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"k": 3, "score_func": chi2, "max_load": 3}, ["cat", "kitten", "dog"]),
        ({"k": 3, "score_func": chi2, "max_load": 1}, ["cat", "dog", "eel"]),
        ({"k": 3, "strategy": "rows"}, ["dog", "eel", "the"]),
        ({"k": 3, "strategy": "classes"}, ["cat", "dog", "eel"]),
    ],
)
def test_each_strategy_in_a_pipeline_with_names_and_with_sparse_input(options, kept):
    pipeline = make_pipeline(FairSelector(**options), LogisticRegression()).fit(WORDS, CLASSES)
    assert [name.replace("kitten", "cat") for name in pipeline[0].get_feature_names_out()] == [
        name.replace("kitten", "cat") for name in kept
    ]
    predicted = pipeline.predict(WORDS)
    np.testing.assert_array_equal(
        pipeline.fit(sparse.csr_array(WORDS), CLASSES).predict(sparse.csr_array(WORDS)), predicted
    )


def test_the_default_cap_lies_between_the_least_possible_and_none():
    selector = FairSelector(k=3, score_func=chi2).fit(WORDS, CLASSES)
    assert (selector.max_load_, selector.result_.status) == (2, "optimal")
