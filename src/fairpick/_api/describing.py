"""`fairpick.describe`."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fairpick._api.calls import DescribeCall, public
from fairpick._api.request import Request
from fairpick._base.errors import quote
from fairpick._base.messages import Message, with_flags
from fairpick._model.arrays import plain
from fairpick._model.instance import Instance
from fairpick._model.problem import Problem
from fairpick._output.text import description_text
from fairpick._solver.exact.laminar_tree import forest_of
from fairpick._study.study import Study

_SURVEY_CODES = (99, 999, 9999, 99999)
_SPARING = (None, "minmax", "leximax")  # the objectives that prefer a candidate with no pairs


@dataclass(frozen=True, kw_only=True)
class Description:
    """What an instance holds, and what looks wrong in it.

    Attributes
    ----------
    agents, candidates, pairs
        How many there are.
    agent_degrees, candidate_degrees, amounts
        Each has the ``least``, the ``median`` and the ``most``.
    burdens
        For each by name: its ``pairs``, its ``amounts`` and its ``unit``. Sound is in decibels. The
        other figures are of the main burden.
    columns
        The same three figures for each numeric column that is set, and the size of each group.
    structure
        Any of ``unweighted``, ``weighted``, ``degree2`` and ``laminar``.
    components
        How many sets of candidates share no agent with each other.
    """

    agents: int
    candidates: int
    pairs: int
    agent_degrees: dict[str, float]
    candidate_degrees: dict[str, float]
    amounts: dict[str, float]
    burdens: dict[str, dict[str, Any]]
    columns: dict[str, dict[str, float]]
    structure: list[str]
    components: int
    warnings: list[str]
    notes: list[str]

    def summary(self, verbose: bool = False) -> str:
        """Return the text that the command prints."""
        return description_text.summary(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as the command's JSON has them."""
        texts = {"warnings": self.warnings, "notes": self.notes}
        return asdict(self) | {name: list(map(with_flags, each)) for name, each in texts.items()}


def answer(request: Request) -> Description:
    """Sum up an instance, without solving it."""
    data = request.instance
    load_matrix, known = data.load_matrix, data.side_data
    main, base = data.main_burden, load_matrix.base
    columns = {
        "base": main.shown(base[base > 0] if main.decibels else base) if base.any() else None,
        "tolerance": load_matrix.tolerance if known.has_tolerances else None,
    }
    columns |= {"population": known.population, "value": known.value}
    spreads = {name: _spread(column) for name, column in columns.items() if column is not None}
    if known.group is not None:
        names, sizes = np.unique(
            [name for name in known.group if name is not None], return_counts=True
        )
        spreads["group"] = dict(zip(names.tolist(), sizes.tolist(), strict=True))
    return Description(
        agents=data.num_agents,
        candidates=data.num_candidates,
        pairs=data.num_pairs,
        agent_degrees=_spread(load_matrix.agent_degrees),
        candidate_degrees=_spread(load_matrix.candidate_degrees),
        amounts=_spread(main.shown(load_matrix.amounts.data)),
        burdens={
            name: {
                "pairs": each.load_matrix.num_pairs,
                "amounts": _spread(each.shown(each.load_matrix.amounts.data)),
                "unit": (request.study.unit if each is main else None) or each.unit,
            }
            for name, each in data.burdens.items()
        },
        columns=spreads,
        structure=_structure(data),
        components=int(load_matrix.components()[0].max()) + 1,
        warnings=list(map(Message, _warnings(data, request.study))),
        notes=list(data.notes),
    )


def _spread(values: Any) -> dict[str, float]:
    figures = np.quantile(values, [0, 0.5, 1]) if len(values) else np.zeros(3)
    return dict(zip(("least", "median", "most"), map(plain, figures.tolist()), strict=True))


def _structure(instance: Instance) -> list[str]:
    load_matrix, amounts = instance.load_matrix, instance.load_matrix.amounts
    weights = np.zeros(load_matrix.num_candidates)
    weights[amounts.indices] = amounts.data
    found = {
        "unweighted": load_matrix.is_uniform,
        "weighted": not load_matrix.is_uniform and (weights[amounts.indices] == amounts.data).all(),
        "degree2": max(
            load_matrix.agent_degrees.max(initial=0), load_matrix.candidate_degrees.max()
        )
        <= 2,
        "laminar": not isinstance(forest_of(Problem.of(instance, 1)), str),
    }
    return [name for name, holds in found.items() if holds]


def _warnings(instance: Instance, study: Study) -> Iterator[str]:
    load_matrix, columns = instance.load_matrix, instance.side_data
    matrices = [each.load_matrix for each in instance.burdens.values()]
    if (free := np.all([each.candidate_degrees == 0 for each in matrices], axis=0)).any():
        examples = instance.site_names.listing(
            (instance.candidates[at] for at in np.flatnonzero(free).tolist()), 3
        )
        is_fairest = not (study.minimize or study.maximize) and study.objective in _SPARING
        what = "burden nobody, and will be picked first" if is_fairest else "reach nobody"
        yield f"{free.sum():,} of the candidates {what}: {examples}."
    if (
        columns.row_counts is not None
        and (thin := (free & (columns.row_counts < 3)).sum())
        and columns.row_counts.mean() > 3
    ):
        yield (
            f"{thin:,} of those have under 3 rows, so they may be harmless only for lack of "
            "evidence. See --min-evidence."
        )
    if idle := np.all([each.agent_degrees == 0 for each in matrices], axis=0).sum():
        yield f"{idle:,} of the agents are burdened by no candidate."
    full = load_matrix.full_loads[load_matrix.tolerance > 0]
    if len(full) >= 10 and full.max() > 2 * np.partition(full, -2)[-2] > 0:
        agent = quote(instance.agents[np.flatnonzero(load_matrix.tolerance > 0)[full.argmax()]])
        what = "sound energy" if instance.main_burden.decibels else instance.main_burden.name
        yield f"Agent {agent} can bear over twice the {what} of any other, and may set the optimum alone. See --exempt."
    if vetoes := np.count_nonzero(load_matrix.tolerance == 0):
        yield f"{vetoes:,} of the agents have tolerance 0, and so veto every candidate that burdens them."
    if columns.population is not None and (nobody := np.count_nonzero(columns.population == 0)):
        yield f"{nobody:,} of the agents have population 0, so their loads will not count. See --count-empty."
    if instance.main_burden.decibels:  # whose energies span many powers of ten
        return
    amounts = load_matrix.amounts.data
    top = amounts.max(initial=0)
    if top in _SURVEY_CODES and top > 4 * amounts.max(where=amounts < top, initial=0) > 0:
        yield f"The amount {top:g} is far above the rest. If it stands for no answer, add --missing {top:g}."
    elif amounts.size and top > 1e9 * amounts.min():
        yield f"Amounts run from {amounts.min():g} to {top:g}. Check that they are all in one unit."


describe = public("describe", DescribeCall, answer)
