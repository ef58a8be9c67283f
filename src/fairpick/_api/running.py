"""From a study's run options to a `Run`."""

from collections.abc import Callable
from typing import Any

from fairpick._analysis.user_terms import is_score_a_level
from fairpick._api.plans import selection_of
from fairpick._base import parameters
from fairpick._base.errors import InputError, listing
from fairpick._base.messages import flag
from fairpick._base.subprocesses import usable_cores
from fairpick._model.burdens import levels_of
from fairpick._model.measures import Extreme
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent
from fairpick._solver.runtime.run import Progress, Run
from fairpick._solver.stages.methods import METHODS
from fairpick._study.run import MOST_THREADS
from fairpick._study.study import Study


def run_of(question: Question, study: Study, progress: Any, may_break_ties: bool = True) -> Run:
    """Return a run whose budget starts now, or raise `InputError`. The study's `start` lists ids."""
    _check_method(question, study)
    objective = question.objective
    has_ties = objective.has_ties or isinstance(getattr(objective, "measure", None), Extreme)
    if not study.tie_break and (not has_ties or objective.ranks_every_level):
        raise InputError(
            f"--no-tie-break would have no effect on the objective {objective.name}. Leave it out.",
            option="tie_break",
        )
    if progress and not callable(progress):
        raise InputError(f"progress takes True, False or a function, not {progress!r}.")
    budget = Budget(study.time_limit)
    if study.time_limit is None:
        work = parameters.HIGHS_WORK if study.method == "mip" else parameters.COMMAND_WORK
        pairs = question.instance.load_matrix.num_pairs
        budget.work_limit = budget.effort * (work + parameters.COMMAND_WORK_A_PAIR * pairs)
    breaks_ties = (
        study.tie_break and may_break_ties and has_ties and METHODS[study.method].is_general
    )
    has_second_goal = question.then is not None and question.study.then is not None
    return Run(
        method=study.method,
        seed=study.seed,
        threads=study.threads or min(usable_cores(), MOST_THREADS),
        budget=budget,
        incumbent=Incumbent(question, budget, study.gap or 0),
        tie_break=breaks_ties or has_second_goal,
        polish=study.polish,
        lll_factor=study.lll_factor,
        progress=_in_user_terms(progress, question) if progress else None,
        start=None if study.start is None else selection_of(study.start, question.instance),
    )


def _in_user_terms(show: Callable[[Progress], object], question: Question) -> Any:
    """Return the callback for a run, which gives `show` sound as levels. Silence is minus infinity."""
    main, is_level = question.instance.main_burden, is_score_a_level(question)

    def converted(now: Progress) -> object:
        loads = {
            name: float(main.shown(getattr(now, name))) for name in ("max_load", "lower_bound")
        }
        if is_level and now.score is not None and now.score_bound is not None:
            scores = levels_of([now.score, max(now.score_bound, 0)]).tolist()
            now = now._replace(score=scores[0], score_bound=scores[1])
        return show(now._replace(max_load=loads["max_load"], lower_bound=loads["lower_bound"]))

    return converted if main.decibels or is_level else show


def _check_method(question: Question, study: Study) -> None:
    name, objective, method = study.method, question.objective, METHODS[study.method]
    is_served = method.is_general and (objective.is_linear or not method.needs_linear)
    if question.study.then is not None and not method.is_general:
        raise InputError(f"The method {name} cannot honour --then. Use auto.", option="method")
    if not is_served and type(objective) is not MinMax:
        raise InputError(
            f"The method {name} cannot honour the objective {objective.name}. Use auto.",
            option="method",
        )
    for option in ("lll_factor", "start", "polish"):
        if getattr(study, option) not in (None, False) and option not in method.options:
            others = [other for other, row in METHODS.items() if option in row.options]
            raise InputError(
                f"The method {name} cannot honour {flag(option)}. These can: {listing(others)}."
            )
