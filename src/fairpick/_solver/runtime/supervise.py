"""Runs a method on a thread of its own, and keeps the deadline whatever the method is doing."""

import atexit
import contextlib
import math
import threading
import time
from collections.abc import Callable

from fairpick._base.compile_time import compile_clock
from fairpick._solver.runtime.budget import Budget, Stopped
from fairpick._solver.runtime.incumbent import Findings
from fairpick._solver.runtime.run import Progress, Run

_POLL_SECONDS = 0.02
_PROGRESS_SECONDS = 0.1
# A method that is deep in one long call is not waited for past this. It ends at its next check.
_GRACE_SECONDS = 0.2

_at_work: dict[threading.Thread, Budget] = {}


def supervise(initialise: Callable[[], None], method: Callable[[], None], run: Run) -> None:
    """Return when the method has, or soon after the budget is over. Ctrl-C ends the budget.

    The deadline waits for `initialise`, which gives the first findings. Ctrl-C before then is raised.
    """
    budget = run.budget
    errors: list[BaseException] = []
    initialised, done = threading.Event(), threading.Event()

    def work() -> None:
        _at_work[thread] = budget
        try:
            initialise()
            initialised.set()
            method()
        except Stopped:
            pass
        except BaseException as error:
            errors.append(error)
        finally:
            del _at_work[thread]
            done.set()

    thread = threading.Thread(target=work, name="fairpick", daemon=True)
    try:
        thread.start()
        show = progress_shower(run)
        while not done.wait(_POLL_SECONDS) and not (initialised.is_set() and budget.over()):
            show()
        show()  # however short the run, its caller may want to stop a series of them
    except KeyboardInterrupt:
        budget.stop("interrupt")
    finally:
        if not budget.over():
            budget.stop("finished")
        done.wait(min(_GRACE_SECONDS, (budget.time_limit or math.inf) / 5))
        has_answer = initialised.is_set()
        run.incumbent.close()
    if errors:
        raise errors[0]
    if not has_answer:
        raise KeyboardInterrupt


def run_inline(initialise: Callable[[], None], method: Callable[[], None], run: Run) -> None:
    """As `supervise`, on the calling thread, for a method that takes only milliseconds.

    The method ends at its next check of the budget, and progress is shown once, at the end.
    """
    budget, has_answer = run.budget, False
    try:
        with contextlib.suppress(Stopped):
            initialise()
            has_answer = True
            method()
        progress_shower(run)()
    except KeyboardInterrupt:
        budget.stop("interrupt")
    finally:
        if not budget.over():
            budget.stop("finished")
        run.incumbent.close()
    if not has_answer:
        raise KeyboardInterrupt


@atexit.register
def _end_all() -> None:
    """Wait for methods that outlasted their runs. Python aborts if it ends around compiled code."""
    for thread, budget in _at_work.copy().items():
        budget.stop("interrupt")
        thread.join()


def progress_shower(run: Run) -> Callable[[], None]:
    """Return a function that calls the run's callback, unless it has just done so."""
    shown = -math.inf

    def show() -> None:
        nonlocal shown
        if run.progress and time.monotonic() - shown >= _PROGRESS_SECONDS:
            shown = time.monotonic()
            run.progress(progress_of(run.incumbent.findings, run.budget))

    return show


def progress_of(found: Findings, budget: Budget) -> Progress:
    scores = () if math.isnan(found.score) else (found.score, found.score_bound)
    loads = found.primal_bound, found.dual_bound
    return Progress(budget.elapsed(), *loads, compile_clock.is_compiling, *scores)
