"""A question as an MPS or LP file for another solver."""

from pathlib import Path

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._base.files import check_output, replacing, write
from fairpick._model.arrays import Ints
from fairpick._model.constraints import Constraints
from fairpick._model.domain import Domain
from fairpick._model.formulation import formulate
from fairpick._model.objectives import OBJECTIVES, exportable
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.objectives.linear import Linear
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._output.files.model_text import NamedModel, lp_lines, mps_lines
from fairpick._output.files.text_files import csv_text
from fairpick._solver.highs.model import AgentRows, Auxiliary, Model, build

SUFFIXES = (".mps", ".lp")
_LEAST, _MOST = 1e-12, 1e15  # the entries that HiGHS keeps in a model

Name = tuple[str, str, str]  # in the model, its kind, and the id behind it


def names_path(path: Path) -> Path:
    return path.with_name(path.name + ".names.csv")


def save_model(asked: Question, path: Path) -> list[str]:
    """Write the model, with safe names only, and beside it the table from those names back to ids.

    Returns notes on how to read it.
    """
    formulation = formulate(asked, is_one_program=True)
    question, goal = formulation.question, asked.objective
    instance, objective = question.instance, question.objective
    if not OBJECTIVES[goal.name].is_one_program:
        raise InputError(
            f"The objective {goal.name} is not one linear model. Export one of "
            f"{', '.join(exportable())}."
        )
    check_output(path, SUFFIXES, asked.instance.origin.files)
    check_output(names_path(path), [".csv"], asked.instance.origin.files)
    agents = np.flatnonzero(question.counted | question.vetoing)
    model, rows = _model(question, agents), _row_names(question, agents)
    if objective.loads_are_benefits and question.cap is not None:
        model = _with_cap(model, question, agents, question.cap)
        rows += [(f"c{at}", "cap on agent", str(instance.agents[at])) for at in agents.tolist()]
    model, rows = _one_sided(model, rows)
    sizes = np.abs(model.rows.tocsr().data)
    if not ((sizes == 0) | ((sizes > _LEAST) & (sizes < _MOST))).all():
        raise InputError(
            f"Solvers drop or refuse amounts and tolerances that are not between {_LEAST:g} and "
            f"{_MOST:g}. Round them, or use another unit."
        )
    size, noun = (
        asked.instance.num_candidates,
        goal.measure.text if isinstance(goal, OfMeasure) else goal.noun,
    )
    columns = [
        (f"x{at}", "candidate", str(one)) for at, one in enumerate(asked.instance.candidates)
    ]
    columns += [(f"z{at}", "indicator", "") for at in range(instance.num_candidates - size)]
    columns += [("load", noun, "")] * (len(model.cost) > len(columns))
    maximised = None if goal.sense >= 0 else "goal" if isinstance(goal, OfMeasure) else noun
    named = NamedModel(model, [c[0] for c in columns], [r[0] for r in rows], maximised)
    is_mps = path.suffix.lower() == ".mps"
    with replacing(path) as temporary, temporary.open("w", encoding="ascii", newline="") as file:
        file.writelines(f"{line}\n" for line in (mps_lines if is_mps else lp_lines)(named))
    write(names_path(path), csv_text([("name", "kind", "id"), *columns, *rows]))
    notes = {
        f"Solvers share no way to maximise in MPS, so the model minimises the negated {maximised}. "
        "Change the sign of its optimum, or export .lp.": is_mps and maximised,
        f"The model leaves out a constant. Add {formulation.offset:.15g} to get {noun}.": formulation.offset,
        "Sound is in the model as energy: a level of L dB is 10 ** (L / 10).": any(
            burden.decibels for burden in asked.instance.burdens.values()
        ),
        "The model has the first goal alone.": asked.then,
    }
    return [note for note, applies in notes.items() if applies]


def _row_names(question: Question, agents: Ints) -> list[Name]:
    instance, origin = question.instance, question.constraints.origin
    groups = [] if question.quotas is None else [*instance.group_names, ""]
    rules = zip(origin.rule.tolist(), origin.row.tolist(), strict=True)
    return [
        *((f"a{at}", "agent", str(instance.agents[at])) for at in agents.tolist()),
        ("count", "number selected", ""),
        *((f"g{at}", "group", name) for at, name in enumerate(groups)),
        *(
            (f"r{at}", "rule", question.rules[rule].name_of(row))
            for at, (rule, row) in enumerate(rules)
        ),
    ]


def _model(question: Question, agents: Ints) -> Model:
    """Return the model that a user would write, as a minimisation.

    Every candidate is a variable, nothing is scaled, and rules have their own numbers.
    """
    instance, size, objective = (
        question.instance,
        question.instance.num_candidates,
        question.objective,
    )
    least, most = (0, size) if question.k is None else (question.k, question.k)
    domain = Domain(size, least, most, question.quotas)  # as stated, so that each group has its row
    problem = Problem.over(instance, domain, Constraints.of(question.rules, size, slack=0))
    problem = problem.with_agents(agents)
    load_matrix, cap = problem.load_matrix, np.inf if question.cap is None else question.cap
    if isinstance(objective, Linear):
        room = (
            np.where(load_matrix.tolerance > 0, cap, 0) * load_matrix.tolerance - load_matrix.base
        )
        model = build(problem, -question.coefficients, AgentRows(load_matrix.amounts, room))
    else:
        ends = (
            (np.inf, -load_matrix.base)
            if objective.loads_are_benefits
            else (-load_matrix.base, -np.inf)
        )
        column, cost = (
            sparse.csr_array(-load_matrix.tolerance[:, None]),
            np.array([objective.sense or 1.0]),
        )
        load = Auxiliary(column, cost, cap if len(agents) else 0, False)
        model = build(problem, np.zeros(size), AgentRows(load_matrix.amounts, *ends), load)
    model.lower[question.include], model.upper[question.exclude] = 1, 0
    return model


def _with_cap(model: Model, question: Question, agents: Ints, cap: float) -> Model:
    """Add a row for each agent, since a bound on the least load holds no other load down."""
    load_matrix = question.instance.load_matrix.with_agents(agents)
    amounts = sparse.hstack([load_matrix.amounts, sparse.csr_array((len(agents), 1))])
    return model._replace(
        rows=sparse.vstack([model.rows, amounts], format="csr"),
        row_lower=np.r_[model.row_lower, np.full(len(agents), -np.inf)],
        row_upper=np.r_[model.row_upper, load_matrix.tolerance * cap - load_matrix.base],
    )


def _one_sided(model: Model, names: list[Name]) -> tuple[Model, list[Name]]:
    """Make two rows of each with a range, and drop those that are free, or empty and satisfied."""
    low, high = model.row_lower, model.row_upper
    matters = (np.diff(model.rows.indptr) > 0) | (low > 0) | (high < 0)
    has_end = np.c_[np.isfinite(low) & (low != high), np.isfinite(high)] & matters[:, None]
    rows, is_upper = np.nonzero(has_end)
    suffixes = np.where(has_end.all(axis=1)[rows], np.where(is_upper, "_hi", "_lo"), "")
    split = model._replace(
        rows=model.rows[rows],
        row_lower=np.where(is_upper & (low != high)[rows], -np.inf, low[rows]),
        row_upper=np.where(is_upper, high[rows], np.inf),
    )
    pairs = zip(rows.tolist(), suffixes.tolist(), strict=True)
    return split, [(names[row][0] + suffix, *names[row][1:]) for row, suffix in pairs]
