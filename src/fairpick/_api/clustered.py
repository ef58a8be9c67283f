"""`solve`, `capacity` and `check` for a log on a cluster. It loads Dask only when one is used."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from fairpick._analysis.explanation import other_plans
from fairpick._base.errors import InputError, listing
from fairpick._base.messages import flag
from fairpick._checker.parsing import MOST_NUMBERS
from fairpick._model.answer import Answer
from fairpick._model.arrays import Mask, mask_of
from fairpick._model.instance import Instance
from fairpick._model.objectives import OBJECTIVES, objective_class
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.problem import Problem
from fairpick._model.protection import Protection
from fairpick._model.question import Question
from fairpick._model.summaries import LoadSummary
from fairpick._rules.asking import check_empty
from fairpick._rules.compiled import rule_on_agents
from fairpick._rules.goals import goal_on_agents
from fairpick._solver.final_answer import answer_of
from fairpick._solver.goals.formulated import in_solver_terms
from fairpick._solver.goals.second_goal import with_second_goal
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.row_generation import blocks, loop, tails
from fairpick._solver.row_generation.sampling import Sampling
from fairpick._solver.runtime.budget import Stopped
from fairpick._solver.runtime.run import Progress, Run
from fairpick._solver.runtime.supervise import progress_shower, supervise
from fairpick._solver.solve import answer, name_the_method, work_on
from fairpick._solver.stages.methods import METHODS
from fairpick._study.saved_form import asked_in
from fairpick._study.study import Study

if TYPE_CHECKING:
    from fairpick._cluster.cluster_instance import ClusterInstance

_COMPARING_SECONDS = 0.5  # that a run may go past its time limit, to rate the other plans


def check_supported(command: str, study: Study, saved: Mapping[str, Any] | None) -> None:
    """Refuse by name what a cluster cannot do of a study, and of the result that is checked."""
    if command == "read":
        return
    for name in sorted({"burdens", "decibels"} & study.given().keys()):
        raise InputError(f"{flag(name)} cannot be used on a cluster. Leave one of them out.")
    if saved is not None:
        check_supported(command, Study(**asked_in(saved)).replace(method=None), None)
    if command not in ("solve", "capacity", "check"):
        raise InputError(f"{command} cannot run on a cluster; solve, capacity and check can.")
    objectives = [name for name in OBJECTIVES if objective_class(name).by_row_generation]
    methods = [name for name, method in METHODS.items() if method.is_general]
    for name, allowed in (("objective", objectives), ("method", methods)):
        if getattr(study, name) not in (None, *allowed):
            raise InputError(
                f"The {name} {getattr(study, name)} cannot be used on a cluster. These can: {listing(allowed)}."
            )
    if rule := rule_on_agents(study):
        raise InputError(f"{rule} cannot be used on a cluster. Only rules on candidates can.")
    if goal := goal_on_agents(study):
        raise InputError(
            f"{goal} cannot be used on a cluster. There a goal is a sum or a count of the picks, and "
            "the first may also be max(load)."
        )
    if study.then is not None and study.protect is not None:
        raise InputError(
            "--then cannot be used with --protect on a cluster. Leave one of them out."
        )


class Session:
    """One command's working set on an instance."""

    def __init__(self, instance: "ClusterInstance") -> None:
        self.instance, self._working = instance, instance.working_set()
        self._summaries: dict[bytes, LoadSummary] = {}  # of the selections rated on everyone
        self._turn = threading.Lock()  # rounds may outlast their deadline, and the next must wait

    def sample(self, study: Study, others: Iterable[str] = ()) -> Instance:
        """Return an instance with enough of the agents to put a question to."""
        self._working.enrol(set(study.exempt), study.count_empty, set(others))
        return self._working.instance

    def for_everyone(self, question: Question) -> Question:
        """Return a question on the sample, with any protected share taken of all the people."""
        check_empty(replace(question, instance=self.instance.sample(self._working, {})))
        if (asked := question.protection) is None:
            return question
        return replace(
            question,
            protection=Protection.of(asked.share, asked.cap, tails.everyone(self._working)),
        )

    def solve(self, run: Run, own_plan: Mask | None) -> Answer:
        if run.question.stated_cap is not None or not isinstance(run.question.objective, OfMeasure):
            with_second_goal(run, partial(in_solver_terms, work=self._in_rounds))
        else:  # the sample has the vetoes, but its max load is not that of everyone
            work_on(replace(run, progress=run.progress and partial(_without_load, run.progress)))
        found = run.incumbent.findings
        if (plan := found.selection) is not None and plan.tobytes() not in self._summaries:
            self._summaries[plan.tobytes()] = summary = self._summary(run.question, plan)
            found = replace(found, primal_bound=summary.max_load)
        question = self._spoken_for(run.question, self._summaries)
        result = answer_of(compile_problem(question), run, found, question)
        result = replace(result, compared_plan=own_plan)
        if run.budget.stopped_by != "interrupt":
            left = (run.budget.time_limit or math.inf) - run.budget.elapsed()
            self.compare(result, max(left, 0) + _COMPARING_SECONDS, progress_shower(run))
        return result

    def _in_rounds(self, run: Run) -> Problem:
        """Answer a question in the solver's terms by row generation."""
        kind = loop.RowGeneration if run.question.protection is None else Sampling
        rounds = kind(self._working, run.question, run, answer)

        def in_turn(step: Callable[[], object]) -> None:
            with self._turn:
                step()

        name_the_method(run)
        supervise(partial(in_turn, rounds.initialise), partial(in_turn, rounds.work), run)
        self._summaries |= rounds.summaries
        return compile_problem(rounds.question)

    def _summary(self, question: Question, selection: Mask) -> LoadSummary:
        """Rate a selection on everyone."""
        found = self._working.consult(blocks.Ask(selection))
        (summary,) = self._with_tails(question, [selection], [found])
        return self._working.with_ranges(selection, summary)

    def rated(
        self, question: Question, selection: Mask, saved: Mapping[str, Any] | None
    ) -> Question:
        """Return the question on enough of the agents to rate a selection, and verify a result."""
        working, summaries = (
            self._working,
            {selection.tobytes(): self._summary(question, selection)},
        )
        if saved is not None and (bounds := _levels(question, saved)):
            from fairpick._cluster.witnesses import Claim, witnesses

            included = mask_of(question.include, len(selection))
            working.bring(witnesses, Claim(min(bounds), included, _conflicts(question, saved)))
        return self._spoken_for(question, summaries)

    def compare(
        self, result: Answer, seconds: float = math.inf, show: Callable[[], None] = lambda: None
    ) -> None:
        """Rate the plans that the explanation shows beside a result. It does without, if need be."""
        deadline, stats = time.monotonic() + seconds, result.instance.global_stats
        assert stats is not None

        def check() -> None:
            show()
            if time.monotonic() > deadline:
                raise Stopped

        self._working.check = check
        plans = [plan for rival in other_plans(result) for plan in rival.plans]
        with contextlib.suppress(Stopped, blocks.Lost, InputError, KeyboardInterrupt):
            parts = zip(*self._working.each(blocks.summary, plans), strict=True)
            summaries = self._with_tails(
                result.question, plans, list(map(LoadSummary.joined, parts))
            )
            for plan, summary in zip(plans, summaries, strict=True):
                stats.summaries.setdefault(plan.tobytes(), summary)
            own = stats.summaries[key := result.selection.tobytes()]
            if own.levels is None or stats.vetoes:
                (p99,) = tails.tails_of(self._working, [result.selection], 0.99, None)
                stats.summaries[key] = own._replace(p99=p99)

    def _with_tails(
        self, question: Question, plans: list[Mask], summaries: list[LoadSummary]
    ) -> list[LoadSummary]:
        if (asked := question.protection) is None or not plans:
            return summaries
        found = tails.tails_of(self._working, plans, asked.share, asked.cap)
        return [each._replace(tail=tail) for each, tail in zip(summaries, found, strict=True)]

    def _spoken_for(self, question: Question, summaries: dict[bytes, LoadSummary]) -> Question:
        instance = self.instance.sample(self._working, summaries)
        return replace(question, instance=instance, outside=None)


def _without_load(show: Callable[[Progress], object], now: Progress) -> object:
    return show(now._replace(max_load=math.inf))


def _levels(question: Question, saved: Mapping[str, Any]) -> list[float]:
    """Return the loads at which certificates rule out candidates. A tree names all whom it needs."""
    levels = [piece["bound"] for piece in saved["evidence"] if piece["kind"] != "tree"]
    is_priced = any(piece["kind"] != "tree" for piece in saved["score_evidence"])
    return levels + [question.cap] * (is_priced and question.cap is not None)


def _conflicts(question: Question, saved: Mapping[str, Any]) -> Any:
    """Return every two candidates of the cliques, up to a limit. The checker will refuse what lacks a witness."""
    places = {str(one): at for at, one in enumerate(question.instance.candidates)}

    def pairs() -> Iterator[tuple[int, int]]:
        for piece in saved["evidence"] + saved["score_evidence"]:
            with contextlib.suppress(KeyError, TypeError):
                for cut in (cut for cut in piece["cuts"] if cut["agent"] is None):
                    yield from combinations(sorted({places[one] for one in cut["candidates"]}), 2)

    return np.array(sorted(set(islice(pairs(), MOST_NUMBERS))), np.int64).reshape(-1, 2)
