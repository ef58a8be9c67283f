"""What a lottery comes to for each candidate and each agent."""

import numpy as np

from fairpick._model.arrays import Floats, Ints
from fairpick._model.result import Result


def places_of_draws(result: Result) -> list[Ints]:
    place = {str(candidate): at for at, candidate in enumerate(result._instance.candidates)}
    return [
        np.array([place[str(pick)] for pick in draw["selected"]], np.int64)
        for draw in result.draws or ()
    ]


def chances(result: Result) -> Floats:
    """Return each candidate's chance of being picked. Without a lottery, that is 0 or 1."""
    if result.draws is None:
        return result._selection.astype(float)
    shares = np.zeros(result._instance.num_candidates)
    for places, draw in zip(places_of_draws(result), result.draws, strict=True):
        shares[places] += draw["probability"]
    return shares


def drawn_number(result: Result) -> int:
    """Which of the selections was drawn, from 1."""
    picks = set(map(str, result.selected))
    return 1 + [set(map(str, draw["selected"])) for draw in result.draws or ()].index(picks)
