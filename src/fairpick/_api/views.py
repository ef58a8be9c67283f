"""What a graphical front end shows of results, curves, comparisons and tables, as plain data."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._analysis.figure_text import score_figure, score_noun
from fairpick._analysis.side_by_side import against_the_first
from fairpick._analysis.trust import standing
from fairpick._analysis.user_terms import public_field
from fairpick._analysis.vocabulary import for_page, vocabulary
from fairpick._api.comparison import Comparison
from fairpick._api.reading import read
from fairpick._api.results import Result, Tradeoff
from fairpick._base.errors import InputError
from fairpick._input.fork_safety import with_polars
from fairpick._model.answer import Answer
from fairpick._model.burdens import MAIN
from fairpick._model.rating import rate
from fairpick._output.html import framed
from fairpick._output.html.page_rules import standings, with_named_measures
from fairpick._output.text import blocks, comparison_text, curve_text
from fairpick._rules.asking import question_of
from fairpick._study.study import Study


def of_result(result: Result) -> dict[str, Any]:
    """Return its `blocks`, its `map` as HTML, its `picks` by id with their names, its main `figure` and its `sites`."""
    answer = _for_readers(result._answer)
    rules = [f"{rule}." + f" This plan: {used}." * bool(used) for rule, used in standings(answer)]
    said = [block for block in blocks.of_answer(answer) if block.key not in ("rules", "quotas")]
    is_certified = "status" not in standing(answer).unverified
    words, names = vocabulary(answer), answer.instance.site_names
    has_score = answer.score is not None
    return {
        "blocks": _plain([*said, blocks.Block("rules", "list", items=rules)]),
        "map": framed.render(answer),
        "sites": _sites(answer, answer.study),
        "objective": result.objective,
        "status": answer.status,
        "is_proved": answer.status == "optimal" and is_certified,
        "picks": {str(one): names.plain(one) for one in answer.selected},
        "figure": {
            "name": score_noun(answer) if has_score else f"max {words.name}",
            "text": score_figure(answer) if has_score else words.load(answer.max_load),
            "value": public_field(answer, "score" if has_score else "max_load"),
        },
    }


def of_data(study: Study) -> dict[str, Any]:
    """Return the `map` of a study's data with nothing picked, what it `holds`, its `sites` and its `notes`."""
    instance = read(study)
    question = question_of(instance, Study(names=study.names, count_empty=True))
    nothing = np.zeros(instance.num_candidates, np.bool_)
    answer = for_page(Answer(question=question, selection=nothing, rating=rate(question, nothing)))
    words = vocabulary(answer)
    sizes = words.agent.count(instance.num_agents), words.candidate.count(instance.num_candidates)
    holds = f"The data has {' and '.join(sizes)}, in {instance.num_pairs:,} pairs with a burden."
    return {
        "map": framed.render(answer),
        "holds": holds,
        "sites": _sites(answer, study),
        "notes": list(instance.notes),
    }


def faulty_burden(study: Study) -> str | None:
    """Name the burden for which a study's data cannot be read, or none if the fault is elsewhere."""

    def is_readable(**own: Any) -> bool:
        try:
            read(study.replace(amount=None, burdens=None, decibels=None).replace(**own))
        except InputError:
            return False
        return True

    alone: dict[str, dict[str, Any]]
    alone = {name: {"burdens": {name: table}} for name, table in study.burdens.items()}
    if study.amount is not None:
        alone[MAIN] = alone.get(MAIN, {}) | {"amount": study.amount}
    if not alone or not is_readable():
        return None
    for name, own in alone.items():
        if not is_readable(**own, decibels=[name] if name in study.decibels else None):
            return name
    return None


def of_curve(tradeoff: Tradeoff) -> dict[str, Any]:
    """Return its sentences, the titles of its axes, and its `points`, where `place` is that in `Tradeoff.points`."""
    curve = tradeoff._curve.with_points(_for_readers)
    points, place = [], 0
    for row in curve_text.points(curve):
        x, figure, bound, *_ = row.values()
        is_there = row["status"] in ("optimal", "feasible")
        own = {"x": x, "figure": figure, "bound": bound, "status": row["status"]}
        points.append(own | {"place": place if is_there else None})
        place += is_there
    return {
        "over": curve.over,
        "sentences": [curve_text.curve_headline(curve), curve_text.curve_verdict(curve)],
        "axes": [curve_text.axis_title(curve), curve_text.goal_title(curve)],
        "points": points,
    }


def of_comparison(comparison: Comparison) -> dict[str, Any]:
    lineup = comparison._lineup
    entries = [
        replace(each, answer=each.answer and _for_readers(each.answer)) for each in lineup.entries
    ]
    lineup = replace(lineup, entries=entries)
    said = comparison_text.of_lineup(lineup, against_the_first(lineup), lay_reader=True)
    return {"blocks": _plain(said)}


def of_table(folder: Path, name: str, study: Study) -> dict[str, Any]:
    """Return a table's `columns`, its first `rows` and its `size`, read with the study's layout options."""
    from fairpick._input.preview import preview  # loads Polars

    return with_polars(preview, folder, name, study)


def tables_in(path: Path) -> list[str]:
    """Return a file's name, or if it has several sheets or layers, `name#part` for each."""
    from fairpick._input.preview import parts_of  # loads Polars

    parts = parts_of(path)
    return [f"{path.name}#{part}" for part in parts] if len(parts) > 1 else [path.name]


def _sites(answer: Answer, study: Study) -> dict[str, Any]:
    """The candidates' `columns`, whether they `are_placed`, and the `labels` of those that are forced."""
    from fairpick._input.preview import candidate_columns  # loads Polars

    instance = answer.instance
    return {
        "columns": with_polars(candidate_columns, instance),
        "are_placed": instance.side_data.candidate_points is not None,
        "labels": {one: instance.site_names.label(one) for one in (*study.include, *study.exclude)},
    }


def _for_readers(answer: Answer) -> Answer:
    return with_named_measures(for_page(answer))


def _plain(said: list[blocks.Block]) -> list[dict[str, Any]]:
    return [asdict(block) for block in said]
