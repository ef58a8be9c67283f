"""The command line that asks a result's question again."""

import re
import shlex
from collections.abc import Mapping
from typing import Any

from fairpick._input.options import flag
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.result import Result


def command_of(result: Result, name: str, instead: dict[str, Any] | None = None) -> str:
    """Return the command that asks the same again, from the options that the result holds.

    A word in capitals stands for what has no name, such as a frame or a `LinearConstraint`.
    """
    origin, given = result._instance.origin, result._is_given
    is_min_max = result._objective is MinMax
    asked: dict[str, Any] = result._saved_options | ({"k": None} if given else {})
    asked["require"] = [each if isinstance(each, str) else "NUMBERS" for each in asked["require"]]
    file = asked.pop("conflicts_file")
    asked["conflicts"] = (file or "FILE") if asked["conflicts"] else None
    asked["start"] = None if asked["start"] is None else "START"
    asked["compare"] = None if result._own_plan is None else result._own_plan_file or "PLAN"
    asked |= {"objective": result.objective if name == "solve" and not is_min_max else None}
    asked |= {} if given else {"seed": result.seed, "threads": result.threads}
    asked |= {"cluster": "ADDRESS" if result._instance.global_stats else None} | (instead or {})
    breaks_ties = (
        name == "solve"
        and result._objective.has_ties
        and asked.get("method") in ("auto", "search", "mip")
    )
    breaks_ties &= not result._objective.ranks_every_level
    asked["no_tie_break"] = not asked.pop("tie_break", True) and breaks_ties
    asked["method"] = None if asked.get("method") == "auto" else asked.get("method")
    asked["quota"] = [
        f"{group}={low or ''}:{'' if high is None else high}"
        for group, (low, high) in (asked.get("quota") or {}).items()
    ]
    asked |= result._wording.saved() | {"names": ",".join(result._wording.names or ()) or None}
    source = [] if "within" in origin.options else [origin.name or "INPUT"]
    start = ["fairpick", "check" if given else name, *source, *["PLAN"] * given]
    return f"{' '.join(map(_quoted, start))} {flags_of(dict(origin.options) | asked)}".rstrip()


def flags_of(keywords: Mapping[str, Any]) -> str:
    """Return keywords as they are typed in a shell."""
    parts = []
    for option, value in keywords.items():
        for one in value if isinstance(value, list) else [value]:
            if one is not None and one is not False:
                parts += [flag(option)] if one is True else [flag(option), str(one)]
    return " ".join(map(_quoted, parts))


def _quoted(word: str) -> str:
    """A word with a single quote reads better in double ones, if a shell leaves it alone there."""
    return f'"{word}"' if "'" in word and not re.search(r'["$`\\!]', word) else shlex.quote(word)
