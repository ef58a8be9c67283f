"""Great-circle distances, as straight lines between points on the unit sphere."""

import re
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fairpick._base.errors import InputError, quote
from fairpick._model.arrays import Floats

EARTH_METRES = 6_371_008.8  # the mean radius
_METRES = {"km": 1000, "m": 1, "mi": 1609.344, "ft": 0.3048}


def reach_of(text: str, flag: str) -> tuple[float, float]:
    """Return a distance such as 25km, and the earth's radius in the same unit."""
    parsed = re.fullmatch(r"\s*(\d*\.?\d+(?:e[+-]?\d{1,2})?)\s*([a-z]+)\s*", text.lower())
    if not parsed or parsed[2] not in _METRES or not float(parsed[1]):
        raise InputError(
            f"{flag} takes a distance above 0 and its unit ({', '.join(_METRES)}), such as 25km, "
            f"not {quote(text)}."
        )
    return float(parsed[1]), EARTH_METRES / _METRES[parsed[2]]


def unit_of(text: str) -> str | None:
    """Return the unit that a distance such as 25km ends in, or None if it ends in no known one."""
    unit = re.split("[^a-z]", text.strip().lower())[-1]
    return unit if unit in _METRES else None


def chord_of(reach: float, radius: float) -> float:
    """Return the straight line on the unit sphere that spans a great-circle distance."""
    return float(2 * np.sin(min(reach / radius, np.pi) / 2))


def arc_of(chords: Any, radius: float) -> Any:
    """Return the great-circle distance that a chord spans, or that each of an array does."""
    return 2 * radius * np.arcsin(np.minimum(chords / 2, 1))


def on_sphere(degrees: Floats) -> Floats:
    """Straight lines between these order points as great circles do, at the date line and the poles too."""
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def tree_of(degrees: Floats) -> KDTree:
    return KDTree(on_sphere(degrees), balanced_tree=False)
