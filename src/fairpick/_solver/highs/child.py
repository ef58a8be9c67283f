"""HiGHS in a process of its own. Run as a script, so that it loads nothing but HiGHS and NumPy.

It reads a pickled model from standard input, and writes pickled messages to standard output. After
each `tick` it waits for a byte that tells it to go on. It exits when standard input closes, which
is also what happens when its parent dies.
"""

import os
import pickle
import signal
import threading
import time
from typing import Any, BinaryIO

import highspy
import numpy as np

from fairpick._solver.runtime.pipes import take_input, take_output

_TICK_SECONDS = 0.02
_TICK_CALLS = 4


class _Parent:
    def __init__(self, orders: int, output: BinaryIO, timed: bool) -> None:
        self._orders, self._output, self._timed = orders, output, timed
        self._leave = threading.Semaphore(0)
        self._calls, self._last = 0, time.perf_counter()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        while os.read(self._orders, 1):
            self._leave.release()
        os._exit(0)

    def send(self, **message: Any) -> None:
        pickle.dump(message, self._output)
        self._output.flush()

    def tick(self, **message: Any) -> None:
        """Report and wait, now and then. Untimed runs count calls, so that they repeat."""
        self._calls += 1
        late = time.perf_counter() - self._last > _TICK_SECONDS
        if late if self._timed else self._calls % _TICK_CALLS == 0:
            self.send(tick=True, **message)
            self._leave.acquire()
            self._last = time.perf_counter()


def _solve(model: dict[str, Any], parent: _Parent) -> None:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **model["options"]}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    columns, rows = len(model["cost"]), len(model["row_upper"])
    sizes = columns, rows, len(model["value"]), 2, 1, 0.0  # row-wise, minimise, no offset
    limits = [model[name] for name in ("cost", "lower", "upper", "row_lower", "row_upper")]
    entries = [model[name] for name in ("start", "index", "value", "integer")]
    if highs.passModel(*sizes, *limits, *entries) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses the model")
    highs.cbMipImprovingSolution += lambda e: parent.send(x=np.array(e.data_out.mip_solution))
    highs.cbMipInterrupt += lambda e: parent.tick(bound=e.data_out.mip_dual_bound)
    if model["guess"] is not None:
        highs.setSolution(columns, np.arange(columns, dtype=np.int32), model["guess"])
    highs.run()
    info, solution = highs.getInfo(), highs.getSolution()
    parent.send(
        status=highs.getModelStatus().name,
        bound=info.mip_dual_bound,
        x=np.array(solution.col_value) if solution.value_valid else None,
        duals=np.array(solution.row_dual) if solution.dual_valid else None,
    )


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    orders, messages = take_input(), take_output()
    with os.fdopen(orders, "rb", closefd=False) as file:
        request = pickle.load(file)
    _solve(request, _Parent(orders, messages, request["timed"]))
    os._exit(0)
