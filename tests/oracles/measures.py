"""Small random studies with several burdens, and every selection of each, rated in plain NumPy.

Nothing here comes from fairpick. Each measure and rule is a text, and an array over all selections.
"""

import itertools
from typing import NamedTuple

import numpy as np
import polars as pl

AGENTS, CANDIDATES = 6, 7
SELECTIONS = np.array(list(itertools.product([0.0, 1.0], repeat=CANDIDATES)))
COUNTS = SELECTIONS.sum(axis=1)
NEAR = 1e-9
TESTS = {
    "<=": lambda one, other: one <= other + NEAR,
    ">=": lambda one, other: one >= other - NEAR,
    "<": lambda one, other: one < other - NEAR,
    ">": lambda one, other: one > other + NEAR,
}
GOALS = ("sum", "count", "avg", "max", "worst", "min", "people")
NAMED = ("minmax", "maximin", "value", "leximax", "norm")
RULES = (
    *("total", "mean", "avg", "each", "column", "full", "ratio", "people", "per"),
    *("cap", "protect", "quota", "forced"),
)


class Goal(NamedTuple):
    """`sense` is 1 to minimise. `figures` has one for each selection, and silence is minus infinity."""

    text: str
    sense: int
    figures: np.ndarray
    is_level: bool = False

    @property
    def verb(self):
        return "minimize" if self.sense > 0 else "maximize"

    @property
    def costs(self):
        """Lower is better, and sound is an energy."""
        return self.sense * (10 ** (self.figures / 10) if self.is_level else self.figures)


def level(energy):
    with np.errstate(divide="ignore"):
        return 10 * np.log10(energy)


