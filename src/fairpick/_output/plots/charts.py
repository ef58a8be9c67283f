"""Plots on Matplotlib axes. The page and a notebook draw the same ones."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.groups import load_ranges
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer, Curve
from fairpick._model.burdens import Burden, levels_of
from fairpick._output.files.outputs import curve_rows, is_answered
from fairpick._output.text import curve_text

INK, BLUE, RED = "#1c2430", "#1f5f99", "#b3351f"
_DIGITS_ACROSS = 50  # that fit side by side along an axis


def axes_or_new(axes: Axes | None) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    return axes


def loads(result: Answer, axes: Axes, burden: Burden | None = None) -> Axes:
    """Draw the main burden, or another. Silence has no place among levels, so the label counts it."""
    words = vocabulary(result, burden and burden.name)
    is_main = burden is None or burden is result.instance.main_burden
    rows = explanation_of(result)["distribution"] if is_main else load_ranges(result, burden)
    silent = sum(row["people"] for row in rows if words.is_level and not row["to"])
    if words.is_level:
        rows = [
            row | {end: words.shown(row[end] or row["to"]) for end in ("from", "to")}
            for row in rows
            if row["to"]
        ]
    lows, highs, people = (
        np.array([row[key] for row in rows], float) for key in ("from", "to", "people")
    )
    width = (highs - lows).max(initial=0) or np.diff(highs).min(
        initial=max(highs.max(initial=0), 1) / 2 if len(highs) < 2 else np.inf
    )
    is_nothing = (highs == 0) & (highs > lows).any() & (not words.is_level)
    centres = np.where(is_nothing, -width / 2, (lows + highs) / 2)
    if words.is_benefit:
        worst = (highs == highs.min(initial=np.inf)) & (not silent)
    else:
        worst = highs == highs.max(initial=-np.inf)
    bars = axes.bar(
        centres,
        people,
        0.86 * max(width, np.ptp(centres) / 80 if len(rows) else 0),
        color=np.where(worst, RED, BLUE),
    )
    if len(rows) <= 8:
        axes.bar_label(bars, [_short(each) for each in people], padding=2, color=INK)
    elif worst.any():  # the bar that matters most is often too low to see
        at = int(worst.argmax())
        axes.annotate(
            _short(people[at]),
            (centres[at], people[at]),
            (0, 4),
            textcoords="offset points",
            rotation=90,
            va="bottom",
            ha="center",
            color=RED,
        )
    axes.margins(y=0.1)
    if worst.any():
        at = int(worst.argmax())
        low, high = words.number(lows[at]), words.number(highs[at])
        span = f"of {high}" if low == high else f"from {low} to {high}"
        what = "a load" if words.name == "load" else words.name
        caption = _printable(f"Red: {words.person.count(people[at])} with {what} {span}")
        axes.set_title(caption, loc="right", color=RED, fontsize="medium", parse_math=False)
    return _tidy(
        axes,
        words.heading(words.name) + f"; silence for {words.person.count(silent)}" * bool(silent),
        words.person.many,
        stats=(not (highs % 1).any(), not (people % 1).any()),
    )


def progress(result: Answer, axes: Axes) -> Axes:
    rows = np.array(
        [
            *result.history,
            (
                max(result.seconds, *(row[0] for row in result.history[-1:]), 0),
                result.max_load,
                result.lower_bound,
            ),
        ],
        float,
    )
    words = vocabulary(result)
    if words.is_level:
        rows[:, 1:] = levels_of(np.where(rows[:, 1:] > 0, rows[:, 1:], np.nan))
    name = _printable(f"max {words.name}")
    axes.step(rows[:, 0], rows[:, 1], where="post", color=BLUE, linewidth=2, label=name)
    axes.step(rows[:, 0], rows[:, 2], where="post", color=RED, linestyle="--", label="lower bound")
    axes.set(xlim=(0, None))
    if not words.is_level:
        axes.set(ylim=(0, 1.08 * min(rows[:, 1].max(), 4 * result.max_load or np.inf) or 1))
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return _tidy(
        axes,
        "seconds",
        words.heading(words.name),
        stats=(False, not (rows[:, 1] % 1).any()),
    )


def curve(tradeoff: Curve, axes: Axes) -> Axes:
    answered = filter(is_answered, curve_rows(tradeoff))
    rows = np.array([list(row.values())[:3] for row in answered], float)  # silence is NaN
    measure = curve_text.goal_noun(tradeoff)
    names = curve_text.axis_title(tradeoff), curve_text.goal_title(tradeoff)
    axes.fill_between(*rows.T, color=RED, alpha=0.12, linewidth=0)
    axes.plot(rows[:, 0], rows[:, 1], "o-", color=BLUE, label=measure)
    axes.plot(rows[:, 0], rows[:, 2], "--", color=RED, label="bound on the best")
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    _tidy(axes, *names, stats=(not (rows[:, 0] % 1).any(), not (rows[:, 1] % 1).any()))
    places = rows[:, 0]
    label_width = np.ptp(places) * (1 + max(len(_short(each)) for each in places)) / _DIGITS_ACROSS
    if (np.diff(places) >= label_width).all():
        axes.set_xticks(places)
    return axes


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _short(number: float) -> str:
    return f"{number / 1e6:,.3g}M" if abs(number) >= 1e6 else f"{number:,.6g}"


def _tidy(axes: Axes, across: str, up: str, stats: tuple[bool, bool]) -> Axes:
    for set_label, text in ((axes.set_xlabel, across), (axes.set_ylabel, up)):
        set_label(_printable(text), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    for axis, is_whole in zip((axes.xaxis, axes.yaxis), stats, strict=True):
        axis.set_major_locator(MaxNLocator(6, integer=is_whole, min_n_ticks=1))
        axis.set_major_formatter(FuncFormatter(lambda number, _: _short(number)))
    return axes
