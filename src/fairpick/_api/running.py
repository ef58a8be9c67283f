"""From keywords to a run."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeAlias, TypeVar

from fairpick._base.errors import InputError, listing, number_in, suggestion, whole_number
from fairpick._base.subprocesses import usable_cores
from fairpick._input.options import flag
from fairpick._model.arrays import Mask
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._output.text import progress_line
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent
from fairpick._solver.runtime.run import Progress, Run
from fairpick._solver.stages.methods import METHODS

OnProgress: TypeAlias = Callable[[Progress], object] | bool | None
_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")

_MOST_THREADS = 256


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The keywords that say how to solve, as the user gave them. `run_of` validates them."""

    method: str = "auto"
    tie_break: bool = True
    polish: bool = False
    lll_factor: float | None = None
    time_limit: float | None = None
    gap: float | str | None = None
    seed: int = 0
    threads: int | None = None
    progress: OnProgress = None


def showing_progress(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Make `progress=True` stand for the progress display, which ends with the call."""

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        if keywords.get("progress") is not True:
            return function(*arguments, **keywords)
        with progress_line.display() as keywords["progress"]:
            return function(*arguments, **keywords)

    return call


def run_of(question: Question, how: RunOptions, start: Mask | None = None) -> Run:
    """Return a run whose budget starts now, or raise `InputError`."""
    _check_method(question, how, start)
    objective = question.objective
    has_ties = objective.has_ties
    if not how.tie_break and (not has_ties or objective.ranks_every_level):
        raise InputError(
            f"--no-tie-break would have no effect on the objective {objective.name}. Leave it out."
        )
    if how.progress and not callable(how.progress):
        raise InputError(f"progress takes True, False or a function, not {how.progress!r}.")
    threads = min(usable_cores(), _MOST_THREADS) if how.threads is None else how.threads
    budget = Budget(_positive("The time limit", how.time_limit))
    return Run(
        method=how.method,
        seed=whole_number("The seed", how.seed, 0),
        threads=whole_number("The number of threads", threads, 1, _MOST_THREADS),
        budget=budget,
        incumbent=Incumbent(question, budget, share_of("--gap", how.gap)),
        tie_break=bool(how.tie_break) and has_ties and METHODS[how.method].is_general,
        polish=bool(how.polish),
        lll_factor=_positive("--lll-factor", how.lll_factor),
        progress=how.progress if callable(how.progress) else None,
        start=start,
    )


def _check_method(question: Question, how: RunOptions, start: Mask | None) -> None:
    name, objective = how.method, question.objective
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(
            f"There is no method {name!r}; choose from {listing(METHODS)}.{suggestion(name, METHODS)}"
        )
    method = METHODS[name]
    is_served = method.is_general and (objective.is_linear or not method.needs_linear)
    if not is_served and type(objective) is not MinMax:
        raise InputError(
            f"The method {name} cannot honour the objective {objective.name}. Use auto."
        )
    given = {
        "lll_factor": how.lll_factor is not None,
        "start": start is not None,
        "polish": how.polish,
    }
    for option in (each for each in given if given[each] and each not in method.options):
        others = [other for other, row in METHODS.items() if option in row.options]
        raise InputError(
            f"The method {name} cannot honour {flag(option)}. These can: {listing(others)}."
        )


def share_of(name: str, share: Any, example: str = "0.01 or 1%") -> float:
    """Return a share that is given as 0.01 or as "1%". None is 0."""
    if isinstance(share, str):
        with contextlib.suppress(ValueError):
            share = float(share.strip().replace("%", "e-2"))
    return 0 if share is None else number_in(f"{name}, a share such as {example},", share, 0, 1)


def _positive(name: str, value: Any) -> float | None:
    return None if value is None else number_in(name, value, 0, above=True)
