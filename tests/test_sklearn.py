"""The feature selector."""

import copy
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import clone, config_context
from sklearn.datasets import load_digits, load_wine
from sklearn.feature_selection import chi2, f_classif, f_regression
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import minmax_scale, scale
from sklearn.utils.estimator_checks import parametrize_with_checks

import fairpick
from fairpick import Result
from fairpick._api.facade import Field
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
STRATEGIES = ("relevance", "rows", "classes")
each_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


def counts(rows=60, features=9):
    random = np.random.default_rng(0)
    y = random.integers(3, size=rows)
    return random.poisson(random.uniform(0.1, 1.2, (3, features))[y]), y


@pytest.mark.parametrize("score_func", [chi2, f_classif, lambda X, y: -1e-30 * X.sum(axis=0)])
def test_the_total_value_is_the_sum_of_the_kept_scores(score_func):
    selector = FairSelector(4, score_func=score_func).fit(*counts())
    total = selector.scores_[selector.get_support()].sum()
    assert selector.result_.total_value == pytest.approx(total, rel=1e-12, abs=0)
    assert selector.result_.score_bound == pytest.approx(total, rel=1e-6, abs=0)


def test_the_default_cap_does_not_force_in_features_that_are_never_present():
    X, y = counts()
    X = np.c_[X + 1, np.zeros((len(X), 4))]
    with pytest.warns(UserWarning, match="non-zero"):
        selector = FairSelector(4, score_func=chi2).fit(X, y)
    assert selector.result_.selected == sorted(np.argsort(-selector.scores_)[:4])


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@parametrize_with_checks([FairSelector(k=2, strategy=name) for name in STRATEGIES])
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


@each_strategy
@pytest.mark.parametrize("scaled", [scale, minmax_scale])
def test_measurements_draw_a_warning_at_the_callers_line(strategy, scaled):
    X, y = load_wine(return_X_y=True)
    with pytest.warns(UserWarning, match="Nearly every cell.*Binarizer") as caught:
        FairSelector(2, strategy=strategy).fit(scaled(X), y)
    assert [warning.filename for warning in caught] == [__file__]


PADDED = np.c_[WORDS[["cat", "dog"]], np.zeros((22, 3))]


@pytest.mark.parametrize(
    ("options", "X", "y", "words"),
    [
        ({"strategy": "rows"}, np.c_[WORDS, np.ones((22, 4))], None, "4 features are non-zero"),
        ({"strategy": "rows"}, np.eye(5), None, "equally common"),
        ({"strategy": "rows"}, PADDED, None, "Only 2 .* ever non-zero.*Lower k to 2"),
        ({"strategy": "rows"}, np.zeros((4, 5)), None, "No features are ever"),
        ({"strategy": "classes"}, PADDED, CLASSES, "Only 2 .* in some class"),
        ({"strategy": "classes"}, np.r_[WORDS, WORDS], [0] * 22 + [1] * 22, "No features"),
        ({"strategy": "classes"}, WORDS, ["a"] * 22, "y is the same"),
        ({"strategy": "classes"}, WORDS, [[1, 0]] * 22, "y is the same"),
        ({"score_func": chi2}, WORDS, [[1, 0]] * 22, "y is the same"),
        ({"score_func": chi2}, PADDED, CLASSES, "Only 2 .* have a score"),
        ({"score_func": lambda X, y: np.ones(5)}, WORDS, CLASSES, "the same one"),
    ],
)
def test_other_arbitrary_choices_draw_a_warning(options, X, y, words):
    with pytest.warns(UserWarning, match=words):
        assert FairSelector(3, **options).fit(X, y).get_support().sum() == 3


@each_strategy
def test_ordinary_data_and_keeping_all_are_quiet(strategy):
    pixels, digits = load_digits(return_X_y=True)
    wine = load_wine(return_X_y=True)
    cases = [(3, WORDS, CLASSES), (4, *counts()), (2, pixels[:99] > 8, digits[:99]), ("all", *wine)]
    for k, X, y in cases:
        with warnings.catch_warnings(action="error"):
            kept = FairSelector(k, strategy=strategy, score_func=chi2).fit(X, y).get_support()
        assert kept.sum() == (13 if k == "all" else k)


@pytest.mark.parametrize(
    "options", [{}, {"score_func": chi2}, {"strategy": "rows"}, {"strategy": "classes"}]
)
def test_whole_weights_are_repeated_and_dropped_rows(options):
    X, y = counts()
    weights = np.random.default_rng(1).integers(5, size=len(y))
    weighted = FairSelector(4, **options).fit(sparse.csr_matrix(X), y, sample_weight=weights)
    repeated = FairSelector(4, **options).fit(X.repeat(weights, axis=0), y.repeat(weights))
    for name in ("selected", "score", "total_load", "people_at_max_load"):
        assert getattr(weighted.result_, name) == pytest.approx(getattr(repeated.result_, name))
    if "strategy" not in options:
        np.testing.assert_allclose(weighted.scores_, repeated.scores_)


