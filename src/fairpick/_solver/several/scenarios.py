"""Answers the scenarios of a study in turn, each with its own options, in the time of one run."""

from collections.abc import Mapping

from fairpick._base.errors import ImpossibleError, NotFoundError
from fairpick._model.answer import Answer
from fairpick._solver.final_answer import answer_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.neighbours import best_start, carried
from fairpick._solver.several.series import Series
from fairpick._solver.stages.methods import METHODS


def answers_of(runs: Mapping[str, Run], whole: Run) -> dict[str, Answer | Exception]:
    """Return the answer to each run's question, or the error that says why it has none.

    The runs' own budgets are passed over for that of the `whole`. Each starts from the best of the
    earlier selections, so that little time does not make a looser scenario look worse.

    Raises
    ------
    ImpossibleError, NotFoundError, KeyboardInterrupt
        None has an answer. It is the first only if that is proved of all.
    """
    series, answers = Series(whole), list[Answer]()
    found: dict[str, Answer | Exception] = dict.fromkeys(
        runs, NotFoundError("The run was interrupted.")
    )
    with series.interruptible():
        for at, (name, run) in enumerate(runs.items()):
            if series.interrupted:
                break
            question, starts = run.question, [] if run.start is None else [run.start]
            try:
                if METHODS[run.method].is_general:
                    starts += [carried(each.selection, each.question, question) for each in answers]
                start = best_start(question, starts)
                own, problem, refutation = series.solve(question, len(runs) - at, start, like=run)
                if refutation:
                    raise refutation
                if problem:
                    answers.append(answer_of(problem, own, own.incumbent.findings))
                    found[name] = answers[-1]
            except (ImpossibleError, NotFoundError) as error:
                found[name] = error
    if answers:
        return found
    if series.interrupted:
        raise KeyboardInterrupt
    errors = (each for each in found.values() if isinstance(each, Exception))
    raise max(errors, key=lambda each: isinstance(each, NotFoundError))
