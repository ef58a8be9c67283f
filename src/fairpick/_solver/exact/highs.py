"""Branch and bound by HiGHS, as workers. Its bounds are taken on trust.

Its points are rounded into the domain, and the incumbent holds them against the constraints.

If HiGHS fails, a note says so, and that costs only its help.
"""

import contextlib
import math
from collections.abc import Callable, Generator

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import SolverError
from fairpick._model.certificate import Evidence
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.tolerances import HIGHS_DOUBT, is_proved
from fairpick._solver.highs.child_process import messages
from fairpick._solver.highs.formulations import MOST_STEPS, SCALE, TINY, constraint_scales, min_max
from fairpick._solver.highs.model import Model
from fairpick._solver.runtime.incumbent import Finding, Note, Solution, solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task, Worker, run_workers

# HiGHS does not tick inside these heuristics, so no budget of work can end them.
NO_SUB_MIPS = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
# Beside our own search, HiGHS's heuristics only take time from its bound.
_PROOF_ONLY = NO_SUB_MIPS | {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
}


@accepting(LINEAR_FEATURES)
def solve(problem: Problem, run: Run) -> None:
    """Find the least max load with HiGHS alone."""
    steps = branch_and_bound(lambda: problem, run, heuristics=True)
    run_workers([[Worker(steps)]], run, parameters.HIGHS_WORK)


def branch_and_bound(current: Callable[[], Problem], run: Run, heuristics: bool) -> Task:
    """Look for max loads under the incumbent's until none is left. `current` gives the problem."""
    upper = math.inf
    try:
        # A selection far under the cutoff leaves the model badly scaled for the proof: go again.
        while True:
            upper = cutoff = min(upper, run.incumbent.cutoff)
            options = {} if heuristics or run.incumbent.is_absent else _PROOF_ONLY
            upper, lower = yield from _attempt(current(), cutoff, run, options)
            if is_proved(upper, lower) or upper >= cutoff:
                return
    except SolverError as error:
        yield _failure(error)


@accepting(LINEAR_FEATURES)
def minimise(
    problem: Problem, model: Model, run: Run, on_bound: Callable[[float], Finding] | None = None
) -> Generator[float | Finding, None, float]:
    """Solve a model of the problem that has a solution, and return the last lower bound on its cost.

    It yields each selection that HiGHS finds, and what `on_bound` makes of each higher bound.
    """
    sizes = np.abs(model.cost)
    steps = (step for step in 0.5 ** np.arange(11) if not (model.cost % step).any())
    unit, best = float(next(steps, 0)), -math.inf
    if not (integral := bool(unit) and sizes.max(initial=0) <= 1e6 * unit):
        unit = float(sizes.max()) / 1e4
    yield parameters.HIGHS_START_WORK
    try:
        with contextlib.closing(
            messages(model._replace(cost=model.cost / unit), run.budget)
        ) as news:
            for message in news:
                if message.status not in (None, "kOptimal"):
                    raise SolverError(f"HiGHS stopped with the status {message.status[1:]}.")
                if message.x is not None:
                    yield Solution(
                        problem.lift(problem.domain.cheapest(0.5 - message.x[: problem.size]))
                    )
                sure = message.bound - (1e-3 if integral else 1e-5 + 1e-8 * abs(message.bound))
                if math.isfinite(message.bound) and sure * unit > best:
                    best = unit * (math.ceil(sure) if integral else sure)
                    if on_bound:
                        yield on_bound(best)
                yield message.tick * _tick_work(problem, model)
    except SolverError as error:
        yield _failure(error)
    return best


def _failure(error: SolverError) -> Note:
    return Note(f"{error} The result stands without its help.")


def _tick_work(problem: Problem, model: Model) -> float:
    """Estimate the work that HiGHS does between two ticks. Variables for agents make it dearer."""
    return (3e6 + 1e3 * float(model.rows.nnz)) * (1 + (len(model.cost) - problem.size) / 700)


