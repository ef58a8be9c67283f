"""The commands that a page shows: the one that makes it again, and the one that rates a plan."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fairpick._base.messages import flag
from fairpick._model.answer import Answer, Curve
from fairpick._model.lineup import Lineup
from fairpick._model.objectives import OBJECTIVES
from fairpick._model.objectives.max_load import MinMax
from fairpick._rules.saved_question import saved_options
from fairpick._study.call import Call
from fairpick._study.parameters import names_in
from fairpick._study.saved_form import WORDING, saved_given, x_of
from fairpick._study.study import OPTIONS, parameters_used

HIDDEN = "HIDDEN"  # a bare word, so that a command with it fails, and does not ask something else

_PIPED = "standard input"  # the name of such an input
_SOLVING = ("solve", "capacity", "lottery")
# The words that stand for what has no name that a page could give, and what to do about each.
_STAND_INS = {
    "-": "Give it the same data on standard input, which - stands for.",
    HIDDEN: "Put back the id that each HIDDEN stands for.",
    "ADDRESS": "For ADDRESS, give that of a Dask scheduler, or local.",
    "CONFLICTS": "For CONFLICTS, give a file of the pairs that conflict.",
    "START": "For START, give a file that lists the ids of the starting plan.",
    "PLAN": "For PLAN, give a file that lists the ids of the plan.",
    "RESULT.json": "For RESULT.json, save the answer from Python, or with -o RESULT.json.",
    "STUDY.toml": "For STUDY.toml, give a study file that asks the same, since flags cannot.",
}


class Command(NamedTuple):
    """`line` runs in the folder of the files that it names, once `advice` is followed.

    Where no command can do the job it is empty, and `advice` says what to do instead.
    """

    line: str
    advice: str = ""


def command_of(result: Answer, name: str | None = None) -> Command:
    """Return the command that gives a result again. `name` is "check" or "explain" for their pages."""
    call, own = result.instance.origin.call, OBJECTIVES[result.objective].command
    if not _has_files(result):
        return _in_python(name or own)
    if name is None:
        if call and call.has_study and call.command in _SOLVING:
            return _repeated(call, result) or _spelt_out(result, own)
        return _spelt_out(result, own)
    if call and call.command == name and (again := _repeated(call, result)):
        return again
    if result.is_given and name == "check":
        return check_command(result, "PLAN")
    return _command(name, [*_source(result), "RESULT.json"], _cluster(result))


def check_command(result: Answer, plan: str) -> Command:
    """Return the command that rates the file `plan` on a result's input, under its question."""
    if not _has_files(result):
        return Command(
            "",
            "The data was given in Python, so no command can read it. There, "
            f'fairpick.compare(result, "{plan}") rates the file beside this plan.',
        )
    call = result.instance.origin.call
    if (
        call
        and call.has_study
        and call.command in ("solve", "lottery")
        and call.keywords is not None
    ):
        keywords = _taken_by("check", call.keywords)
        if again := _repeated(Call("check", (*call.files, plan), keywords), result):
            return again
    return _spelt_out(result, "check", plan=plan)


def curve_command(curve: Curve) -> Command:
    first = curve.points[0]
    xs = sorted([*curve.xs, *(x_of(each, curve.over) for each in curve.missing)])
    call, study = first.instance.origin.call, first.study
    if not _has_files(first):
        return _in_python("tradeoff")
    if call and call.command == "tradeoff" and (again := _repeated(call, first)):
        return again
    asked: dict[str, Any] = {curve.over: xs}
    if curve.is_over_a_parameter:
        fixed = {name: x for name, x in study.parameters.items() if name != curve.over}
        asked = {"parameters": fixed, "vary": asked}
    is_default = first.objective == "minmax" and curve.over == "k" and study.max_load is None
    is_implied = is_default or study.minimize or study.maximize
    asked |= {"nested": bool(curve.order), "objective": None if is_implied else first.objective}
    return _spelt_out(first, "tradeoff", asked | {"time_limit": None, "tie_break": True})


def comparison_command(lineup: Lineup) -> Command:
    call = lineup.call
    return (call and _repeated(call, lineup.first)) or Command(
        "", "Some of this was given in Python, so no command can repeat it. Call fairpick.compare."
    )


def _has_files(result: Answer) -> bool:
    """Whether a command can read the input."""
    origin = result.instance.origin
    if origin.is_repeatable or (result.instance.global_stats and origin.name):
        return True
    tables = [origin.options.get(name) for name in ("agents", "candidates")]
    is_whole = origin.call is not None and origin.call.keywords is not None
    return is_whole and (origin.name == _PIPED or "-" in tables)


def _in_python(name: str) -> Command:
    return Command(
        "",
        "The data was given in Python, so no command can read it. To make this again, call "
        f"fairpick.{name} on the same data, with the same options.",
    )


def _repeated(call: Call, result: Answer) -> Command | None:
    """Return the call as it was made, if a command can say all of it."""
    files = [each for each in call.files if each is not None]
    if call.keywords is None or len(files) < len(call.files) or keys_without_flags(call.keywords):
        return None
    return _command(call.command, files, {**call.keywords, **_cluster(result)})