class Town:
    """A study in the making. `keywords` asks it, and `allowed` marks the selections that it allows."""

    def __init__(self, seed, quietest=30):
        self.random = random = np.random.default_rng(seed)
        self.names = [["load", "smoke", "noise"], ["noise", "smoke"]][self.chance(0.25)]
        self.main, is_whole = self.names[0], self.chance(0.6)
        self.plain = [name for name in self.names if name != "noise"]
        shape = AGENTS, CANDIDATES

        def numbers(most, size):
            drawn = random.uniform(0, most, size)
            return np.floor(drawn) if is_whole else drawn.round(self.one_of([1, 3]))

        self.amounts = {
            name: numbers(5, shape) * (random.random(shape) < 0.6) for name in self.plain
        }
        levels = np.where(random.random(shape) < 0.6, quietest + numbers(15, shape), np.nan)
        self.amounts["noise"] = np.nan_to_num(10 ** (levels / 10))
        self.agents = {
            "id": [f"u{at}" for at in range(AGENTS)],
            "poor": np.arange(AGENTS) % 2 == 0,
            "zone": np.array(list("nnnsss")),
            "extra": random.integers(0, 3, AGENTS),
        }
        self.sites = {
            "id": [f"c{at}" for at in range(CANDIDATES)],
            "cost": numbers(9, CANDIDATES) - self.one_of([0, 0, 3]),
            "mw": 1 + numbers(9, CANDIDATES),
            "fuel": np.array(["gas", "sun"])[np.arange(CANDIDATES) % 2],
        }
        cells = {name: self.amounts[name].ravel() for name in self.plain}
        self.pairs = pl.DataFrame(
            {
                "agent": np.repeat(self.agents["id"], CANDIDATES),
                "candidate": np.tile(self.sites["id"], AGENTS),
                **{
                    f"{name}_of": each for name, each in (cells | {"noise": levels.ravel()}).items()
                },
            }
        ).fill_nan(None)
        tables = {name: {"amount": f"{name}_of"} for name in self.names if name != "load"}
        self.data = {"burdens": tables, "decibels": ["noise"]}
        self.data |= {"amount": "load_of"} if self.main == "load" else {}
        self.asked, self.allowed = {"require": []}, np.ones(len(SELECTIONS), bool)
        self._describe_people(numbers, quietest)
        if self.chance(0.6):
            self.asked["k"] = k = int(random.integers(2, 5))
            self.allowed &= k == COUNTS
        else:
            self.require("count(*) >= 2", COUNTS >= 2)

    def _describe_people(self, numbers, quietest):
        self.people, self.tolerance = np.ones(AGENTS), np.ones(AGENTS)
        self.is_exempt = np.zeros(AGENTS, bool)
        self.base = {name: np.zeros(AGENTS) for name in self.names}
        if self.chance(0.6):
            self.people = 1 + numbers(5, AGENTS)
            self.people[5] *= self.chance(0.5)
            self.agents["people"], self.data["population"] = self.people, "people"
        if self.chance(0.3):
            self.is_exempt[0], self.asked["exempt"] = True, ["u0"]
        if self.main == "load" and self.chance(0.35):
            self.tolerance = self.random.choice([0.5, 1, 2, 3], AGENTS)
            self.tolerance[self.people == 0] = 64  # a limit of its own, which never binds
            self.agents["tol"], self.data["tolerance"] = self.tolerance, "tol"
            if self.chance(0.4):
                self.tolerance[1] = 0
                kept = (self.pairs["agent"] != "u1") | (self.pairs["candidate"] == "c6")
                self.pairs = self.pairs.with_columns(load_of=pl.col("load_of") * kept)
                self.amounts["load"][1, :6] = 0
                self.allowed &= SELECTIONS @ self.amounts["load"][1] == 0
        for name in (name for name in self.names if self.chance(0.35)):
            base = numbers(3, AGENTS) * (self.tolerance > 0) + quietest * (name == "noise")
            self.base[name] = 10 ** (base / 10) if name == "noise" else base
            self.agents[f"{name}_base"] = base
            (self.data if name == self.main else self.data["burdens"][name])["base"] = (
                f"{name}_base"
            )
        self.has_veto = not self.tolerance.all()

    @property
    def keywords(self):
        sides = {"agents": pl.DataFrame(self.agents), "candidates": pl.DataFrame(self.sites)}
        return {"source": self.pairs, **sides, **self.data, **self.asked}

    def chance(self, share):
        return bool(self.random.random() < share)

    def one_of(self, options):
        return options[self.random.integers(len(options))]

    def place_of(self, picks):
        return sum(1 << (CANDIDATES - 1 - int(pick[1:])) for pick in picks)

    def held(self, name):
        """(selections, agents) with sound as energy. One with a veto bears nothing."""
        totals = self.base[name] + SELECTIONS @ self.amounts[name].T
        return (
            totals / np.where(self.tolerance > 0, self.tolerance, np.inf)
            if name == "load"
            else totals
        )

    def loads(self, name):
        return level(self.held(name)) if name == "noise" else self.held(name)

    def heaviest(self, name, among=True):
        return self.loads(name)[:, among & ~self.is_exempt & (self.people > 0)].max(axis=1)

    def lightest(self, name, among=True):
        return self.loads(name)[:, among & ~self.is_exempt & (self.people > 0)].min(axis=1)

    def mean(self, name, among=True):
        people = self.people * ~self.is_exempt * among
        mean = self.held(name) @ people / people.sum()
        return level(mean) if name == "noise" else mean

    def headcount(self, name, test, limit, among=True):
        return TESTS[test](self.loads(name), limit) @ (self.people * ~self.is_exempt * among)

    def _agent_filter(self):
        poor = self.agents["poor"]
        filters = ("", True), ("", True), (" filter (where poor)", poor)
        return self.one_of([*filters, (" filter (where not poor)", ~poor)])

    def _site_filter(self):
        return self.one_of([("", 1), (" filter (where fuel = 'gas')", self.sites["fuel"] == "gas")])

    def _with_floors(self):
        return self.one_of([name for name in self.names if name != "load" or not self.has_veto])

    def _typical(self, figures, test="<="):
        """Return a limit that most allowed selections keep. Often some of them are just at it."""
        figures = figures[self.allowed] if self.allowed.any() else figures
        share = self.random.uniform(0.25, 0.9)
        figures = np.r_[figures[np.isfinite(figures)], [1.0] * (not np.isfinite(figures).any())]
        at = np.quantile(figures, share if "<" in test else 1 - share, method="nearest")
        return round(float(at), 2)

    def measure(self, kind):
        """Return a goal of this kind."""
        sense, name = self.one_of([1, -1]), self.one_of(self.names)
        where, among = self._site_filter() if kind in ("sum", "count") else self._agent_filter()
        if kind == "sum":
            return Goal(f"sum(cost){where}", sense, SELECTIONS @ (self.sites["cost"] * among))
        if kind == "count":
            return Goal(f"count(*){where}", sense, (SELECTIONS * among).sum(axis=1))
        if kind == "avg":
            return Goal(f"avg({name}){where}", sense, self.mean(name, among), name == "noise")
        if kind == "max":
            return Goal(f"max({name}){where}", 1, self.heaviest(name, among), name == "noise")
        if kind == "worst":
            worst = np.max([self.heaviest(each, among) for each in self.plain], axis=0)
            return Goal(f"max({', '.join(self.plain)}){where}", 1, worst)
        if kind == "min":
            name = self._with_floors()
            return Goal(f"min({name}){where}", -1, self.lightest(name, among), name == "noise")
        test, limit = self.one_of(list(TESTS)), self._typical(self.loads(name))
        counts = self.headcount(name, test, limit, among)
        return Goal(f"people({name} {test} {limit}){where}", sense, counts)

    def aim(self, kind):
        """Ask for a goal, or a named objective, and return it."""
        if kind in GOALS:
            goal = self.measure(kind)
            self.asked[goal.verb] = goal.text
            return goal
        is_level = self.main == "noise"
        kind = (
            "minmax" if (kind, True) in (("maximin", self.has_veto), ("norm", is_level)) else kind
        )
        self.asked["objective"] = kind
        if kind == "value":
            self.data["value"] = "mw"
            self.restrict("cap")
            return Goal(kind, -1, SELECTIONS @ self.sites["mw"])
        if kind == "norm":
            people = self.people * ~self.is_exempt * (self.tolerance > 0)
            return Goal(kind, 1, np.sqrt(self.loads(self.main) ** 2 @ people))
        if kind == "maximin":
            return Goal(kind, -1, self.lightest(self.main), is_level)
        return Goal(kind, 1, self.heaviest(self.main), is_level)

    def require(self, text, holds):
        self.asked["require"].append(text)
        self.allowed &= holds

    def restrict(self, kind):
        """Add a requirement of this kind."""
        test, name = self.one_of(["<=", ">="]), self.one_of(self.names)
        getattr(self, f"_{kind}")(test, name)

    def _limit(self, text, test, figures):
        limit = self._typical(figures, test)
        if self.chance(0.2):
            low, high = sorted([self._typical(figures, ">="), self._typical(figures)])
            holds = TESTS[">="](figures, low) & TESTS["<="](figures, high)
            self.require(f"{text} between {low} and {high}", holds)
        elif self.chance(0.3):
            parameters = self.asked.setdefault("parameters", {})
            parameters[key := f"p{len(parameters)}"] = limit
            self.require(f"{text} {test} :{key}", TESTS[test](figures, limit))
        else:
            self.require(f"{text} {test} {limit}", TESTS[test](figures, limit))

    def _total(self, test, _):
        goal = self.measure(self.one_of(["sum", "count"]))
        self._limit(goal.text, test, goal.figures)

    def _mean(self, test, _):
        self._limit("avg(mw)", test, SELECTIONS @ self.sites["mw"] / np.maximum(COUNTS, 1))

    def _avg(self, test, _):
        goal = self.measure("avg")
        self._limit(goal.text, test, goal.figures)

    def _people(self, test, _):
        goal = self.measure("people")
        self._limit(goal.text, test, goal.figures)

    def _per(self, test, name):
        inner, threshold = self.one_of(list(TESTS)), self._typical(self.loads(name))
        zones = [self.agents["zone"] == zone for zone in "ns"]
        text, figures = self.one_of(
            [
                (f"avg({name})", [self.mean(name, zone) for zone in zones]),
                (
                    f"people({name} {inner} {threshold})",
                    [self.headcount(name, inner, threshold, zone) for zone in zones],
                ),
            ]
        )
        worst = (np.max if test == "<=" else np.min)(figures, axis=0)
        limit = self._typical(worst, test)
        self.require(f"{text} {test} {limit} per zone", TESTS[test](worst, limit))

    def _each(self, test, name):
        name = name if test == "<=" else self._with_floors()
        worst = self.heaviest(name) if test == "<=" else self.lightest(name)
        text = self.one_of([name, f"{'max' if test == '<=' else 'min'}({name})"])
        limit = self._typical(worst, test)
        self.require(f"{text} {test} {limit}", TESTS[test](worst, limit))

    def _column(self, _, name):
        """A limit of an agent's own holds even where nobody lives."""
        worst = (self.loads(name) - self.agents["extra"])[:, ~self.is_exempt].max(axis=1)
        limit = max(self._typical(worst), 0)
        self.require(f"{name} <= {limit} + extra", TESTS["<="](worst, limit))

    def _full(self, test, _):
        name, among = self._with_floors(), ~self.is_exempt & (self.people > 0)
        loads = self.loads(name)[:, among]
        if name == "noise":
            drop = 1 if test == "<=" else 9
            self.require(
                f"noise {test} full(noise) - {drop}", TESTS[test](loads, loads[-1] - drop).all(1)
            )
        else:
            share = 0.8 if test == "<=" else 0.2
            self.require(
                f"{name} {test} {share} * full({name})",
                TESTS[test](loads, share * loads[-1]).all(1),
            )

    def _ratio(self, test, _):
        name, poor = self.one_of(self.plain), self.agents["poor"]
        (top, over), (bottom, under) = self.one_of(
            [
                [
                    (f"avg({name}) filter (where poor)", self.mean(name, poor)),
                    (f"avg({name}) filter (where not poor)", self.mean(name, ~poor)),
                ],
                [(f"sum({key})", SELECTIONS @ self.sites[key]) for key in ("cost", "mw")],
                [(f"avg({name})", self.mean(name)), ("count(*)", COUNTS)],
            ]
        )
        factor = max(self._typical(over / np.maximum(under, 0.01), test), 0.1)
        self.require(f"{top} {test} {factor} * {bottom}", TESTS[test](over, factor * under))

    def _cap(self, *_):
        if "max_load" not in self.asked:
            self.asked["max_load"] = cap = self._typical(self.heaviest(self.main))
            self.allowed &= TESTS["<="](self.heaviest(self.main), cap)

    def _protect(self, *_):
        """Those with a veto are not among the people of whom it is a share."""
        if "max_load" not in self.asked:
            cap, bears = self._typical(self.loads(self.main)), self.tolerance > 0
            self.asked |= {"max_load": cap, "protect": 0.7}
            everyone = self.people[~self.is_exempt].sum()
            self.allowed &= TESTS["<="](self.headcount(self.main, ">", cap, bears), 0.3 * everyone)

    def _quota(self, *_):
        gas = SELECTIONS @ (self.sites["fuel"] == "gas")
        self.data["group"], self.asked["quota"] = "fuel", {"gas": (1, 2)}
        self.allowed &= (gas >= 1) & (gas <= 2)

    def _forced(self, *_):
        self.asked |= {"include": ["c2"], "exclude": ["c3"]}
        self.allowed &= (SELECTIONS[:, 2] == 1) & (SELECTIONS[:, 3] == 0)
