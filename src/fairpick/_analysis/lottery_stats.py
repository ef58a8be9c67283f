"""A lottery's selections, and each candidate's chance of being picked."""

import numpy as np

from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints


def places_of_draws(result: Answer) -> list[Ints]:
    place = {str(candidate): at for at, candidate in enumerate(result.instance.candidates)}
    return [
        np.array([place[str(pick)] for pick in draw["selected"]], np.int64)
        for draw in result.draws or ()
    ]


def chances(result: Answer) -> Floats:
    """Return each candidate's chance of being picked. Without a lottery, that is 0 or 1."""
    if result.draws is None:
        return result.selection.astype(float)
    shares = np.zeros(result.instance.num_candidates)
    for places, draw in zip(places_of_draws(result), result.draws, strict=True):
        shares[places] += draw["probability"]
    return shares


def drawn_number(result: Answer) -> int:
    """Which of the selections was drawn, from 1."""
    picks = set(map(str, result.selected))
    return 1 + [set(map(str, draw["selected"])) for draw in result.draws or ()].index(picks)
