"""A question as an MPS or LP file for another solver, written by HiGHS."""

from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from fairpick._formats.writers.files import check_output, csv_text, replacing, write
from fairpick._highs.model import Model, count_rows
from fairpick._model.arrays import mask_of
from fairpick._model.errors import InputError
from fairpick._model.problem import Problem
from fairpick._model.question import Question

SUFFIXES = (".mps", ".lp")
_LEAST, _MOST = 1e-12, 1e15  # the entries that HiGHS keeps in a model


def names_path(path: Path) -> Path:
    return path.with_name(path.name + ".names.csv")


def save_model(question: Question, path: Path) -> None:
    """Write the model, with safe names only, and beside it the table from those names back to ids."""
    instance = question.instance
    if question.objective not in ("minmax", "value", "capacity", "maximin"):
        raise InputError(
            f"The objective {question.objective} is not one linear model. Export minmax, value or "
            "maximin."
        )
    check_output(path, SUFFIXES, instance._origin.files)
    check_output(names_path(path), [".csv"], instance._origin.files)
    agents = np.flatnonzero(question.counted | question.vetoing)
    groups = [] if question.quotas is None else [*instance._group_names, ""]
    columns = [(f"x{at}", "candidate", str(one)) for at, one in enumerate(instance.candidates)]
    rows = [(f"a{at}", "agent", str(instance.agents[at])) for at in agents.tolist()]
    rows += [("count", "number selected", "")] + [
        (f"g{at}", "group", name) for at, name in enumerate(groups)
    ]
    model = _model(question, agents)
    sizes = np.abs(model.rows.tocsr().data)
    if not ((sizes == 0) | ((sizes > _LEAST) & (sizes < _MOST))).all():
        raise InputError(
            f"Solvers drop or refuse amounts and tolerances that are not between {_LEAST:g} and "
            f"{_MOST:g}. Round them, or use another unit."
        )
    columns += [("load", "least load" if question.objective == "maximin" else "max load", "")] * (
        len(model.cost) > len(columns)
    )
    lp = highspy.HighsLp()
    lp.num_col_ = len(columns)
    lp.num_row_ = len(rows)
    lp.col_names_ = [c[0] for c in columns]
    lp.row_names_ = [r[0] for r in rows]
    lp.sense_ = (
        highspy.ObjSense.kMinimize if question.objective == "minmax" else highspy.ObjSense.kMaximize
    )
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model.cost, model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in model.integer]
    entries = model.rows.tocsc()
    lp.a_matrix_.start_ = entries.indptr
    lp.a_matrix_.index_ = entries.indices
    lp.a_matrix_.value_ = entries.data
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", _LEAST)
    with replacing(path) as draft:
        if highspy.HighsStatus.kError in (highs.passModel(lp), highs.writeModel(str(draft))):
            raise OSError("HiGHS could not write the model")
        with draft.open("rb") as file:  # HiGHS does not notice a full disk
            file.seek(max(draft.stat().st_size - 16, 0))
            if not file.read().strip().lower().endswith((b"end", b"endata")):
                raise OSError("the file was cut short")
    write(names_path(path), csv_text([("name", "kind", "id"), *columns, *rows]))


def _model(question: Question, agents: np.typing.NDArray[np.intp]) -> Model:
    """The model that a user would write: every candidate is a variable, and nothing is scaled."""
    instance, size = question.instance, question.instance.num_candidates
    burdens = instance._burdens.with_agents(agents)
    problem = Problem(
        instance,
        burdens,
        question.k or 0,
        agents,
        np.arange(size),
        agents[:0],
        quotas=question.quotas,
    )
    counts, low, high = count_rows(problem, any_k=question.k is None)
    lower = mask_of(question.include, size).astype(float)
    upper = (~mask_of(question.exclude, size)).astype(float)
    endless = np.full(len(agents), np.inf)
    if question.objective in ("value", "capacity"):
        room = (question.cap or 0) * burdens.tolerance - burdens.base
        rows = sparse.vstack([burdens.amounts, counts])
        return Model(
            question.worth,
            lower,
            upper,
            np.ones(size, np.bool_),
            rows,
            np.r_[-endless, low],
            np.r_[room, high],
            {},
        )
    rows = sparse.block_array(
        [[burdens.amounts, sparse.csr_array(-burdens.tolerance[:, None])], [counts, None]]
    )
    ends = (
        (-burdens.base, endless) if question.objective == "maximin" else (-endless, -burdens.base)
    )
    limits = np.r_[lower, 0], np.r_[upper, np.inf if question.cap is None else question.cap]
    return Model(
        np.r_[np.zeros(size), 1],
        *limits,
        np.arange(size + 1) < size,
        rows,
        np.r_[ends[0], low],
        np.r_[ends[1], high],
        {},
    )
