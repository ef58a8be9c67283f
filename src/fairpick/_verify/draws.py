"""Checks a lottery's draws, and replays the draw."""

import math

import numpy as np

from fairpick._base.errors import listing
from fairpick._model.answer import drawn
from fairpick._model.arrays import Floats, mask_of
from fairpick._model.measures import Extreme
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._model.tolerances import AGREEMENT
from fairpick._verify.ledger import Ledger


def check_draws(ledger: Ledger, question: Question) -> Floats:
    """Return the expected loads that the goal is about."""
    draws, options, faults = ledger.saved["draws"], ledger.saved["options"], ledger.faults
    ledger.settle("draws.probability", "draws.selected", "options.draws", "options.draw_seed")
    seed = options["draw_seed"]
    if len(draws) > options["draws"]:
        faults.append(
            f"There are {len(draws):,} draws, but the options allow {options['draws']:,}."
        )
    if not math.isclose(sum(draw["probability"] for draw in draws), 1, rel_tol=AGREEMENT):
        faults.append("The probabilities of the draws do not add up to 1.")
    elif sorted(drawn(draws, seed)) != sorted(ledger.saved["selected"]):
        faults.append(f"The selection is not the one that seed {seed} draws.")
    places = {str(one): at for at, one in enumerate(question.instance.candidates)}
    mean = np.zeros(len(places))
    for number, draw in enumerate(draws, 1):
        picks = draw["selected"]
        known = np.array([places[one] for one in picks if one in places], np.int64)
        selection = mask_of(known, len(places))
        rating = rate(question, selection)
        unmet = rating.unmet + ["It is over the cap."] * (not question.within_cap(rating.max_load))
        if len(known) < len(picks):
            unmet.append(f"The input has no candidate {listing(set(picks) - places.keys())}.")
        elif selection.sum() < len(picks):
            unmet.append("It names a candidate twice.")
        faults += [f"Draw {number}: {fault}" for fault in unmet]
        mean += draw["probability"] * selection
    measure = question.objective.measure if isinstance(question.objective, OfMeasure) else None
    return measure.load_matrix.loads(mean) if isinstance(measure, Extreme) else question.loads(mean)
