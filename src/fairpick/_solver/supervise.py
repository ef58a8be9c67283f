"""Runs a method on a thread of its own, and keeps the deadline whatever the method is doing."""

import math
import threading
import time
from collections.abc import Callable

from fairpick._model.budget import Stopped, compile_clock
from fairpick._model.run import Progress, Run

_POLL_SECONDS = 0.02
_PROGRESS_SECONDS = 0.1
# A method that is deep in one long call is not waited for past this. It ends at its next check.
_GRACE_SECONDS = 0.2


def supervise(method: Callable[[], None], run: Run) -> None:
    """Return when the method has, or soon after the budget is over. Ctrl-C ends the budget."""
    budget, tracker = run.budget, run.tracker
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            method()
        except Stopped:
            pass
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=work, name="fairpick", daemon=True).start()
        shown = 0.0
        while not done.wait(_POLL_SECONDS) and not budget.over():
            if run.progress and time.monotonic() - shown >= _PROGRESS_SECONDS:
                shown = time.monotonic()
                scores = () if math.isnan(tracker.score) else (tracker.score, tracker.score_bound)
                run.progress(
                    Progress(
                        budget.elapsed(),
                        tracker.upper,
                        tracker.lower,
                        compile_clock.running,
                        *scores,
                    )
                )
    except KeyboardInterrupt:
        budget.stop("interrupt")
    finally:
        if not budget.over():
            budget.stop("finished")
        done.wait(_GRACE_SECONDS)
        tracker.close()
    if errors:
        raise errors[0]
