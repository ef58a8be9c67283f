"""The options that say how to solve. They do not change which selection is best."""

from fairpick._base.literals import MethodName
from fairpick._study.kinds import SHARE, SWITCH, choice, number, whole
from fairpick._study.option import PICKING, Heading, Section, section
from fairpick._study.types import Share

MOST_THREADS = 256

_run = Heading("The run", PICKING | {"explain"})


@section
class RunOptions(Section):
    """The method, and when it stops."""

    time_limit: float | None = _run(
        number("SECONDS", 0, above=True),
        "Without it, a run stops on proof or on a work budget, and repeats exactly.",
        common=True,
    )
    gap: Share = _run(
        SHARE, "Stop once proved within this share of the best: 1% or 0.01.", but=["explain"]
    )
    seed: int = _run(whole(0), "The seed of the search. Default: 0.", default=0, saved=False)
    threads: int | None = _run(whole(1, MOST_THREADS), "Default: all usable cores.", saved=False)
    method: MethodName = _run(
        choice(MethodName),
        "Default: auto, which suits nearly every input.",
        default="auto",
        but=["lottery", "explain"],
    )
    tie_break: bool = _run(
        SWITCH,
        "Stop at the max load, or for maximin the least, and leave the ties as they fall.",
        default=True,
        only=["solve", "compare"],
    )
    polish: bool = _run(
        SWITCH,
        "After a rounding method, run the search.",
        default=False,
        only=["solve", "tradeoff", "compare"],
    )
    lll_factor: float | None = _run(
        number("F", 0, above=True),
        "For lll: scale probabilities by this, in place of the paper's constant.",
        only=["solve", "tradeoff", "compare"],
    )
