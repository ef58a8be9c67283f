"""Keeps the unit of `within`, since `distance` has that unit in every formula."""

import re
from collections.abc import Mapping
from typing import Any

from fairpick._app.editing import Change
from fairpick._input.sphere import reach_of, unit_of
from fairpick._study.study import Study


def in_present_unit(keys: Mapping[str, Any], change: Change) -> Change:
    """Return a change to `within` in the unit that the study has, if anything depends on that.

    Any other change comes back as it is. A text that is no distance raises `InputError`.
    """
    match change:
        case ["within"], value if value:
            study = Study(**keys)
            present = study.within if _depends_on_unit(study) else None
        case ["scenarios", str(name), "within"], value if value:
            study = Study(**keys)
            present = study.scenarios.get(name, {}).get("within") or study.within
        case _:
            return change
    size, radius = reach_of(str(value), "--within")
    if not (unit := unit_of(present or "")):
        return change
    scale = reach_of(f"1{unit}", "--within")[1] / radius
    return change if scale == 1 else (change[0], f"{size * scale:.12g}{unit}")


def _depends_on_unit(study: Study) -> bool:
    """A scenario with a reach of its own shares the study's formulas, and so must share its unit."""
    variants = [
        study,
        *(study.overruled(**own, scenarios=None) for own in study.scenarios.values()),
    ]
    texts = (text for each in variants for text in each.data_texts() if text)
    return any(each.get("within") for each in study.scenarios.values()) or any(
        re.search(r"(?i)\bdistance\b", text) for text in texts
    )
