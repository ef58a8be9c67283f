"""What a result claims, in sentences that name their conditions."""

import math
from typing import Any

from fairpick._analysis.benefits import least_load, who_gets_least
from fairpick._analysis.conditions import aside, conditions, rivals, second_goal
from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.figure_text import (
    breach,
    count,
    goal_measure,
    joined,
    maximises_total,
    measure_words,
    plan_name,
    protected,
    score_figure,
    score_noun,
    score_words,
)
from fairpick._analysis.trust import standing
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.shortening import LOWER, UPPER
from fairpick._model.tolerances import is_closed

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
        claim += ". The number of picks was maximised, not their value" * (
            result.total_value is not None
        )
    elif is_optimal:
        claim = (
            f"no {_contenders(result)} has a {_better(result)} {score_noun(result)}{aside(result)}"
        )
    else:
        claim = load_claim(result, bound) if result.score is None else score_claim(result, bound)
        if main_figure(result) > 0 and bound > 0:
            claim += f", so {gap_claim(result, bound)}"
    if not is_optimal:
        return f"N{claim[1:]}."
    is_certified = "status" not in standing(result).unverified
    lead = "This is proved optimal" if is_certified else "This is optimal, on the solver's word"
    return f"{lead}: {claim}."


def verdict_advice(result: Answer) -> str:
    """For an author who has values, and may have meant to maximise those."""
    if result.is_given or not result.objective_type.maximises_count or result.total_value is None:
        return ""
    cap = vocabulary(result).shown(result.question.stated_cap)
    return f"For the highest total value, use solve with --max-load {cap:.12g} and no -k."


def load_claim(result: Answer, bound: float) -> str:
    """The clause that a bound on the max load stands for."""
    words = vocabulary(result)
    least = words.load_bound(bound, LOWER)
    return f"no {rivals(result)} has a max {words.name} under {least}{aside(result)}"


def score_claim(result: Answer, bound: float) -> str:
    """The clause that a bound on the score stands for."""
    objective, words = result.objective_type, vocabulary(result)
    if objective.maximises_count:
        return _fitting(result, f"no more than {words.bound(bound, UPPER)}")
    limit = score_words(result).load_bound(bound, objective.sense)
    beyond = f"{'over' if objective.sense < 0 else 'under'} {limit}"
    article = "a " * (goal_measure(result) is None or bool(result.draws))
    return f"no {_contenders(result)} has {article}{score_noun(result)} {beyond}{aside(result)}"


def main_figure(result: Answer) -> float:
    return result.max_load if result.score is None else result.score


def gap_claim(result: Answer, bound: float) -> str:
    """The clause on how far a bound is from the main figure, which must be above 0."""
    gap = math.ceil(1000 * abs(bound / main_figure(result) - 1) - 1e-6) / 10
    in_energy = " in sound energy" * score_words(result).is_level
    return f"the best is at most {gap:,.15g}% {_better(result)}{in_energy}"


def _better(result: Answer) -> str:
    return "higher" if result.objective_type.sense < 0 else "lower"


def _contenders(result: Answer) -> str:
    """Name the selections among which the result is optimal, with the cap if a score has one."""
    cap = result.question.stated_cap if result.objective_type.sense else None
    capped = f"with {_loads(result)} of at most {cap_of(result)}{protected(result)}"
    others = rivals(result, None if cap is None else capped)
    return others.replace("selection", "lottery of selections", 1) if result.draws else others


def _loads(result: Answer) -> str:
    name = result.instance.main_burden.name
    return "loads" if name == "load" else name


def cap_of(result: Answer) -> str:
    return vocabulary(result).cap(result.question.stated_cap or 0)


def _fitting(result: Answer, most: str) -> str:
    cap, terms = cap_of(result), conditions(result)
    kept = (
        f"{_loads(result)} at or under {cap}{protected(result)}"
        if protected(result) or _loads(result) != "loads"
        else f"every load at or under {cap}"
    )
    return f"{most}{terms and f',{terms},'} can keep {kept}{aside(result)}"


def _second_goal(result: Answer) -> str:
    assert result.question.then is not None
    (measure, sense), bound = result.question.then, result.then_bound
    words, score = measure_words(result, measure), result.then_score or 0
    found = f"Second goal: {second_goal(result)}. It is {words.load(score)}"
    if bound is None:
        return f"{found}, and it is not known whether one of them does better."
    beyond = f"{'over' if sense < 0 else 'under'} {words.load_bound(bound, sense)}"
    claim = "the best among them" if is_closed(score, bound) else f"and none of them is {beyond}"
    return f"{found}, {claim}. That rests on trust: a second goal has no certificate."


def ties(result: Answer) -> str:
    """What decided among the plans that are as good: the usual ties, or a second goal."""
    are_benefits, words = result.objective_type.loads_are_benefits, vocabulary(result)
    if result.breaks_ties and result.question.then is not None:
        return _second_goal(result)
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
        spread = "mean" if words.is_level else "total"
        proof = [
            ", without proof",
            ". No tied plan has fewer people at it, though one may have a better " + spread,
            ". No tied plan does better by these",
        ]
        line = f"Ties went to the fewest people at {load} {words.name}, then the {total} {spread}"
        line += f"{proof[result.levels_proved or 0]}."
    line += " That rests on trust: ties have no certificate." * bool(result.levels_proved)
    return line + " Population only breaks ties." * (
        result.instance.side_data.population is not None and not result.question.rules
    )


