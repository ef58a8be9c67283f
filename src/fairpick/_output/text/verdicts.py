"""What a result claims, in sentences that name their conditions."""

import math

from fairpick._analysis.benefits import who_gets_least
from fairpick._analysis.conditions import aside, conditions, rivals
from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.figure_text import (
    cap_figure,
    count,
    maximises_total,
    protected,
    score_figure,
    score_noun,
)
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.shortening import LOWER, UPPER


def verdict(result: Answer) -> str:
    if result.is_given:
        return "This plan was given, and is only rated. Nothing is claimed of how much better one could be."
    objective = result.objective_type
    bound = result.lower_bound if result.score is None else result.score_bound or 0
    is_optimal = result.status == "optimal"
    if objective.maximises_count:
        claim = _fitting(result, "no more") if is_optimal else score_claim(result, bound)
        claim += (
            ". The number of picks was maximised, not their value. For the highest total value, use "
            f"solve with --max-load {result.question.stated_cap:.12g} and no -k"
        ) * (result.total_value is not None)
    elif is_optimal:
        claim = (
            f"no {_contenders(result)} has a {_better(result)} {score_noun(result)}{aside(result)}"
        )
    else:
        claim = load_claim(result, bound) if result.score is None else score_claim(result, bound)
        if main_figure(result) > 0 and bound > 0:
            claim += f", so {gap_claim(result, bound)}"
    return f"This is proved optimal: {claim}." if is_optimal else f"N{claim[1:]}."


def load_claim(result: Answer, bound: float) -> str:
    """The clause that a bound on the max load stands for."""
    least = vocabulary(result).load_bound(bound, LOWER)
    return f"no {rivals(result)} has a max load under {least}{aside(result)}"


def score_claim(result: Answer, bound: float) -> str:
    """The clause that a bound on the score stands for."""
    objective, words = result.objective_type, vocabulary(result)
    if objective.maximises_count:
        return _fitting(result, f"no more than {words.bound(bound, UPPER)}")
    limit = score_figure(result, words.bound(bound, objective.sense))
    beyond = f"{'over' if objective.sense < 0 else 'under'} {limit}"
    return f"no {_contenders(result)} has a {score_noun(result)} {beyond}{aside(result)}"


def main_figure(result: Answer) -> float:
    return result.max_load if result.score is None else result.score


def gap_claim(result: Answer, bound: float) -> str:
    """The clause on how far a bound is from the main figure, which must be above 0."""
    gap = math.ceil(1000 * abs(bound / main_figure(result) - 1) - 1e-6) / 10
    return f"the best is at most {gap:,.15g}% {_better(result)}"


def _better(result: Answer) -> str:
    return "higher" if result.objective_type.sense < 0 else "lower"


def _contenders(result: Answer) -> str:
    """What the status speaks of. A score is the best only under the cap."""
    cap = result.question.stated_cap if result.objective_type.sense else None
    others = rivals(
        result,
        None if cap is None else f"with loads of at most {cap_of(result)}{protected(result)}",
    )
    return others.replace("selection", "lottery of selections", 1) if result.draws else others


def cap_of(result: Answer) -> str:
    return vocabulary(result).in_unit(cap_figure(result.question.stated_cap or 0))


def _fitting(result: Answer, most: str) -> str:
    cap, terms = cap_of(result), conditions(result)
    kept = (
        f"loads at or under {cap}{protected(result)}"
        if protected(result)
        else f"every load at or under {cap}"
    )
    return f"{most}{terms and f',{terms},'} can keep {kept}{aside(result)}"


def ties(result: Answer) -> str:
    are_benefits = result.objective_type.loads_are_benefits
    if not result.breaks_ties:
        unbroken = "Every plan leaves somebody with nothing. Ties were not broken, so another may leave fewer."
        return unbroken * (are_benefits and result.score_bound == 0)
    if not (result.max_load or are_benefits):
        return ""
    end, load, total = (
        ("bottom", "the least", "highest") if are_benefits else ("top", "that", "lowest")
    )
    if result.objective_type.ranks_every_level:
        proved = result.levels_proved or 0
        line = (
            f"Ties: the fewest people at each load is proved for the {end} {count(proved, 'level')}."
            if proved
            else "Ties were broken level by level, without proof."
        )
    else:
        proof = [
            ", without proof",
            ". The first is the best there is",
            ". Both are the best there is",
        ]
        line = f"Ties went to the fewest people at {load} load, then the {total} total"
        line += f"{proof[result.levels_proved or 0]}."
    line += " That rests on trust: ties have no certificate." * bool(result.levels_proved)
    return line + " Population only breaks ties." * (
        result.instance.side_data.population is not None and not result.question.rules
    )


def equals(result: Answer) -> str:
    """A caution that an optimal plan need not be the only one, unless its ties are proved."""
    are_proved = result.levels_proved == 2 and not result.objective_type.ranks_every_level
    applies = result.status == "optimal" and result.objective_type.has_ties and not are_proved
    return f"Other plans may have the same {result.objective_type.noun}." * applies


def headline(result: Answer) -> str:
    """The answer in one sentence."""
    return f"{_answer(result)}{aside(result)}."


def _answer(result: Answer) -> str:
    words = vocabulary(result)
    agent, candidate = words.agent.one, words.candidate
    heaviest = (
        f"the heaviest load on any {agent} is {words.load(result.max_load)}"
        if result.max_load
        else f"no {agent} bears any load"
    )
    if result.question.protection is not None:
        most = score_figure(result) if result.objective_type.shows_score else cap_of(result)
        heaviest = f"the load is at most {most}{protected(result)}, and {heaviest}"
    these = f"these {candidate.count(result.k)}" if result.k != 1 else f"this {candidate.one}"
    these = these if result.k else "nothing picked"
    if result.draws is not None:
        return f"Under this lottery, the heaviest load that any {agent} can expect is {score_figure(result)}"
    if result.objective_type.maximises_count:
        fitting = f"{candidate.count(result.k)} can be picked, and {heaviest}"
        return fitting if result.k else f"No {candidate.one} fits"
    if result.objective_type.loads_are_benefits:
        if not result.score:
            return f"With {these}, {who_gets_least(result)}"
        return f"With {these}, the least that any {agent} gets is {score_figure(result)}"
    worth = f", worth {words.number(result.total_value or 0)} in all"
    return f"With {these}{worth * maximises_total(result.objective_type)}, {heaviest}"


def heuristic_note(result: Answer) -> str:
    """What must be said beside the obvious plans, if rules keep them from being exact."""
    plans = {plan["plan"] for plan in explanation_of(result)["comparison"]}
    return (
        "Under rules, the obvious plans come from a quick heuristic, so another plan may beat them "
        "even at their own aim."
    ) * bool(result.question.rules and plans - {"this plan", "your plan"})
