"""The steps of Li, Xu and Zhang's algorithms, one by one, for researchers.

`fairpick.solve` runs them whole. Here a relaxation gives a fractional point, and a rounding takes
any such point and a NumPy random generator. Candidates are numbered in input order, from 0.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fairpick._api.request import Request
from fairpick._base.errors import InputError, number_in, whole_number
from fairpick._model.arrays import Floats, Ints, mask_of
from fairpick._model.problem import Problem
from fairpick._model.tolerances import ROUNDING
from fairpick._rules.asking import question_of
from fairpick._solver.rounding import independent, lll, pipage, relaxations, rounding_methods
from fairpick._solver.rounding.independent import IndependentDraw
from fairpick._solver.rounding.lll import LocalLemmaDraw
from fairpick._solver.rounding.matroid import Matroid, Oracle
from fairpick._solver.runtime.budget import Budget

__all__ = [
    "IndependentDraw",
    "LocalLemmaDraw",
    "MatroidRelaxed",
    "Relaxed",
    "doubling",
    "feasibility_lp",
    "independent_rounding",
    "intuitive_lp",
    "local_lemma_rounding",
    "matroid_relaxation",
    "pipage_rounding",
    "red_blue",
    "swap_rounding",
    "tight_relaxation",
    "trim",
]


class Relaxed(NamedTuple):
    """A solved relaxation.

    Attributes
    ----------
    x
        A fraction for each candidate. They sum to k.
    load
        No agent's load under x is higher. Except for `intuitive_lp`, x also leaves out every
        candidate heavier than this, so dividing the amounts by it is the paper's normalisation.
    lower_bound
        No selection has a lower max load.
    """

    x: Floats
    load: float
    lower_bound: float


class MatroidRelaxed(NamedTuple):
    """A solved relaxation over the bases of a matroid.

    Attributes
    ----------
    x
        A fraction for each candidate: the sum of the shares of the bases that hold it.
    load
        No agent's load under x is higher, and x leaves out every candidate heavier than this.
    lower_bound
        No base has a lower max load.
    bases, shares
        A row of candidates for each base in the mix, and its share. The shares sum to 1.
    guaranteed_max_load
        `swap_rounding` stays under this with probability 1 - 1/n, where n counts agents and
        candidates, as 16 at least. It is `load` times 10 ln n / ln ln n.
    """

    x: Floats
    load: float
    lower_bound: float
    bases: Ints
    shares: Floats
    guaranteed_max_load: float


def intuitive_lp(instance: Any, k: int) -> Relaxed:
    """Solve Intu-LP. Its optimum lies between `lower_bound` and `load`."""
    point = relaxations.intuitive(_problem(instance, k), Budget())
    return Relaxed(point.x, point.load, point.value)


def feasibility_lp(instance: Any, k: int, guess: float) -> Floats | None:
    """Return a point of Feas-LP at a guess, or with weights of Feas-WLP, or None if none is found.

    Candidates heavier than the guess are cut.
    """
    problem, guess = _problem(instance, k), number_in("The guess", guess, 0)
    point = relaxations.feasible(problem, guess, _solver(problem))
    return None if point is None else point.x


def doubling(instance: Any, k: int) -> Relaxed:
    """Run the doubling algorithm. `load` is its T*, of which only half is a lower bound."""
    problem = _problem(instance, k)
    point = relaxations.doubling(problem, _solver(problem))
    return Relaxed(point.x, point.load, point.value)


def tight_relaxation(instance: Any, k: int) -> Relaxed:
    """Return the point that the rounding methods use. Without weights, `lower_bound` is T*."""
    point = relaxations.tight(_problem(instance, k), Budget())
    return Relaxed(point.x, max(point.load, point.evidence.bound), point.evidence.bound)


def pipage_rounding(x: ArrayLike, generator: np.random.Generator, *, k: int | None = None) -> Ints:
    """Return exactly k candidates, each with its probability in x, negatively correlated.

    k defaults to the sum of x. A point with a larger sum is first scaled down to k.
    """
    return pipage.round_by_pipage(*_checked(x, k), generator)


def independent_rounding(
    x: ArrayLike, generator: np.random.Generator, *, k: int | None = None, n: int | None = None
) -> IndependentDraw:
    """Return at least k candidates. `n` counts agents and candidates; default: the length of x."""
    point, k = _checked(x, k)
    n = len(point) if n is None else whole_number("n", n, 1)
    return independent.round_independently(point, k, n, generator)


def local_lemma_rounding(
    x: ArrayLike,
    generator: np.random.Generator,
    instance: Any,
    *,
    k: int | None = None,
    factor: float | None = None,
) -> LocalLemmaDraw:
    """Return at least k candidates. `factor` replaces the paper's 4 ln(2eΔ²).

    T* is the point's max load, or its heaviest candidate's if that is higher; without weights, it
    is rounded up.
    """
    point, k = _checked(x, k)
    load_matrix = _problem(instance, k).load_matrix
    if len(point) != load_matrix.num_candidates:
        raise InputError(
            f"x has {len(point):,} entries for {load_matrix.num_candidates:,} candidates."
        )
    load = max(load_matrix.max_load(point), float(load_matrix.singleton_load[point > 0].max()))
    load = max(load, load_matrix.level_from(load * (1 - 1e-9))) if load_matrix.is_uniform else load
    factor = None if factor is None else number_in("The factor", factor, 0, above=True)
    setting, kept, _ = rounding_methods.local_lemma_setting(load_matrix, k, load, factor)
    draw = lll.round_by_local_lemma(point[kept], setting, generator, Budget().check)
    return draw._replace(picks=kept[draw.picks])


def trim(picks: ArrayLike, instance: Any, k: int) -> Ints:
    """Return k of the picks, by dropping each time the one that puts most on the most loaded agent."""
    from fairpick._solver.rounding.trim import trimmed  # loads Numba

    load_matrix = _problem(instance, k).load_matrix
    numbers = _candidates(picks, "The picks", 1)
    if len(numbers) < k:
        raise InputError(f"There are {len(numbers):,} picks, fewer than k = {k}. Give a smaller k.")
    whole_number("A pick", int(numbers.max()), 0, load_matrix.num_candidates - 1)
    return np.flatnonzero(trimmed(load_matrix, mask_of(numbers, load_matrix.num_candidates), k))


def red_blue(instance: Any, k: int, limit: ArrayLike) -> Ints | None:
    """Return k candidates that keep every load within the limit, or None if there are none.

    No degree may exceed 2. A limit for each agent, on an instance without weights, is the paper's
    Red-Blue problem. One limit for all is the test of a guess in its weighted algorithm, mended.
    """
    from fairpick._solver.exact import degree2  # loads Numba

    problem = _problem(instance, k)
    load_matrix = problem.load_matrix
    if fault := degree2.misfit(problem):
        raise InputError(f"Red-Blue needs degrees of at most 2, but {fault}. Use fairpick.solve.")
    limits = _amounts(limit, "The limit") * (1 + ROUNDING)
    if limits.shape not in ((), (load_matrix.num_agents,)):
        raise InputError(
            f"Give one limit, or one for each of the {load_matrix.num_agents:,} agents."
        )
    if (load_matrix.loads(np.zeros(load_matrix.num_candidates)) > limits).any():
        return None
    blue = np.flatnonzero(degree2.most_within(load_matrix, np.full(load_matrix.num_agents, limits)))
    return blue[:k] if len(blue) >= k else None


def matroid_relaxation(
    instance: Any, is_independent: Oracle, *, max_rounds: int = 1000
) -> MatroidRelaxed:
    """Solve `tight_relaxation` where the selection must be a base of a matroid.

    Parameters
    ----------
    is_independent
        The matroid's oracle. It takes a sorted list of candidates, and returns True or False. The
        bound holds only for a matroid; answers that are seen to fit none raise `InputError`.
    max_rounds
        The most rounds of column generation for each weight that is tried. A round asks the oracle
        at most once for each candidate. If they run out, the bound and the guarantee still hold,
        and `load` may stay above `lower_bound`.
    """
    from fairpick._solver.rounding import base_polytope  # loads HiGHS

    problem, max_rounds = _problem(instance, 1), whole_number("max_rounds", max_rounds, 1)
    load_matrix = problem.load_matrix
    mix, bound = base_polytope.tight(load_matrix, Matroid(is_independent), max_rounds)
    load = max(mix.load(load_matrix), bound)
    promised = independent.alpha(rounding_methods.vertices(problem)) * load
    return MatroidRelaxed(mix.point(load_matrix.num_candidates), load, bound, *mix, promised)


def swap_rounding(
    bases: ArrayLike, shares: ArrayLike, generator: np.random.Generator, is_independent: Oracle
) -> Ints:
    """Merge a mix of a matroid's bases into one base, as Chekuri, Vondrák and Zenklusen do.

    A candidate's probability is the sum of the shares of the bases that hold it, and candidates
    are negatively correlated.
    """
    rows, parts = _candidates(bases, "The bases", 2), _amounts(shares, "A share")
    if parts.shape != (len(rows),) or abs(parts.sum() - 1) > 1e-6:
        raise InputError(f"Give a share for each of the {len(rows):,} bases. They must sum to 1.")
    matroid = Matroid(is_independent)
    for number, base in enumerate(rows):
        if not matroid.is_independent(base.tolist()):
            raise InputError(f"The oracle calls base {number} dependent. Give its matroid's bases.")
    return matroid.round_by_swaps(rows[parts > 0], parts[parts > 0], generator)


def _candidates(given: ArrayLike, name: str, dimensions: int) -> Ints:
    """Return a list of distinct candidates' numbers, or rows of them."""
    shape = "a list" if dimensions == 1 else "lists, all of one length,"
    wrong = InputError(f"{name} must be {shape} of candidates' numbers from 0, with none twice.")
    try:
        numbers = np.asarray(given)
    except ValueError:
        raise wrong from None
    if numbers.ndim != dimensions or numbers.dtype.kind not in "iu" or (numbers < 0).any():
        raise wrong
    if (np.diff(np.sort(numbers)) == 0).any():
        raise wrong
    return numbers.astype(np.int64)