def _spelt_out(
    result: Answer, name: str, instead: Mapping[str, Any] = {}, plan: str | None = None
) -> Command:
    """Return a command with a flag for each option that the result holds."""
    origin, asked = result.instance.origin, _asked(result, name)
    every = {**origin.options, "parameters": parameters_of(result), **asked, **instead}
    plans, keys = [plan] if plan else [], keys_without_flags(origin.options)
    has_numbers = not all(isinstance(each, str) for each in asked["require"])
    if has_numbers or not all(".unit = " in key for key in keys):
        return _command(name, [_holder(result), *plans], _cluster(result))
    line, advice = _command(name, [*_source(result), *plans], _taken_by(name, every))
    units = f" Only a study file can add {', '.join(keys)}, which changes no figure." * bool(keys)
    return Command(line, (advice + units).strip())


def _holder(result: Answer) -> str:
    """Name a file that holds the whole question."""
    call = result.instance.origin.call
    if not result.is_given:
        return "RESULT.json"
    is_as_filed = call and call.has_study and call.keywords == {}
    return (is_as_filed and call and call.files[0]) or "STUDY.toml"


def _asked(result: Answer, name: str) -> dict[str, Any]:
    """Return the keywords of the question, the run and the wording."""
    study, objective, call = result.study, result.objective_type, result.instance.origin.call
    asked: dict[str, Any] = saved_options(result) | saved_given(study, WORDING) | _cluster(result)
    asked |= {"k": study.k} if result.is_given else {"seed": result.seed, "threads": result.threads}
    file = asked.pop("conflicts_file")
    asked["conflicts"] = (file or "CONFLICTS") if asked["conflicts"] else None
    asked["start"] = None if asked["start"] is None else (call and call.start) or "START"
    asked["outline"] = (call.keywords or {}).get("outline") if call and name != "check" else None
    asked["exempt"] = list(study.exempt)
    if result.compared_plan is not None and name != "check":
        asked["compare"] = study.compare if isinstance(study.compare, str) else "PLAN"
    asked["allow_unknown"] = study.allow_unknown and bool(asked.get("compare") or asked["start"])
    is_implied = objective is MinMax and study.objective is None
    is_implied |= bool(study.minimize or study.maximize or result.draws)
    asked["objective"] = None if is_implied else result.objective
    may_break_ties = name == "solve" and objective.has_ties and not objective.ranks_every_level
    may_break_ties &= asked.get("method") in ("auto", "search", "mip") and study.then is None
    asked["tie_break"] = asked.get("tie_break") or not may_break_ties
    asked["method"] = None if asked.get("method") == "auto" else asked.get("method")
    return asked


def _taken_by(command: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in keywords.items()
        if name not in OPTIONS or command in OPTIONS[name].commands
    }


def _source(result: Answer) -> list[str]:
    name = result.instance.origin.name
    return [] if name is None else ["-" if name == _PIPED else name]


def _cluster(result: Answer) -> dict[str, str]:
    return {"cluster": "ADDRESS"} if result.instance.global_stats else {}


def _command(name: str, files: Sequence[str], keywords: Mapping[str, Any]) -> Command:
    paths = [f"./{each}" if each[0] == "-" and each != "-" else each for each in files]
    line = f"fairpick {' '.join(map(_quoted, [name, *paths]))} {flags_of(keywords)}".rstrip()
    used = {*files, *(each for each in keywords.values() if isinstance(each, str))}
    used |= {HIDDEN} if HIDDEN in line else set()
    return Command(line, " ".join(said for word, said in _STAND_INS.items() if word in used))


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
    by_name: dict[str, Any] = {
        "burdens": [f"{n}={table['amount']}" for n, table in tables.items() if "amount" in table],
        "decibels": list(dict.fromkeys(levels)),
        "parameters": [
            f"{name}={_listed(value)}" for name, value in (keywords.get("parameters") or {}).items()
        ],
        "vary": [f"{name}={_listed(xs)}" for name, xs in (keywords.get("vary") or {}).items()],
        "quota": [
            f"{group}={low or ''}:{'' if high is None else high}"
            for group, (low, high) in (keywords.get("quota") or {}).items()
        ],
        "tie_break": None,
        "no_tie_break": keywords.get("tie_break") is False,
    }
    by_name |= {
        name: _listed(keywords[name])
        for name in ("k", "max_load", "names")
        if isinstance(keywords.get(name), list)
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


def _listed(values: Any) -> str:
    """Return one value, or several with commas between."""
    if isinstance(values, list):
        return ",".join(map(_listed, values))
    return str(values).removesuffix(".0") if isinstance(values, float) else str(values)


def _quoted(word: str) -> str:
    """Quote a word for a shell, in double quotes if it holds a single one and that is safe."""
    return f'"{word}"' if "'" in word and not re.search(r'["$`\\!]', word) else shlex.quote(word)
