"""The general solvers, each on the plain model: minimise T with Ax <= T and sum(x) = k.

Each function builds its model, calls `log.start()`, and solves with default settings.
"""

import numpy as np
from scipy import sparse


def highs(matrix, task, log) -> None:
    import highspy

    n, m = matrix.shape
    rows = sparse.block_array([[matrix, -np.ones((n, 1))], [np.ones((1, m)), None]], format="csr")
    solver = highspy.Highs()
    solver.silent()
    solver.addVars(m + 1, np.zeros(m + 1), np.r_[np.ones(m), np.inf])
    solver.changeColCost(m, 1)
    solver.changeColsIntegrality(m, np.arange(m), np.ones(m, np.uint8))
    lower, upper = np.r_[np.full(n, -np.inf), task.k], np.r_[np.zeros(n), task.k]
    solver.addRows(n + 1, lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    solver.setOptionValue("time_limit", float(task.seconds))
    solver.cbMipImprovingSolution += lambda event: log.point(event.data_out.mip_solution[:m])
    solver.cbMipInterrupt += lambda event: log.bound(event.data_out.mip_dual_bound)
    log.start()
    solver.run()
    log.bound(solver.getInfo().mip_dual_bound)


def scip(matrix, task, log) -> None:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="B") for _ in range(matrix.shape[1])]
    worst = model.addVar(obj=1)
    for candidates, amounts in _rows(matrix):
        load = pyscipopt.quicksum(a * x[v] for v, a in zip(candidates, amounts, strict=True))
        model.addCons(load <= worst)
    model.addCons(pyscipopt.quicksum(x) == task.k)
    model.setParam("limits/time", task.seconds)

    def found(model, _event) -> None:
        best = model.getBestSol()
        log.point([best[variable] for variable in x])

    def bounded(model, _event) -> None:
        # Stopped inside its first LP, SCIP reports its own selection's load as the bound.
        if model.getDualbound() < model.getPrimalbound() or model.getStatus() == "optimal":
            log.bound(model.getDualbound())

    events = pyscipopt.SCIP_EVENTTYPE
    model.attachEventHandlerCallback(found, [events.BESTSOLFOUND])
    model.attachEventHandlerCallback(bounded, [events.DUALBOUNDIMPROVED])
    log.start()
    model.optimize()
    if model.getNSols():
        found(model, None)
    bounded(model, None)


def cp_sat(matrix, task, log) -> None:
    from ortools.sat.python import cp_model

    if np.any(matrix.data % 1):
        raise SystemExit("CP-SAT takes whole amounts only.")
    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in range(matrix.shape[1])]
    worst = model.new_int_var(0, int(matrix.sum(axis=1).max()), "")
    for candidates, amounts in _rows(matrix.astype(np.int64)):
        model.add(cp_model.LinearExpr.weighted_sum([x[v] for v in candidates], amounts) <= worst)
    model.add(sum(x) == task.k)
    model.minimize(worst)

    class Found(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            log.point(list(self.response_proto.solution)[: len(x)])

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = task.seconds
    solver.parameters.num_workers = 8  # fewer leave out parts of its portfolio
    solver.best_bound_callback = log.bound
    log.start()
    if solver.solve(model, Found()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        log.bound(solver.best_objective_bound)


def _rows(matrix):
    for start, end in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True):
        if end > start:
            yield matrix.indices[start:end].tolist(), matrix.data[start:end].tolist()


RIVALS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}