def test_weights_that_sum_to_one_rank_features_as_whole_ones_do():
    X, y = counts()
    X, weights = np.c_[X, np.full(60, 0.3), 0.7 * y], np.arange(1, 61)
    whole, shares = (FairSelector(3).fit(X, y, w).scores_ for w in (weights, weights / 1830))
    np.testing.assert_allclose(whole, shares * 1827)
    np.testing.assert_array_equal(shares[-2:], [np.nan, np.inf])


def test_loads_go_by_the_row_numbers_of_x():
    X = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1]]
    selector = FairSelector(1, strategy="rows").fit(X, sample_weight=[1, 1, 0.5, 0, 2])
    assert selector.result_.loads == {1: 1, 2: 1, 4: 1}


def test_routed_weights_reach_a_score_func_that_takes_them():
    (X, y), weights = counts(), np.arange(60) / 7
    selector = FairSelector(3, score_func=lambda X, y, sample_weight: sample_weight @ X)
    with config_context(enable_metadata_routing=True):
        selector.set_fit_request(sample_weight=True)
        model = LogisticRegression().set_fit_request(sample_weight=False)
        make_pipeline(selector, model).fit(X, y, sample_weight=weights)
    np.testing.assert_allclose(selector.scores_, weights @ X)


def test_weights_are_never_ignored():
    (X, y), selector = counts(), FairSelector(3, score_func=f_regression)
    with pytest.raises(ValueError, match="takes no sample_weight"):
        selector.fit(X, y, np.arange(60))
    with pytest.raises(ValueError, match="Negative"):
        selector.fit(X, y, np.arange(60) - 1)
    selector.fit(X, y, np.arange(60) < 40)
    np.testing.assert_allclose(selector.scores_, f_regression(X[:40], y[:40])[0])


@pytest.mark.parametrize("form", [np.array, pd.DataFrame, sparse.csr_matrix, sparse.coo_array])
def test_many_labels(form):
    X, y = counts()
    labels = np.c_[y == 0, y < 2, np.zeros(60)].astype(int)  # some rows have two, and some none
    expected = (f_classif(X, y == 0)[0] + f_classif(X, y < 2)[0]) / 2
    for weights in (None, np.ones(60)):
        np.testing.assert_allclose(FairSelector(3).fit(X, form(labels), weights).scores_, expected)
        result = FairSelector(3, strategy="classes").fit(X, form(labels), weights).result_
        kept = X[:, result.selected] > 0
        leads = [kept[has].mean(axis=0) - kept[~has].mean(axis=0) for has in (y == 0, y < 2)]
        loads = {at: 1000 * lead.clip(0).sum() for at, lead in enumerate(leads)}
        assert result.loads == pytest.approx(loads, abs=3)


def test_columns_of_y_that_are_not_labels_are_refused():
    X, y = counts()
    with pytest.raises(ValueError, match="only 0 and 1"):
        FairSelector(3).fit(X, np.c_[y, y])


@each_strategy
def test_a_pickle_keeps_the_loads_and_plain_fields(strategy):
    X, y = counts()
    selector = FairSelector(3, strategy=strategy).fit(X, y)
    explanation = selector.result_.explanation
    loaded = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(selector))))
    np.testing.assert_array_equal(loaded.transform(X), selector.transform(X))
    assert isinstance(loaded.result_, fairpick.Result)
    fields = {name for name in dir(Result) if isinstance(getattr(Result, name), Field)}
    assert {"selected", "max_load", "lower_bound", "history"} < fields
    for name in fields - {"explanation"} | {"loads", "notes"}:
        assert getattr(loaded.result_, name) == getattr(selector.result_, name)
    assert repr(loaded.result_) == repr(selector.result_)
    assert loaded.result_.status in loaded.result_._repr_html_()
    for whole in (selector, copy.copy(selector), copy.deepcopy(selector), loaded.fit(X, y)):
        assert whole.result_.to_dict()["explanation"] == explanation
    assert not hasattr(clone(selector), "result_")


@each_strategy
def test_a_pickle_holds_nothing_of_the_training_matrix(strategy):
    X, y = counts(400, 60)
    selector = FairSelector(1, strategy=strategy).fit(X, y)
    assert selector.result_.explanation
    arrays, saved = [], pickle.dumps(selector)
    rest = pickle.dumps(selector, 5, buffer_callback=arrays.append)
    assert len(saved) < 16 * 400 + 8 * 60 + 2000  # ids and loads, scores, and the plain fields
    assert len(rest) < 2000
    agents = len(selector.result_.loads)
    sizes = [agents, agents] + [60] * (strategy == "relevance")
    assert sorted(memoryview(array).shape for array in arrays) == sorted((n,) for n in sizes)


def test_what_needs_the_training_matrix_says_so_after_a_pickle(tmp_path):
    X, y = counts()
    result = pickle.loads(pickle.dumps(FairSelector(3).fit(X, y))).result_
    for use in (
        lambda: result.explanation,
        result.to_dict,
        result.picks_frame,
        result.loads_frame,
        lambda: result.save(tmp_path / "result.json"),
        lambda: result.save_loads(tmp_path / "loads.csv"),
        lambda: fairpick.check(X, result),
        lambda: fairpick.solve(X, 3, start=result),
    ):
        with pytest.raises(fairpick.InputError, match="fit it again"):
            use()
    assert not list(tmp_path.iterdir())
