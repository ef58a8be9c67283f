"""The command line that asks a result's question again."""

import json
import re
import shlex
from collections.abc import Mapping
from typing import Any

from fairpick._base.messages import flag
from fairpick._model.answer import Answer
from fairpick._model.instance import StudyFile
from fairpick._model.objectives.max_load import MinMax
from fairpick._rules.saved_question import saved_options
from fairpick._study.parameters import names_in
from fairpick._study.saved_form import WORDING, saved_given
from fairpick._study.study import Study, parameters_used


def command_of(
    result: Answer, name: str, instead: dict[str, Any] | None = None, plan: str | None = None
) -> str:
    """Return the command that asks the same again, from the options that the result holds.

    It names the study file that asked, if there is one, or the saved result if flags cannot say all.
    A word in capitals stands for what has no name, such as a frame or a `LinearConstraint`.
    `plan` is the file for `check` to rate.
    """
    origin, given = result.instance.origin, result.is_given
    is_implied = result.objective_type is MinMax or result.study.minimize or result.study.maximize
    asked: dict[str, Any] = saved_options(result) | ({"k": result.study.k} if given else {})
    asked["require"] = [each if isinstance(each, str) else "NUMBERS" for each in asked["require"]]
    file = asked.pop("conflicts_file")
    asked["conflicts"] = (file or "FILE") if asked["conflicts"] else None
    asked["start"] = None if asked["start"] is None else "START"
    asked["exempt"], compared = list(result.study.exempt), result.study.compare
    asked["compare"] = (
        None if result.compared_plan is None else compared if isinstance(compared, str) else "PLAN"
    )
    asked |= {"objective": result.objective if name == "solve" and not is_implied else None}
    asked |= {} if given else {"seed": result.seed, "threads": result.threads}
    asked |= {"cluster": "ADDRESS" if result.instance.global_stats else None} | (instead or {})
    breaks_ties = (
        name == "solve"
        and result.objective_type.has_ties
        and asked.get("method") in ("auto", "search", "mip")
    )
    breaks_ties &= not result.objective_type.ranks_every_level
    asked["no_tie_break"] = not asked.pop("tie_break", True) and breaks_ties
    asked["method"] = None if asked.get("method") == "auto" else asked.get("method")
    asked["quota"] = [
        f"{group}={low or ''}:{'' if high is None else high}"
        for group, (low, high) in (asked.get("quota") or {}).items()
    ]
    asked |= saved_given(result.study, WORDING) | {
        "names": ",".join(result.study.names or ()) or None
    }
    source = [] if "within" in origin.options else [origin.name or "INPUT"]
    every, remark = {**origin.options, "parameters": parameters_of(result)} | asked, ""
    keys = keys_without_flags(origin.options)
    if (own := origin.study_file) and (over := _overruling(own, every, instead or {})) is not None:
        source, every = [own.name], {"scenario": own.scenario} | over
    elif keys and all(".unit = " in key for key in keys):  # which changes no figure
        remark = f"  # and, which only a study file can say: {', '.join(keys)}"
    elif keys:
        source, every = ["STUDY.toml" if given else "RESULT.json"], {}
        what = "the study" if given else "this answer, saved as JSON"
        remark = f"  # {what}, since no flag can say: {', '.join(keys)}"
    start = ["fairpick", "check" if given else name, *source]
    start += [plan or "PLAN"] * (given or plan is not None)
    return f"{' '.join(map(_quoted, start))} {flags_of(every)}".rstrip() + remark


def _overruling(
    file: StudyFile, every: Mapping[str, Any], instead: Mapping[str, Any]
) -> dict[str, Any] | None:
    """Return the keywords that overruled a study file, or None if flags cannot say them.

    Their values are those of `every`, from which a page has taken what it may not show.
    """
    over = {"cluster": every["cluster"]}
    for name, given in file.keywords.items():
        value = every.get(name)
        if name == "objective":
            over[name] = given
        elif name in instead and instead[name] is None:
            continue
        elif name == "tie_break" and not given:
            over["no_tie_break"] = every["no_tie_break"]
        elif name == "require":
            over[name] = every[name][len(every[name]) - len(Study(require=given).require) :]
        elif name == "parameters":
            changed = Study(parameters=given).parameters
            over[name] = {key: x for key, x in every[name].items() if key in changed}
        elif name == "burdens" or value is None or value is False or value == []:
            return None
        else:
            over[name] = value
    return over


def parameters_of(result: Answer) -> dict[str, float]:
    """Return the value of each parameter that the input or the question uses."""
    options = result.instance.origin.options
    tables = _burden_tables(options).values()
    texts = [*options.values(), *(each for table in tables for each in table.values())]
    used = parameters_used(result.study) | names_in(texts)
    values = {**options.get("parameters", {}), **result.study.parameters}
    return {name: value for name, value in values.items() if name in used}


def flags_of(keywords: Mapping[str, Any]) -> str:
    """Return keywords as they are typed in a shell, but for `keys_without_flags`."""
    tables, parts = _burden_tables(keywords), []
    levels = [*keywords.get("decibels", ()), *(n for n in tables if tables[n].get("decibels"))]
    by_name = {
        "burdens": [f"{n}={table['amount']}" for n, table in tables.items() if "amount" in table],
        "decibels": list(dict.fromkeys(levels)),
        "parameters": [
            f"{name}={repr(value).removesuffix('.0')}"
            for name, value in (keywords.get("parameters") or {}).items()
        ],
    }
    for option, value in {**keywords, **by_name}.items():
        for one in value if isinstance(value, list) else [value]:
            if one is not None and one is not False:
                parts += [flag(option)] if one is True else [flag(option), str(one)]
    return " ".join(map(_quoted, parts))


def keys_without_flags(keywords: Mapping[str, Any]) -> list[str]:
    """Return the keys of burdens that no flag can say, each as a line of a study file."""
    return [
        f"burdens.{name}.{key} = {json.dumps(value, ensure_ascii=False)}"
        for name, table in _burden_tables(keywords).items()
        for key, value in table.items()
        if key not in ("amount", "decibels")
    ]


def _burden_tables(keywords: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    return {
        name: given if isinstance(given, Mapping) else {"amount": given}
        for name, given in (keywords.get("burdens") or {}).items()
    }


def _quoted(word: str) -> str:
    """Quote a word for a shell, in double quotes if it holds a single one and that is safe."""
    return f'"{word}"' if "'" in word and not re.search(r'["$`\\!]', word) else shlex.quote(word)