def _attempt(
    problem: Problem, cutoff: float, run: Run, options: dict[str, float]
) -> Generator[float | Solution | Evidence, None, tuple[float, float]]:
    """Look for a max load under `cutoff`. Returns the best load and bound known at the end."""
    model, unit = _model(problem, run.incumbent.dual_bound, cutoff)
    model.options.update(options)
    upper, lower, spent = cutoff, 0.0, 0.0
    yield parameters.HIGHS_START_WORK
    with contextlib.closing(messages(model, run.budget)) as news:
        for message in news:
            if message.x is not None:
                chosen = problem.domain.cheapest(0.5 - message.x[:-1])
                solution = solution_of(problem, chosen)
                if solution.load < upper and problem.constraints.allows(chosen):
                    upper = solution.load
                    yield solution
            if message.status not in (None, "kOptimal", "kInfeasible"):
                raise SolverError(f"HiGHS stopped with the status {message.status[1:]}.")
            # Infeasible means that nothing lies under the cutoff.
            proved = math.inf if message.status == "kInfeasible" else message.bound
            if (bound := _bound(problem, model, unit, proved, cutoff)) > lower:
                lower = bound
                yield Evidence("highs", problem.lift_bound(min(bound, upper)))
            work = message.tick * _tick_work(problem, model)
            spent += work
            yield work
            is_overtaken = run.incumbent.primal_bound < upper * (1 - HIGHS_DOUBT)
            if is_overtaken and spent < parameters.HIGHS_RESTART_WORK:
                return run.incumbent.primal_bound, lower
    return upper, lower


def _model(problem: Problem, lower: float, cutoff: float) -> tuple[Model, float]:
    """Return the model, and the load that 1 stands for in its objective."""
    load_matrix = problem.load_matrix
    on_grid = (
        load_matrix.step
        and (load_matrix.tolerance == 1).all()
        and not (load_matrix.base % load_matrix.step).any()
    )
    step = load_matrix.step if on_grid else None
    integral = step is not None and cutoff / step <= MOST_STEPS
    unit = step if step and integral else cutoff / SCALE
    model = min_max(problem, unit)
    on_agents = model.rows.data[: model.rows.indptr[load_matrix.num_agents]]
    room = model.row_upper[: load_matrix.num_agents]
    on_agents[abs(on_agents) < TINY] = 0  # leaving amounts out only relaxes the model
    model.integer[-1], model.upper[:-1] = integral, load_matrix.singleton_load < cutoff
    if integral:
        on_agents[:], room[:] = np.rint(on_agents), np.rint(room)
        model.upper[-1] = math.ceil(cutoff / unit - 1e-6) - 1
        model.lower[-1] = min(math.floor(lower / unit + 1e-6), model.upper[-1])
        model.options.update(mip_rel_gap=0.0, mip_abs_gap=0.5)
    else:
        below = load_matrix.loads_of(load_matrix.room_below(cutoff)).max(initial=0)
        model.upper[-1] = min(below / cutoff + HIGHS_DOUBT, 1 - 2 * HIGHS_DOUBT) * SCALE
        model.options.update(
            mip_rel_gap=HIGHS_DOUBT, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-8
        )
    if (constraint_scales(problem.constraints) != 1).any():
        model.options.update(mip_feasibility_tolerance=1e-8)
    model.rows.eliminate_zeros()
    return model, unit


def _bound(problem: Problem, model: Model, unit: float, proved: float, cutoff: float) -> float:
    """Turn HiGHS's bound on the objective into one on the max load."""
    if not proved > 0:
        return 0
    if proved == math.inf and problem.load_matrix.full_loads.max(initial=0) < 0.9 * cutoff:
        return cutoff  # no load comes near the cutoff, so it is the constraints that allow nothing
    integral, top = model.integer[-1], model.upper[-1]
    if integral:
        return float(math.ceil(min(proved, top + 1) - 0.01) * unit)
    bound = (min(proved, top) - (HIGHS_DOUBT * SCALE if proved < top else 0)) * unit
    return min(problem.load_matrix.level_from(bound), cutoff)
