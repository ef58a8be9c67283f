"""A plugin that has the test workers compile each kernel once between them, not once each."""

import functools

import locket
import pytest
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from fairpick._base.compile_time import compile_clock


@pytest.fixture(scope="session", autouse=True)
def compile_in_turn(tmp_path_factory, worker_id):
    """A worker waits while another compiles the same kernel, then finds it in the cache."""
    own = tmp_path_factory.getbasetemp()
    shared = own if worker_id == "master" else own.parent
    compile_now = CPUDispatcher.compile

    @functools.wraps(compile_now)
    def in_turn(dispatcher, signature):
        if dispatcher.stats.cache_path is None:
            return compile_now(dispatcher, signature)
        with global_compiler_lock:
            lock = locket.lock_file(shared / f"{dispatcher.py_func.__qualname__}.lock")
            compile_clock.enter()  # no time limit is charged for compiling, whoever does it
            try:
                lock.acquire()
            finally:
                compile_clock.leave()
            try:
                return compile_now(dispatcher, signature)
            finally:
                lock.release()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CPUDispatcher, "compile", in_turn)
        yield
