"""Measures as fields, from which `assets/explorer/measures.js` works out their values for any plan."""

from typing import Any

import numpy as np
from scipy import sparse

from fairpick._model.measures import Extreme, Headcount, Measure, Total
from fairpick._model.tolerances import RULE_SLACK
from fairpick._output.html.explorer.packed_data import matrix_fields


def measure_fields(name: str, measure: Measure) -> dict[str, Any]:
    """Return a description under `name`, and arrays whose names start with it."""
    described: dict[str, Any]
    if isinstance(measure, Total):
        described, arrays = {"kind": "total", "offset": measure.offset}, {}
        terms = sparse.csr_array(measure.terms[None].astype(float))
    elif isinstance(measure, Extreme):
        described, matrix = {"kind": "extreme", "isMax": measure.is_max}, measure.load_matrix
        terms, arrays = matrix.amounts, {"Base": matrix.base, "Tolerance": matrix.tolerance}
    else:
        assert isinstance(measure, Headcount)
        described = {"kind": "headcount", "countsKept": measure.counts_kept}
        terms, room = kept = measure.rows(to_be_counted=measure.counts_kept)
        arrays = {"Room": room, "Slack": np.where(kept.is_whole(), 0, RULE_SLACK)}
        arrays |= matrix_fields("People", measure.people)
    named = {f"{name}{key}": array for key, array in arrays.items()}
    return {name: described, **matrix_fields(name, terms), **named}
