"""The conditions that a result's claims are under: in a few words, and in full."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

from fairpick._analysis.command_line import flags_of, keys_without_flags, parameters_of
from fairpick._analysis.figure_text import joined, protected, score_noun, score_subject, score_words
from fairpick._analysis.rule_slack import cap_usage
from fairpick._analysis.vocabulary import Noun, vocabulary
from fairpick._base.errors import quote
from fairpick._model.answer import Answer
from fairpick._rules.saved_question import saved_options

_NAMED, _LISTED = 3, 20


def is_count_free(result: Answer) -> bool:
    """Whether the result's bounds hold for selections of any size."""
    return result.question.k is None and not result.objective_type.maximises_count


def rivals(result: Answer, also: str | None = None) -> str:
    """Name the selections that a bound covers, as in "selection of 3 within the rules".

    `also` is one more condition.
    """
    return f"selection of {_size(result)}{conditions(result, also)}"


def conditions(result: Answer, also: str | None = None) -> str:
    """Return a suffix such as ' with "a" and within the rules', or "" if nothing is required."""
    question, parts, noun = result.question, [], vocabulary(result).candidate
    name = result.instance.site_names.quoted
    if included := question.ids_of("include"):
        parts.append(f"with {_few(included, name, 'included', noun)}")
    if excluded := question.ids_of("exclude"):
        parts.append(f"without {_few(excluded, name, 'excluded', noun, ' or ')}")
    limits = ["quotas"] * (question.quotas is not None) + ["vetoes"] * bool(count_vetoes(result))
    if limits := limits + ["rules"] * bool(question.rules):
        parts.append(f"within the {joined(limits)}")
    phrase = joined(parts + ([also] if also else []))
    return phrase and f" {phrase}"


def aside(result: Answer) -> str:
    """Return a suffix such as ', leaving out "u0"' for exempt and unpopulated agents, or ""."""
    exempt, noun = result.question.ids_of("exempt"), vocabulary(result).agent
    parts = [_few(exempt, result.instance.agent_names.quoted, "exempt", noun)] * bool(exempt)
    parts += (
        [f"{noun.count(empty)} where nobody lives"] if (empty := result.question.num_empty) else []
    )
    return f", leaving out {joined(parts)}" if parts else ""


def question_lines(result: Answer) -> list[str]:
    """The question, then a line for each of its conditions, and how the input was read."""
    question, objective = result.question, result.objective_type
    asked, options = saved_options(result), result.instance.origin.options
    site, agent = result.instance.site_names.quoted, result.instance.agent_names.quoted
    best = f"the {'highest' if objective.sense < 0 else 'lowest'} {score_noun(result)}"
    best += ", and then each next level" * objective.ranks_every_level
    best += f" (q = {asked['q']})" * (asked["q"] is not None)
    lines = [best if objective.maximises_count else f"{best}, over selections of {_size(result)}"]
    if question.then is not None:
        lines.append(f"Then: {second_goal(result)}")
    if parameters := parameters_of(result):
        values = (f"{name} = {value:.15g}" for name, value in parameters.items())
        lines.append(f"Parameters: {', '.join(values)}")
    if question.stated_cap is not None:
        words = vocabulary(result)
        lines.append(
            f"Cap: no {words.name} over {words.cap(question.stated_cap)}{protected(result)}"
        )
    for name, key in (("Included", "include"), ("Excluded", "exclude"), ("Exempt", "exempt")):
        if ids := asked[key]:
            lines.append(
                f"{name}: {_first(map(agent if key == 'exempt' else site, ids), len(ids))}"
            )
    for group, (least, most) in asked["quota"].items():
        ends = [f"at least {least}"] * bool(least) + [f"at most {most}"] * (most is not None)
        whose = "each other group" if group == "*" else quote(group)
        lines.append(f"Quota for {whose}: {joined(ends) or 'any number'}")
    if vetoes := count_vetoes(result):
        lines.append(f"Vetoes: {vocabulary(result).agent.count(vetoes)} with a tolerance of 0")
    lines += [f"Rule: {entry['rule']}" for entry in cap_usage(result)]
    for rule in question.rules:
        lines.append(f"Rule: {rule.text}")
        if rule.text == "--conflicts":
            labels: Any = rule.labels
            pairs = (" with ".join(map(site, pair)) for pair in labels[:_LISTED].saved())
            lines.append(f"Conflicts: {_first(pairs, len(labels))}")
    if (start := asked["start"]) is not None:
        lines.append(f"Start: {_first(map(site, start), len(start)) or 'no picks'}")
    own = [] if options.keys() & {"amount", "burdens"} else ["the amounts as they are"]
    read = [flags_of({**options, "parameters": None}), *keys_without_flags(options), *own]
    return [*lines, f"Input: {', '.join(filter(None, read))}"]


def second_goal(result: Answer) -> str:
    """Name the second goal, which the question must have, and the plans that it decides among."""
    assert result.question.then is not None
    (measure, sense), slack = result.question.then, result.study.slack
    name = "total value" if result.study.then is None else measure.text
    among = f"at least as good by {score_subject(result)}"
    if slack:
        share = f"{100 * slack:.10g}%{' in sound energy' * score_words(result).is_level}"
        among = f"within {share} of the best {score_noun(result)} that was found"
    return f"the {'highest' if sense < 0 else 'lowest'} {name}, among the plans that are {among}"


def _first(texts: Iterable[str], total: int) -> str:
    return ", ".join(islice(texts, _LISTED)) + f" and {total - _LISTED:,} more" * (total > _LISTED)


def _size(result: Answer) -> str:
    return "any size" if is_count_free(result) else f"{result.k:,}"


def count_vetoes(result: Answer) -> int:
    question, stats = result.question, result.instance.global_stats
    if stats is None:
        return int(question.vetoing.sum())
    return stats.vetoes - int((result.instance.load_matrix.tolerance[question.exempt] == 0).sum())


def _few(
    ids: Sequence[str], name: Callable[[str], str], kind: str, noun: Noun, between: str = " and "
) -> str:
    return (
        between.join(map(name, ids))
        if len(ids) <= _NAMED
        else f"the {len(ids):,} {kind} {noun.many}"
    )
