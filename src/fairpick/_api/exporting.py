"""`fairpick.export`."""

from pathlib import Path

from fairpick._api.calls import ExportCall, public
from fairpick._api.plans import with_start
from fairpick._api.request import Request, log
from fairpick._output.files.models import names_path, save_model
from fairpick._rules.asking import check_some_picks, question_of
from fairpick._solver.presolve.compile import compile_problem
from fairpick._study.types import FilePath


def answer(request: Request, path: FilePath) -> Path:
    """Write the model that `solve` would solve to `path`, as ``.mps`` or ``.lp``, for another solver.

    The model holds none of the user's text: this also writes a table from its names back to ids, and
    returns that table's path. An MPS file always minimises: a value, a count or a least load is
    negated in it.
    """
    for note in write_model(request, Path(path)):
        log.info("%s", note)
    return names_path(Path(path))


def write_model(request: Request, path: Path) -> list[str]:
    """Do as `export` does, and return the notes on the requirements and the file."""
    study, notes, _ = with_start(request.study, request.instance)
    question = question_of(request.instance, study)
    check_some_picks(question)
    compile_problem(question)  # names the requirements that contradict each other
    return [*question.notes, *notes, *save_model(question, path)]


export = public("export", ExportCall, answer)
