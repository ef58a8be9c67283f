"""A comparison as JSON and CSV."""

import copy
from typing import Any

from fairpick._analysis import side_by_side
from fairpick._analysis.plan_diff import PARTS
from fairpick._base.version import FORMAT
from fairpick._model.lineup import Entry, Lineup
from fairpick._output.files import json_form
from fairpick._output.files.text_files import csv_text


def as_json(lineup: Lineup) -> dict[str, Any]:
    versus = side_by_side.against_the_first(lineup)
    return {
        "format": FORMAT,
        "interrupted": lineup.interrupted,
        "shared": list(map(str, side_by_side.shared(lineup))),
        "plans": [
            {
                "name": entry.name,
                "status": entry.status,
                "reason": entry.reason or None,
                "versus": versus.get(entry.name),
                "result": _result(entry),
            }
            for entry in lineup.entries
        ],
    }


def _result(entry: Entry) -> dict[str, Any] | None:
    if entry.audit is not None:
        picks = list(map(str, entry.audit.answer.selected))
        return json_form.of_audit(entry.audit) | {"selected": picks}
    if entry.saved is not None:
        return copy.deepcopy(dict(entry.saved))
    return None if entry.answer is None else json_form.of_answer(entry.answer)


def as_csv(lineup: Lineup) -> str:
    """A column for each plan, and a row for each measure and each count of gains or losses."""
    names, gains = [each.name for each in lineup.entries], dict[str, dict[str, float]]()
    for name, found in side_by_side.against_the_first(lineup).items():
        for burden in found["burdens"]:
            for who in (burden, *burden["groups"]):
                for part, words in PARTS.items():
                    title = f"People {words} in {burden['burden']}"
                    title += f", group {who['group']}" if "group" in who else ""
                    gains.setdefault(title, {})[name] = who[part]["people"]
    return csv_text(
        [
            ["measure", *names],
            ["Status", *(each.status for each in lineup.entries)],
            *([row.title, *figures] for row, figures in side_by_side.measures(lineup).items()),
            *([title, *map(people.get, names)] for title, people in gains.items()),
        ]
    )
