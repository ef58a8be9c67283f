"""The paper's roundings in practice: measured ratios beside their guarantees."""

from functools import partial
from statistics import mean

from matplotlib.figure import Figure

import fairpick
from benchmarks import page
from benchmarks.setting import Setting
from fairpick import paper

_METHODS = {"independent": "#d55e00", "pipage": "#009e73", "lll": "#cc79a7", "auto": "#0072b2"}
# What grows, then (candidates, degree) at each step. There are as many agents as candidates.
_SWEEPS = {
    "n": [(size, 10) for size in (100, 300, 1_000, 3_000, 10_000, 30_000)],
    "Δ": [(2_000, degree) for degree in (3, 10, 30, 100, 300)],
}


def _ratios(size: int, degree: int, seeds: int) -> dict[str, list[float]]:
    """For each method, the mean load and the mean guaranteed load, over the best lower bound."""
    figures: dict[str, list[tuple[float, float]]] = {method: [] for method in _METHODS}
    for seed in range(seeds):
        instance = fairpick.generate("bounded", num_candidates=size, degree=degree, seed=seed)
        k = size // 10
        results = {
            method: fairpick.solve(
                instance,
                k,
                method=method,
                seed=seed,
                time_limit=0.5 if method == "auto" else 1.5,
                tie_break=False,
            )
            for method in _METHODS
        }
        bound = max(result.lower_bound for result in results.values())
        for method, result in results.items():
            figures[method].append(
                (result.max_load / bound, result.details.get("guaranteed_max_load", 0) / bound)
            )
    return {
        method: [mean(column) for column in zip(*rows, strict=True)]
        for method, rows in figures.items()
    }


def _gap(k: int) -> list[float]:
    instance = fairpick.generate("gap", k=k)
    # Every k candidates are some agent's, so any selection's max load is the optimum.
    return [
        instance.num_agents,
        paper.intuitive_lp(instance, k).load,
        fairpick.check(instance, range(k)).max_load,
    ]


def experiments(setting: Setting) -> dict[str, str]:
    figure, rows = Figure((11, 6.4), layout="constrained"), []
    for column, (grows, steps) in enumerate(_SWEEPS.items()):
        measured = [
            setting.once(f"ratios-{size}-{degree}", partial(_ratios, size, degree, setting.seeds))
            for size, degree in steps
        ]
        xs = [2 * size if grows == "n" else degree for size, degree in steps]
        for row, title in enumerate(["Measured", "Guaranteed"]):
            axes = figure.add_subplot(
                2,
                2,
                2 * row + column + 1,
                title=f"{title}, as {grows} grows",
                xscale="log",
                xlabel=grows,
                ylabel="load / lower bound",
            )
            for method, colour in list(_METHODS.items())[: 4 - row]:
                axes.plot(
                    xs, [each[method][row] for each in measured], "o-", color=colour, label=method
                )
            axes.set_ylim(bottom=1 - row)
        for (size, degree), each in zip(steps, measured, strict=True):
            rows.append(
                [
                    f"{2 * size:,}",
                    degree,
                    *(
                        f"{ratio:.2f}" + (f" ({promise:.0f})" if promise else "")
                        for ratio, promise in each.values()
                    ),
                ]
            )
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=4,
        frameon=False,
    )
    page.save(figure, setting.docs, "roundings")

    ks = [2, 3, 4, 5]
    gaps = [setting.once(f"gap-{k}", partial(_gap, k)) for k in ks]
    figure = Figure((5.5, 3.2), layout="constrained")
    axes = figure.add_subplot(
        xlabel="k",
        ylabel="max load",
        xticks=ks,
        ylim=(0, 5.5),
        title="The integrality-gap instance",
    )
    for at, (label, colour) in enumerate(
        {"relaxation": "#d55e00", "optimum": "#0072b2"}.items(), 1
    ):
        axes.plot(ks, [each[at] for each in gaps], "o-", color=colour, label=label)
    axes.legend(frameon=False)
    page.save(figure, setting.docs, "gap")
    return {
        "ratios": page.table(["n", "Δ", *_METHODS], rows),
        "gap": page.table(
            ["k", "agents", "relaxation", "optimum"],
            [[k, f"{n:,}", f"{lp:.3f}", best] for k, (n, lp, best) in zip(ks, gaps, strict=True)],
        ),
    }
