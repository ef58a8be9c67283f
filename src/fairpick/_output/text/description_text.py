"""What `describe` found, for the terminal."""

from collections.abc import Mapping
from typing import Any

from fairpick._analysis.figure_text import count, figure
from fairpick._output.text.terminal_text import printable

_STRUCTURES = {
    "unweighted": "all amounts are equal",
    "weighted": "each candidate puts one amount on all its agents",
    "degree2": "no degree exceeds 2, so the optimum is quick to find",
    "laminar": "candidates are nested or apart, so the optimum is quick to find",
}


def summary(found: Mapping[str, Any]) -> str:
    """`found` is a description as JSON holds it."""
    return "\n".join(map(printable, _lines(found)))


def _lines(found: Mapping[str, Any]) -> list[str]:
    def spread(figures: dict[str, float]) -> str:
        return f"{figure(figures['least'])} to {figure(figures['most'])}, median {figure(figures['median'])}"

    lines = [
        f"{count(found['agents'], 'agent')}, {count(found['candidates'], 'candidate')}, "
        f"{count(found['pairs'], 'burden')}.",
        f"Candidates that burden an agent: {spread(found['agent_degrees'])}.",
        f"Agents that a candidate burdens: {spread(found['candidate_degrees'])}.",
    ]
    for name, burden in found["burdens"].items():
        own = f" of {name}" * (list(found["burdens"]) != ["load"])
        unit = f" ({burden['unit']})" * bool(burden["unit"])
        pairs = f", on {count(burden['pairs'], 'pair')}" * (len(found["burdens"]) > 1)
        amounts = spread(burden["amounts"]) if burden["pairs"] else "none"
        lines.append(f"Amounts{own}{unit}: {amounts}{pairs}.")
    lines += [
        f"{name.capitalize()}: {spread(figures)}."
        for name, figures in found["columns"].items()
        if name != "group"
    ]
    if groups := found["columns"].get("group"):
        largest = sorted(groups.items(), key=lambda item: -item[1])
        lines.append(
            "Groups: "
            f"{', '.join(f'{name} ({size:,})' for name, size in largest[:10])}{', ...' * (len(groups) > 10)}."
        )
    structure = [_STRUCTURES[name] for name in found["structure"]] + [
        count(found["components"], "component")
    ]
    return [
        *lines,
        f"Structure: {'; '.join(structure)}.",
        *(f"Warning: {warning}" for warning in found["warnings"]),
    ]
