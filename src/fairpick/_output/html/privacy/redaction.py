"""Takes folders, and if asked agents' ids, out of the texts that a result came with."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

from fairpick._analysis.command_line import HIDDEN
from fairpick._base.errors import quote
from fairpick._base.messages import with_flags
from fairpick._model.answer import Answer
from fairpick._model.instance import Origin
from fairpick._model.objectives.goal import OfMeasure
from fairpick._study.call import Call
from fairpick._study.study import PATHS, Study

_FILES = ("agents", "candidates")
_FILTERS = ("where", "only_agents")
_ON_AGENTS = (
    *_FILTERS,
    "amount",
    "service",
    "base",
    "tolerance",
    "population",
    "agent_group",
    "value",
)
_GOALS = ("minimize", "maximize", "then")
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_TOKENS = r""""[^"]*"|'(?P<text>(?:[^']|'')*)'|(?<![\w.])(?P<number>\d+(?:\.\d+)?)\b"""
_PARAMETER = r"(?<![\w:]):(?P<parameter>[^\W\d]\w*)"
_EQUALITY = r"(?i)(?<![<>])=|<>|\bin\b"


class Redaction:
    """For the options, notes and faults of one result."""

    def __init__(self, result: Answer, hides_agents: bool) -> None:
        self._result, self._instance, self._hides = result, result.instance, hides_agents
        origin = self._instance.origin
        paths = [origin.name, *origin.files, *map(origin.options.get, _FILES)]
        paths += _files_of(result.study).values()
        folders = {re.sub(r"[^\\/]*[\\/]*$", "", str(path)) for path in paths if path} - {""}
        starts = "|".join(map(re.escape, sorted(folders, key=len, reverse=True)))
        self._folders = folders and rf"(?<![\w./\\])(?:{starts})(?:[^\s\\/]+[\\/])*(?=\S)"

    @staticmethod
    def file(path: str | None) -> str | None:
        """Return a file's name alone."""
        return path and (PurePath(path).name or path)

    def origin(self, origin: Origin) -> Origin:
        options = {
            name: self.file(value) if name in _FILES else self._option(name, value)
            for name, value in origin.options.items()
        }
        notes = tuple(map(self.note, origin.notes))
        name, call = self.file(origin.name), self.call(origin.call)
        return replace(origin, name=name, options=options, notes=notes, files=(), call=call)

    def call(self, call: Call | None) -> Call | None:
        def shown(name: str, value: Any) -> Any:
            if name == "require":
                return list(map(self.statement, value))
            if name == "exempt" and self._hides:
                return [HIDDEN] * len(value)
            if name == "parameters":
                return value | dict.fromkeys(self._hidden_parameters & value.keys(), HIDDEN)
            return self.statement(value) if name in _GOALS else self._option(name, value)

        if call is None or call.keywords is None:
            return call
        return call._replace(keywords={name: shown(name, x) for name, x in call.keywords.items()})

    def study(self, study: Study) -> Study:
        """Redact the question. A page takes the data options from the origin."""
        files = {name: self.file(path) for name, path in _files_of(study).items()}
        exempt = [HIDDEN] * len(study.exempt) if self._hides else study.exempt
        goals = {name: self.statement(text) for name in _GOALS if (text := getattr(study, name))}
        return study.replace(
            **files,
            **goals,
            exempt=exempt,
            require=[self.statement(one) if isinstance(one, str) else one for one in study.require],
            parameters=self._option("parameters", study.parameters),
        )

    def statement(self, text: str) -> str:
        """Redact a rule or a goal.

        In one on a sum, a mean or a headcount, only what follows `per` or `filter` can single out an
        agent. In any other, so can a limit on the agents' columns.
        """
        if text.startswith("--") or re.search(r"(?i)\b(?:sum|count|avg|people)\s*\(", text):
            return re.sub(
                r"(?is)\b(?:per|filter)\b.*", lambda tail: self._expression(tail[0]), text
            )
        return self._expression(text)

    def text(self, text: str) -> str:
        """Return it with each of the result's expressions and rules redacted, quoted or not."""
        for old, new in self._changes.items():
            text = text.replace(quote(old), quote(new)).replace(old, new)
        return text

    def note(self, note: str) -> str:
        """A note on reading may quote an agent whom a filter then dropped, and who is unknown here."""
        note, origin = with_flags(note), self._instance.origin
        is_filtered = self._instance.global_stats or origin.options.keys() & set(_FILTERS)
        is_doubtful = bool(is_filtered) and note in map(with_flags, origin.notes)
        note = re.sub(self._folders, "", note) if self._folders else note
        return self._unquoted(self.text(note), is_doubtful)

    def fault(self, fault: str) -> str:
        """A fault may quote anything from a saved result, and a certificate's does so as Python does."""
        if self._hides:
            fault = re.sub(r"(?<=names agent ).*(?=, which)", HIDDEN, fault)
        return self._unquoted(self.text(fault), is_doubtful=True)

    def _unquoted(self, text: str, is_doubtful: bool) -> str:
        """Hide the quoted ids of agents, and if in doubt, all that is quoted and not known to be safe."""

        def shown(match: re.Match[str]) -> str:
            is_id = not self._quoted_ids.isdisjoint([match[0], f'"{match[0][1:-1].strip()}"'])
            is_safe = match[0] in self._safe or text[: match.start()].endswith("column ")
            return HIDDEN if is_id or (is_doubtful and not is_safe) else match[0]

        return re.sub(_QUOTED, shown, text) if self._hides else text

    def _option(self, name: str, value: Any) -> Any:
        if name == "burdens":
            return {burden: self._burden(given) for burden, given in value.items()}
        if name == "parameters":
            return {key: each for key, each in value.items() if key not in self._hidden_parameters}
        return self._expression(value, name in _FILTERS) if name in _ON_AGENTS else value

    def _burden(self, given: Any) -> Any:
        """A burden is an expression, or a table in which its amount and its base are."""
        if isinstance(given, Mapping):
            return {
                key: self._burden(each) if key in _ON_AGENTS else each
                for key, each in given.items()
            }
        return self._expression(given) if isinstance(given, str) else given

    def _expression(self, text: str, is_filter: bool = False) -> str:
        """Hide each constant that may be an id. A filter's are those of agents who are not here."""
        if not self._hides:
            return text
        column = self._instance.side_data.on_agents.id_column
        is_on_ids = bool(re.search(rf"(?i)(?<!\w)(?:{self._id_columns})(?!\w)", text))
        may_match = not column and re.search(_EQUALITY, text) and any(map(str.isdigit, self._ids))

        def shown(token: re.Match[str]) -> str:
            if token["text"] is not None:
                is_id = is_filter or is_on_ids or token["text"].replace("''", "'") in self._ids
            else:
                value = self._result.study.parameters.get(token["parameter"])
                number = token["number"] if value is None else f"{value:.15g}"
                is_id = number is not None and (
                    is_on_ids or (bool(may_match) and (is_filter or number in self._ids))
                )
            return HIDDEN if is_id else token[0]

        return re.sub(f"{_TOKENS}|{_PARAMETER}", shown, text)

    @cached_property
    def _changes(self) -> dict[str, str]:
        options = self._instance.origin.options
        pairs = [
            (options[name], self._option(name, options[name]))
            for name in _ON_AGENTS
            if name in options
        ]
        for given in options.get("burdens", {}).values():
            parts = map(given.get, ("amount", "base")) if isinstance(given, Mapping) else [given]
            pairs += [(each, self._expression(each)) for each in parts if isinstance(each, str)]
        question, study = self._result.question, self._result.study
        stated = [*(getattr(study, name) for name in _GOALS), *study.require]
        stated += [rule.text for rule in question.rules]
        stated += (
            [question.objective.measure.text] if isinstance(question.objective, OfMeasure) else []
        )
        stated += [question.then.measure.text] if question.then else []
        pairs += [(text, self.statement(text)) for text in stated if isinstance(text, str)]
        return {old: new for old, new in pairs if old != new}

    @cached_property
    def _hidden_parameters(self) -> set[str]:
        """Those that stand where a number may be an id."""
        return {
            name
            for old, new in self._changes.items()
            for name in re.findall(_PARAMETER, old)
            if old.count(f":{name}") > new.count(f":{name}")
        }

    @cached_property
    def _id_columns(self) -> str:
        """A pattern for the names that the column of agents' ids may have."""
        options = self._instance.origin.options
        given = ",".join(options.get(name, "") for name in ("agent_col", "agent_id")).split(",")
        names = [self._instance.side_data.on_agents.id_column or "id", "agent", *given]
        return "|".join(map(re.escape, filter(None, names)))

    @cached_property
    def _ids(self) -> set[str]:
        return set(map(str, self._instance.agents))

    @cached_property
    def _quoted_ids(self) -> set[str]:
        return set(map(quote, self._ids))

    @cached_property
    def _safe(self) -> set[str]:
        rules = (self.text(rule.text) for rule in self._result.question.rules)
        return set(map(quote, [*self._instance.candidates, *self._instance.group_names, *rules]))


def _files_of(study: Study) -> dict[str, str]:
    """Return the paths that a study names, by their options."""
    return {name: path for name in PATHS if isinstance(path := getattr(study, name), str)}