def _amounts(given: ArrayLike, name: str) -> Floats:
    wrong = InputError(f"{name} must be a number of at least 0.")
    try:
        numbers = np.asarray(given, np.float64)
    except (TypeError, ValueError):
        raise wrong from None
    if not (numbers >= 0).all():
        raise wrong
    return numbers


def _problem(instance: Any, k: int) -> Problem:
    with Request("fairpick.paper", {"source": instance, "k": whole_number("k", k, 1)}) as request:
        question = question_of(request.instance, request.study)
    if question.rules:
        raise InputError("The paper's programs have no rules. Read the instance without service.")
    if question.vetoing.any():
        raise InputError("The paper's programs have no veto. Give every agent a tolerance above 0.")
    return Problem.of(question.instance, k)


def _solver(problem: Problem) -> Any:
    return functools.cache(functools.partial(relaxations.intuitive, problem, Budget()))


def _checked(x: ArrayLike, k: int | None) -> tuple[Floats, int]:
    """Return the point scaled to sum to k, and k."""
    try:
        point = np.asarray(x, np.float64)
    except (TypeError, ValueError):
        raise InputError("x must be a list of numbers from 0 to 1.") from None
    if point.ndim != 1 or not ((point >= -1e-9) & (point <= 1 + 1e-9)).all():
        raise InputError("x must be a flat list of numbers from 0 to 1.")
    total = float(point.sum())
    if k is None and abs(total - round(total)) > 1e-6 * max(total, 1):
        raise InputError(f"x sums to {total:g}, which is not whole. Give k, to scale it down to.")
    k = whole_number("k", round(total) if k is None else k, 0, len(point))
    if total < k * (1 - 1e-6):
        raise InputError(f"x sums to {total:g}, which is less than k = {k}. Give a smaller k.")
    return relaxations.summing_to(point, k), k
