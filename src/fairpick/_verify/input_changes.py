"""Says which part of an input has changed, as far as a result's record of it can tell."""

from collections.abc import Mapping
from typing import Any

from fairpick._analysis.figure_text import joined
from fairpick._base.messages import flag
from fairpick._model.instance import Instance
from fairpick._study.study import OPTIONS

# Each part's name, and the ids by whose order it goes.
_PARTS = {
    "agents": ("the agents' ids or their order", ()),
    "candidates": ("the candidates' ids or their order", ()),
    "amounts": ("the amounts", ("agents", "candidates")),
    "base": ("the base loads", ("agents",)),
    "tolerance": ("the tolerances", ("agents",)),
    "population": ("the populations", ("agents",)),
    "value": ("the candidates' values", ("candidates",)),
    "group": ("the candidates' groups", ("candidates",)),
}


def what_changed(record: Mapping[str, Any], instance: Instance) -> str:
    """Return the end of a sentence, as in "in the amounts.", and any more on sizes and options."""
    agents, pairs = instance.input_sizes
    sizes = {"agents": agents, "candidates": instance.num_candidates, "pairs": pairs}
    counts = [
        f"{size:,} {key} in place of {record[key]:,}"
        for key, size in sizes.items()
        if size != record[key]
    ]
    then, now = record["options"], instance.origin.options
    flags = [flag(key) for key in OPTIONS if then.get(key) != now.get(key)]
    return (
        f"in {joined(_changed_parts(record, instance)) or 'its ids, their order or its numbers'}."
        + f" It has {joined(counts)}." * bool(counts)
        + f" It was read with another {joined(flags)}." * bool(flags)
    )


def _changed_parts(record: Mapping[str, Any], instance: Instance) -> list[str]:
    """A part that goes by ids that have changed cannot be compared, and is not named."""
    then, now = record.get("parts") or {}, instance.part_hashes or {}
    changed = {key for key in then.keys() & now.keys() if then[key] != now[key]}
    return [name for key, (name, by) in _PARTS.items() if key in changed and changed.isdisjoint(by)]
