"""`fairpick.export`."""

import os
from pathlib import Path
from typing import Any

from fairpick._api.input_types import Conflicts, Data, Plan, Rules
from fairpick._api.options import Ids, Quota, Requirements, check_some_picks, question_of
from fairpick._api.plans import start_of
from fairpick._api.reading import as_instance
from fairpick._base.errors import InputError
from fairpick._base.literals import ExportedObjective
from fairpick._model.objectives.linear import Capacity
from fairpick._output.files.models import names_path, save_model
from fairpick._solver.presolve.compile import compile_problem


def export(
    instance: Data,
    path: str | os.PathLike[str],
    k: int | None = None,
    *,
    objective: ExportedObjective | None = None,
    max_load: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    count_empty: bool = False,
    quota: Quota = None,
    require: Rules = None,
    apart: str | None = None,
    conflicts: Conflicts = None,
    min_load: float | None = None,
    max_changes: int | None = None,
    start: Plan | None = None,
    allow_unknown: bool = False,
) -> Path:
    """Write the model as ``.mps`` or ``.lp``, for another solver.

    It is the model that `solve` would solve, or with ``objective="capacity"`` that of `capacity`.
    The keywords are those of `solve`; `start` only serves `max_changes`. The model holds
    none of the user's text: this also writes a table from its names back to ids, and returns that
    table's path. An MPS file always minimises: a value, a count or a least load is negated in it.
    """
    write_model(
        instance,
        Path(path),
        k,
        objective=objective,
        max_load=max_load,
        include=include,
        exclude=exclude,
        exempt=exempt,
        count_empty=count_empty,
        quota=quota,
        require=require,
        apart=apart,
        conflicts=conflicts,
        min_load=min_load,
        max_changes=max_changes,
        start=start,
        allow_unknown=allow_unknown,
    )
    return names_path(Path(path))


def write_model(
    instance: Any, path: Path, k: int | None, start: Any, allow_unknown: bool, **keywords: Any
) -> list[str]:
    """Do as `export` does, and return the notes on the requirements and the file."""
    data = as_instance(instance, "export")
    selection, notes = start_of(start, data, allow_unknown)
    asked = Requirements(start=selection, **keywords)
    is_capacity = asked.objective == Capacity.name
    if is_capacity and k is not None:
        raise InputError(
            "-k would have no effect, since capacity maximises the count. Leave it out."
        )
    question = question_of(data, k, asked, Capacity() if is_capacity else None)
    check_some_picks(question)
    compile_problem(question)  # names the requirements that contradict each other
    return [*question.notes, *notes, *save_model(question, path)]