def equals(result: Answer) -> str:
    """A caution that an optimal plan need not be the only one, unless its ties are proved."""
    are_proved = result.levels_proved == 2 and not result.objective_type.ranks_every_level
    are_proved &= result.question.then is None
    applies = result.status == "optimal" and result.objective_type.has_ties and not are_proved
    return f"Other plans may have the same {score_noun(result)}." * applies


def headline(result: Answer) -> str:
    """The answer in one sentence."""
    return f"{_answer(result)}{aside(result)}."


def _answer(result: Answer) -> str:
    words = vocabulary(result)
    agent, candidate = words.agent.one, words.candidate
    heaviest = (
        f"the {words.heaviest} on any {agent} is {words.load(result.max_load)}"
        if result.max_load
        else f"no {agent} bears any {words.name}"
    )
    if words.is_benefit and result.score is not None and result.question.protection is None:
        least, what = least_load(result), f" {words.name}" * (words.name != "load")
        heaviest = f"the least{what} that any {agent} gets is {words.load(least)}"
        heaviest = heaviest if least else who_gets_least(result)
    if result.question.protection is not None:
        most = (
            score_figure(result)
            if result.question.stated_cap is None or result.objective == "percentile"
            else cap_of(result)
        )
        heaviest = f"the {words.name} is at most {most}{protected(result)}, and {heaviest}"
    these = f"these {candidate.count(result.k)}" if result.k != 1 else f"this {candidate.one}"
    these = these if result.k else "nothing picked"
    if result.draws is not None:
        what = f"{words.heaviest} that any {agent} can expect"
        what = what if goal_measure(result) is None else score_noun(result)
        return f"Under this lottery, the {what} is {score_figure(result)}"
    if result.objective_type.maximises_count:
        fitting = f"{candidate.count(result.k)} can be picked, and {heaviest}"
        return fitting if result.k else f"No {candidate.one} fits"
    if goal_measure(result) is not None:
        return f"With {these}, {score_noun(result)} is {score_figure(result)}, and {heaviest}"
    worth = f", worth {words.number(result.total_value or 0)} in all"
    return f"With {these}{worth * maximises_total(result.objective_type)}, {heaviest}"


def on_obvious_plans(result: Answer) -> str:
    """What the obvious plans were held to, and which are not proved the best at their aims."""
    plans = explanation_of(result)["comparison"][1 + (result.compared_plan is not None) :]
    if not plans:
        return ""
    picks = vocabulary(result).candidate.count(result.k)
    said = f"Like {'the drawn selection' if result.draws else 'this plan'}, each obvious plan has {picks}."
    if names := [f'"{plan_name(plan)}"' for plan in plans if not plan.get("proved", True)]:
        said += (
            f" Under these rules only a quick search was made for {joined(names)}, so another plan "
            "may do better at the same aim."
        )
    return said


def guarantee(result: Answer) -> str:
    """What a rounding method guarantees, or nothing for any other method."""
    if "guaranteed_factor" not in result.details:
        return ""
    factor = math.ceil(10 * result.details["guaranteed_factor"]) / 10
    failures = 1 - result.details["probability"]
    chance = f"in all but 1 in {1 / failures:,.0f} runs" if failures else "always"
    in_energy = " in sound energy" * vocabulary(result).is_level
    return f"Guarantee: within {factor:,.1f} times the optimum{in_energy}, {chance}."


def rounding_steps(result: Answer) -> str:
    """What a rounding method did, or nothing for any other method."""
    if "guaranteed_factor" not in (details := result.details):
        return ""
    words = vocabulary(result)
    happened = [count(details["draws"], "draw")] if "draws" in details else []
    if "phase" in details:
        resamplings = details["performance_resamplings"] + details["feasibility_resamplings"]
        happened += [f"phase {details['phase']}", count(resamplings, "resampling")]
    happened.append(f"{count(details['size_before_trimming'], 'candidate')} before trimming")
    return f"Rounding: {', '.join(happened)}; max {words.name} {words.load(details['rounded_max_load'])}."


def other_plans(result: Answer) -> str:
    """The main figure of each plan in the comparison but the result's own."""
    objective = result.objective_type
    by_value = maximises_total(objective)
    words, goal = vocabulary(result), goal_measure(result)
    key, name, own = (
        ("score", goal.text if goal else score_noun(result), score_words(result))
        if objective.shows_score or by_value or goal
        else ("max_load", f"max {words.name}", words)
    )
    others = [
        f"{plan_name(plan).partition(' (')[0]} {own.load(plan[key])}"
        + f" at a max {words.name} of {words.load(plan['max_load'])}" * by_value
        + _at_the_least(result, plan)
        + breach(plan, result.question)
        for plan in explanation_of(result)["comparison"][1:]
    ]
    lead = f"Other plans, by {name}" if goal else f"The {name} of other plans"
    return f"{lead}: {', '.join(others)}." * bool(others)


def _at_the_least(result: Answer, plan: dict[str, Any]) -> str:
    people = plan.get("people_at_least_load")
    return "" if people is None else f" for {vocabulary(result).person.count(people)}"
