"""Which of the candidates' own columns the goal and the rules use, for tables and cards to show."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from fairpick._base.errors import InputError
from fairpick._model.answer import Answer
from fairpick._rules.compiled import statements_of
from fairpick._rules.goals import first_goal, then_goal
from fairpick._rules.grammar import MeasureText, Piece, Statement


def deciding_columns(result: Answer) -> dict[str, list[float | str | None]]:
    """Return each such column's cell for every candidate, those of the goals first.

    A column holds finite numbers, or else text. A blank is None. One that only repeats the ids, the
    labels, the groups or the values is left out.
    """
    instance, known = result.instance, result.instance.side_data
    if not (table := known.candidate_table) or not (pieces := list(_pieces(result))):
        return {}
    from fairpick._input.tables import sql  # these load Polars
    from fairpick._input.tables.table import case_folded

    alike = {case_folded(name): name for name in table}
    shown = [instance.candidates, known.label, known.group, known.value]
    repeats = [_cells(list(each)) for each in shown if each is not None]
    columns = {}
    for text, place in pieces:
        with suppress(InputError):  # a page may have hidden a part of it
            for used in [text] if case_folded(text) in alike else sql.parse(text, place).columns:
                if name := used if used in table else alike.get(case_folded(used)):
                    columns[name] = _cells(table[name])
    return {name: cells for name, cells in columns.items() if cells not in repeats}


def _pieces(result: Answer) -> Iterator[Piece]:
    """The expressions on the candidates."""
    study, burdens = result.study, result.instance.burdens
    uses: list[tuple[MeasureText | None, Piece | None]] = []
    for read in (first_goal, then_goal):
        with suppress(InputError):
            uses += [(goal[0], None)] if (goal := read(study, burdens)) else []
    for text in study.require:
        with suppress(InputError):
            if isinstance(
                rule := statements_of(study.replace(require=[text]), burdens)[0], Statement
            ):
                uses += [(rule.measure, rule.per), (rule.other, None)]
    for measure, per in uses:
        if measure and not measure.burdens:
            yield from filter(None, (measure.expression, measure.where, per))


def _cells(given: Sequence[Any]) -> list[float | str | None]:
    texts = [None if cell is None else str(cell).strip() or None for cell in given]
    is_code = any(text and text[0] == "0" and text[1:2].isdigit() for text in texts)
    with suppress(ValueError):
        numbers = [None if text is None else float(text) for text in texts]
        if not is_code and all(each is None or math.isfinite(each) for each in numbers):
            return [*numbers]
    return [*texts]
