"""What a result claims, in sentences that name their conditions."""

import math
from typing import Any

from fairpick._analysis.benefits import who_gets_least
from fairpick._analysis.conditions import aside, conditions, rivals
from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.figure_text import (
    breach,
    cap_figure,
    count,
    figure,
    maximises_total,
    protected,
    score_figure,
    score_noun,
)
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.shortening import LOWER, UPPER

ENDINGS = {
    "time": "Stopped at the time limit. A longer one may narrow the gap.",
    "work": "Stopped at the default effort. Give --time-limit to work for longer.",
    "gap": "Stopped within the gap that was asked for. A smaller --gap may narrow it.",
    "interrupt": "Interrupted: this is the best so far.",
}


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
    """Name the selections among which the result is optimal, with the cap if a score has one."""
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
    """A caution that the baseline plans are heuristic, which they are under rules."""
    plans = {plan["plan"] for plan in explanation_of(result)["comparison"]}
    return (
        "Under rules, the obvious plans come from a quick heuristic, so another plan may beat them "
        "even at their own aim."
    ) * bool(result.question.rules and plans - {"this plan", "your plan"})


def guarantee(result: Answer) -> str:
    """What a rounding method guarantees, or nothing for any other method."""
    if "guaranteed_factor" not in result.details:
        return ""
    factor = math.ceil(10 * result.details["guaranteed_factor"]) / 10
    failures = 1 - result.details["probability"]
    chance = f"in all but 1 in {1 / failures:,.0f} runs" if failures else "always"
    return f"Guarantee: within {factor:,.1f} times the optimum, {chance}."


def rounding_steps(result: Answer) -> str:
    """What a rounding method did, or nothing for any other method."""
    if "guaranteed_factor" not in (details := result.details):
        return ""
    happened = [count(details["draws"], "draw")] if "draws" in details else []
    if "phase" in details:
        resamplings = details["performance_resamplings"] + details["feasibility_resamplings"]
        happened += [f"phase {details['phase']}", count(resamplings, "resampling")]
    happened.append(f"{count(details['size_before_trimming'], 'candidate')} before trimming")
    return f"Rounding: {', '.join(happened)}; max load {figure(details['rounded_max_load'])}."


def other_plans(result: Answer) -> str:
    """The main figure of each plan in the comparison but the result's own."""
    objective = result.objective_type
    by_value = maximises_total(objective)
    key, name = (
        ("score", score_noun(result))
        if objective.shows_score or by_value
        else ("max_load", "max load")
    )
    others = [
        f"{plan['plan'].partition(' (')[0]} {figure(plan[key])}"
        + f" at a max load of {figure(plan['max_load'])}" * by_value
        + _at_the_least(result, plan)
        + breach(plan, result.question)
        for plan in explanation_of(result)["comparison"][1:]
    ]
    return f"The {name} of other plans: {', '.join(others)}." * bool(others)


def _at_the_least(result: Answer, plan: dict[str, Any]) -> str:
    people = plan.get("people_at_least_load")
    return "" if people is None else f" for {vocabulary(result).person.count(people)}"
