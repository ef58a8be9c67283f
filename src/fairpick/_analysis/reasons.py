"""Explains a bound in a sentence, and finds its carriers: the agents that its proof rests on."""

import numpy as np

from fairpick._analysis.conditions import aside, conditions, is_count_free
from fairpick._analysis.figure_text import joined
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.certificate import Evidence
from fairpick._model.problem import Problem
from fairpick._model.shortening import LOWER, UPPER
from fairpick._model.tolerances import reaching
from fairpick._solver.exact import enumeration
from fairpick._solver.runtime.budget import Budget

_CARRIERS, _NAMED = 10, 4


def reason(result: Answer, problem: Problem | None) -> tuple[str, list[str]]:
    if result.objective_type.loads_are_benefits:
        return _why_not_higher(result)
    words = vocabulary(result)
    if not result.evidence or problem is None:
        return ("" if result.max_load else f"Nobody bears any {words.name}{aside(result)}."), []
    agent, candidate = words.agent, words.candidate
    whichever = _whichever(result)
    bound = words.load_bound(result.lower_bound, LOWER)
    at_least = f"{'a ' * (words.name == 'load')}{words.name} of at least {bound}"
    evidence = result.evidence[0]
    is_certified = evidence.is_certificate
    agents = _by_weight(result, evidence if is_certified else result.evidence[-1])
    trapped = _trapped(problem, evidence, agents if is_certified else [], result.lower_bound)
    ids = [str(result.instance.agents[at]) for at in (trapped or agents)[:_CARRIERS]]
    names = joined([result.instance.agent_names.quoted(one) for one in ids[:_NAMED]])
    if len(trapped) == 1:
        return f"{whichever}, {agent.one} {names} has {at_least}.", ids
    if trapped:
        return (
            f"{whichever}, one of the {agent.many} {names} has {at_least}: they "
            "cannot all be spared at once.",
            ids,
        )
    claim = f"{whichever}, somebody has {at_least}{aside(result)}"
    harms = "burdens others" + " or breaks a rule" * bool(result.question.rules)
    if not is_certified:
        who = "the solver HiGHS" if evidence.kind == "highs" else "an exact method"
        hardest = f" The hardest to spare are {names}." * (len(ids) > 1)
        return f"{claim}: {who} ruled out every fairer selection.{hardest}", ids
    if len(agents) > 1:
        some = f"{'chiefly' if evidence.prices.any() else 'among them'} {names}"
        return (
            f"{agent.count(len(agents))}, {some}, set the limit: easing them {harms}. {claim}.",
            ids,
        )
    if agents:
        return f"Sparing {agent.one} {names} only {harms}. {claim}.", ids
    if result.question.rules or evidence.kind == "tree":
        return f"{claim}.", []
    return (
        f"Too few {candidate.many} are light enough, even on their own, to leave everyone under {bound}. "
        f"{claim}.",
        [],
    )


def _whichever(result: Answer) -> str:
    candidate = vocabulary(result).candidate
    picks = f"{candidate.count(result.k)} are" if result.k != 1 else f"{candidate.one} is"
    picks = f"{candidate.many}, in any number, are" if is_count_free(result) else picks
    return f"Whichever {picks} picked{conditions(result)}"


def _why_not_higher(result: Answer) -> tuple[str, list[str]]:
    """Explain the upper bound on the least load. Its carriers are the agents in its certificate."""
    if result.is_given or result.score_bound is None:
        return "", []
    words, pieces = vocabulary(result), result.score_evidence
    agents = _by_weight(result, pieces[0]) if pieces else []
    ids = [str(result.instance.agents[at]) for at in agents[:_CARRIERS]]
    most = f"at most {words.load_bound(result.score_bound, UPPER)}"
    under_cap = " and with no load over the cap" * (result.question.cap is not None)
    claim = f"somebody gets {most if result.score_bound else 'nothing'}{aside(result)}"
    names = joined([result.instance.agent_names.quoted(one) for one in ids[:_NAMED]])
    link = ", among them" if len(agents) > _NAMED else ":"
    hardest = f" The proof rests on {words.agent.count(len(agents))}{link} {names}."
    return f"{_whichever(result)}{under_cap}, {claim}.{hardest * bool(agents)}", ids


def _by_weight(result: Answer, evidence: Evidence) -> list[int]:
    """Return the agents in a certificate, those who contribute most to its bound first."""
    weights = evidence.prices * result.instance.load_matrix.tolerance[evidence.agents]
    priced = evidence.agents[np.argsort(-weights, kind="stable")].tolist()
    rows = evidence.tree.rows if evidence.tree else ()
    return list(dict.fromkeys(priced + [row[1] for row in rows if row[0] == "agent"]))


def _trapped(problem: Problem, evidence: Evidence, agents: list[int], bound: float) -> list[int]:
    """Return a short list of agents, one of whom reaches the bound in every selection, or []."""
    if len(agents) == 1 and _always_bears(problem, agents[0], bound):
        return agents
    if enumeration.is_tiny(problem) and (few := _unavoidable(problem, bound)):
        return few
    # A tree uses no agent but those of its rows.
    return agents if evidence.kind == "tree" and len(agents) <= _NAMED else []


def _always_bears(problem: Problem, agent: int, bound: float) -> bool:
    """Whether this agent's lowest possible load already reaches the bound."""
    places = np.flatnonzero(problem.agents == agent).tolist()
    return any(problem.least_load(place) >= reaching(bound) for place in places)


def _unavoidable(problem: Problem, bound: float) -> list[int]:
    """Return a few agents of whom every selection loads at least one up to the bound."""
    reached = np.concatenate(
        [loads >= reaching(bound) for _, loads in enumeration.batches(problem, Budget())]
    )
    agents: list[int] = []
    while len(agents) < _NAMED and reached.any():
        agents.append(int(reached.sum(axis=0).argmax()))
        reached = reached[~reached[:, agents[-1]]]
    return [] if len(reached) else problem.agents[agents].tolist()
