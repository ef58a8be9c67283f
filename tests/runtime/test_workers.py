"""Workers side by side."""

import gc
import threading
import weakref

from fairpick._solver.runtime.thread_pool import side_by_side
from fairpick._solver.runtime.workers import Pause, Worker, run_workers
from tests.bank import initialised, problem_of


def test_a_worker_left_waiting_alone_does_not_hold_up_the_run():
    def waiting():
        for _ in range(10_000):
            yield Pause(1e6)
        raise AssertionError("the epoch never ended")

    def finishing():
        yield 1.0

    run = initialised(problem_of([[1, 2, 2]], 1))
    run_workers([[Worker(waiting()), Worker(finishing())]], run, 1e8)
    assert run.budget.stopped_by == "work"


def test_what_a_run_held_is_freed_without_the_collector():
    """Each round on a cluster has a working set of its own, and the old ones must not pile up."""

    def working():
        while True:
            yield 1e7

    run = initialised(problem_of([[1, 2, 2]], 1))
    burdens = weakref.ref(run.question.instance.load_matrix)
    gc.disable()
    try:
        run_workers([[Worker(working())], [Worker(working())]], run, 1e8)
        del run
        assert burdens() is None
    finally:
        gc.enable()


def test_a_thread_keeps_its_helpers_and_they_end_with_it():
    seen = {0: set(), 1: set(), 2: set()}

    def stages():
        for count in (2, 3, 3):
            side_by_side(lambda number: seen[number].add(threading.current_thread()), count)

    caller = threading.Thread(target=stages)
    caller.start()
    caller.join()
    (first,), (second,), (third,) = seen.values()
    assert first is caller
    assert len({first, second, third}) == 3
    for helper in (second, third):
        helper.join(30)
        assert not helper.is_alive()
