"""A result in plain words."""

import math
import textwrap

from fairpick._cli.terminal import count, figure, printable
from fairpick._model.result import Result

_SHOWN = 20
_ENDINGS = {
    "time": "Stopped at the time limit. A longer one may narrow the gap.",
    "work": "Stopped at the default effort. Give --time-limit to work for longer.",
    "interrupt": "Interrupted: this is the best so far.",
}


def result_summary(result: Result) -> str:
    shown = ", ".join(printable(str(pick))[:80] for pick in result.selected[:_SHOWN])
    if result.k > _SHOWN:
        shown += f" and {result.k - _SHOWN:,} more (-o picks.csv saves them all)"
    worst = int((result._loads >= result.max_load * (1 - 1e-12)).sum())
    borne = f", borne by {count(worst, 'agent')}" if result.max_load else ""
    lines = [
        f"Picked {result.k:,} of {count(result._instance.num_candidates, 'candidate')}: {shown}",
        f"Max load: {figure(result.max_load)}{borne}.",
        _verdict(result),
        *_rounding(result),
        _ENDINGS.get(result.stopped_by, ""),
        f"Took {result.seconds:.2f} s (method: {result.method}).",
    ]
    return "\n".join(wrapped(line) for line in lines if line)


def wrapped(line: str) -> str:
    return textwrap.fill(
        line, 100, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )


def _verdict(result: Result) -> str:
    if result.status == "optimal":
        return f"This is proved optimal: no selection of {result.k:,} has a lower max load."
    gap = math.ceil(1000 * (1 - result.lower_bound / result.max_load) - 1e-6) / 10
    return (
        f"No selection of {result.k:,} has a max load under {figure(result.lower_bound)}, "
        f"so the best is at most {gap:g}% lower."
    )


def _rounding(result: Result) -> list[str]:
    """What a rounding method guarantees, and what happened."""
    details = result.details
    if "guaranteed_factor" not in details:
        return []
    failures = 1 - details["probability"]
    chance = f"in all but 1 in {1 / failures:,.0f} runs" if failures else "always"
    happened = [count(details["draws"], "draw")] if "draws" in details else []
    if "phase" in details:
        resamplings = details["performance_resamplings"] + details["feasibility_resamplings"]
        happened += [f"phase {details['phase']}", count(resamplings, "resampling")]
    happened.append(f"{count(details['size_before_trimming'], 'candidate')} before trimming")
    return [
        f"Guarantee: within {details['guaranteed_factor']:,.1f} times the optimum, {chance}.",
        f"Rounding: {', '.join(happened)}; max load {figure(details['rounded_max_load'])}.",
    ]
