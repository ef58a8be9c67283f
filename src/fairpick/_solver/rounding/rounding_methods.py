"""The roundings as methods: relax, round, trim to k, and state what is guaranteed.

Each guarantee is a multiple of the load of the point that was rounded, so it holds however roughly
the relaxation was solved.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import SolverError
from fairpick._model.arrays import Floats, Ints, mask_of, per_entry
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._solver.presolve.harmless import fix_harmless
from fairpick._solver.rounding import lll, relaxations
from fairpick._solver.rounding.independent import alpha, guaranteed_multiple, round_independently
from fairpick._solver.rounding.pipage import round_by_pipage
from fairpick._solver.runtime.incumbent import Note, Rounding, solution_of
from fairpick._solver.runtime.run import Run


class _Rounded(NamedTuple):
    picks: Ints
    promised: float  # the max load is under this
    probability: float
    happened: dict[str, Any]


@accepting(Feature.NONE)
def independent(problem: Problem, run: Run) -> None:
    """Report the selection of independent rounding, trimmed to k."""
    _relax_and_round(problem, run, _independent)


@accepting(Feature.QUOTAS)
def pipage(problem: Problem, run: Run) -> None:
    """Report the selection of pipage rounding."""
    _relax_and_round(problem, run, _pipage)


@accepting(Feature.NONE)
def local_lemma(problem: Problem, run: Run) -> None:
    """Report the selection of the local lemma's rounding, trimmed to k."""
    _relax_and_round(problem, run, _local_lemma)


def _independent(problem: Problem, x: Floats, load: float, run: Run) -> _Rounded:
    n = vertices(problem)
    picks, draws = round_independently(x, problem.k, n, run.generator())
    return _Rounded(picks, guaranteed_multiple(n) * load, 1 - 1 / n, {"draws": draws})


def _pipage(problem: Problem, x: Floats, load: float, run: Run) -> _Rounded:
    n = vertices(problem)
    return _Rounded(
        round_by_pipage(x, problem.k, run.generator(), problem.domain.quotas),
        alpha(n) * load,
        1 - 1 / n,
        {},
    )


def _local_lemma(problem: Problem, x: Floats, load: float, run: Run) -> _Rounded:
    setting, kept, unit = local_lemma_setting(problem.load_matrix, problem.k, load, run.lll_factor)
    draw = lll.round_by_local_lemma(x[kept], setting, run.generator(), run.budget.check)
    happened = draw._asdict() | {"lll_factor": setting.factor, "max_degree": setting.degree}
    del happened["picks"]
    # A base is borne on top of what the rounding adds.
    promised = 3 * setting.factor * (setting.load + 1) * unit + problem.load_matrix.max_load(0 * x)
    return _Rounded(kept[draw.picks], promised + unit * (draw.phase == 3), 1, happened)


def local_lemma_setting(
    load_matrix: LoadMatrix, k: int, load: float, factor: float | None
) -> tuple[lll.Setting, Ints, float]:
    """Cut the candidates heavier than `load`, and normalise.

    Returns the setting, the candidates that it keeps, and the load that 1 stands for in it.
    """
    kept = np.flatnonzero(load_matrix.singleton_load <= load)
    cut = (
        load_matrix
        if len(kept) == load_matrix.num_candidates
        else load_matrix.with_candidates(kept)
    )
    unit = (float(cut.singleton_load.max()) if cut.is_uniform and cut.is_plain else load) or 1
    amounts = cut.amounts
    if unit != 1 or not cut.is_plain:
        amounts = amounts.copy()
        amounts.data /= per_entry(unit * cut.tolerance, amounts)
    degree = int(max(cut.agent_degrees.max(initial=1), cut.candidate_degrees.max()))
    setting = lll.Setting(amounts, k, degree, load / unit, factor or lll.papers_factor(degree))
    return setting, kept, unit


def vertices(problem: Problem) -> int:
    """Return the n of the guarantees."""
    return max(problem.instance.num_agents + problem.instance.num_candidates, 16)


def _relax_and_round(
    problem: Problem, run: Run, rounding: Callable[[Problem, Floats, float, Run], _Rounded]
) -> None:
    incumbent, problem = run.incumbent, fix_harmless(problem)
    load_matrix = problem.load_matrix
    point = relaxations.tight(problem, run.budget.share(parameters.RELAXING_SHARE))
    incumbent.report(point.evidence)
    load = max(point.load, point.evidence.bound)
    if problem.k and load_matrix.num_pairs:
        rounded = rounding(problem, point.x, load, run)
    else:  # nothing that is left to pick burdens anyone
        rounded = _Rounded(np.flatnonzero(point.x > 0.5), load, 1, {})
    chosen = mask_of(rounded.picks, load_matrix.num_candidates)
    untrimmed = load_matrix.max_load(chosen)
    if rounded.probability == 1 and untrimmed > rounded.promised * (1 + 1e-9):
        raise SolverError(f"The rounding broke its guarantee: {untrimmed} > {rounded.promised}.")
    if len(rounded.picks) > problem.k:
        from fairpick._solver.rounding.trim import trimmed  # loads Numba

        chosen = trimmed(load_matrix, chosen, problem.k)
    solution = solution_of(problem, chosen)
    details = {
        "guaranteed_factor": rounded.promised / incumbent.dual_bound if incumbent.dual_bound else 1,
        "guaranteed_max_load": rounded.promised,
        "probability": rounded.probability,
        "fractional_load": load,
        "relaxation_solver": point.solver,
        "size_before_trimming": len(rounded.picks) + len(problem.taken),
        "max_load_before_trimming": untrimmed,
        "rounded_max_load": solution.load,
    }
    incumbent.report(Rounding(solution, details | rounded.happened))
    if not _is_in_the_paper(load_matrix, weighted_too=rounding is not _independent):
        incumbent.report(
            Note(
                f"The paper does not define {run.method} rounding for such amounts. This is an "
                "extension: it rounds the cut and normalised input, and the same argument holds."
            )
        )


def _is_in_the_paper(load_matrix: LoadMatrix, weighted_too: bool) -> bool:
    if not load_matrix.is_plain or load_matrix.is_uniform:
        return load_matrix.is_plain
    heaviest = load_matrix.singleton_load[load_matrix.amounts.indices]
    return weighted_too and math.isclose(
        heaviest.sum(), load_matrix.amounts.data.sum(), rel_tol=1e-14
    )
