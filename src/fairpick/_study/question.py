"""The options that say what is asked: the goal and the requirements."""

from fairpick._base.errors import InputError
from fairpick._base.literals import AskedObjective
from fairpick._study import kinds
from fairpick._study.kinds import IDS, SWITCH, FrozenDict, number, one_or_more, whole
from fairpick._study.option import ASKING, PICKING, Heading, Section, section
from fairpick._study.types import (
    Conflicts,
    Counts,
    Ids,
    Numbers,
    PlanOption,
    Quotas,
    Rules,
    Share,
    Varied,
)

GOALS = ("objective", "minimize", "maximize")  # one slot: to give one takes away the others

_question = Heading("The question", ASKING)
_rules = Heading("Requirements", ASKING)
_lottery = Heading("The lottery", frozenset({"lottery"}))
_explain = Heading("What to explain", frozenset({"explain"}))


@section
class QuestionOptions(Section):
    """Which selections are allowed, and which of them is best."""

    k: Counts = _question(
        one_or_more(whole(1, metavar="K")),
        "How many to pick. Default: any count that the rules allow. A curve takes several, as "
        "5,10,20 or 5:50:5.",
        but=["capacity"],
        common=True,
    )
    objective: AskedObjective | None = _question(
        kinds.choice(AskedObjective),
        "What is best. Default: value with --value and --max-load, else minmax. Where amounts are "
        "benefits, as in a vote, take maximin.",
        but=["capacity"],
        common=True,
        saved=False,  # a result names the one that it answered
    )
    minimize: str | None = _question(
        kinds.MEASURE,
        "The goal, as any measure: 'sum(cost)', 'max(noise)' or 'people(load > 2)'.",
        but=["capacity"],
        common=True,
    )
    maximize: str | None = _question(
        kinds.MEASURE,
        "The same the other way, such as 'sum(mwh)', 'count(*)' or 'min(load)'.",
        but=["capacity"],
        common=True,
    )
    then: str | None = _question(
        kinds.text("GOAL"),
        "What decides among the plans that are as good, such as 'minimize count(*)'.",
        but=["lottery", "export"],
    )
    slack: Share = _question(
        kinds.SHARE,
        "How much worse a plan may be for --then (default: 0), or for --alternatives (default: 5%).",
        only=["solve", "capacity", "tradeoff", "compare", "explain"],
    )
    q: float | None = _question(
        number("Q", 1, 64), "The power of norm. Default: 2.", but=["capacity", "lottery", "export"]
    )
    max_load: Numbers = _question(
        one_or_more(number("T", -1e250)),
        "No load may exceed this. A curve takes several.",
        common=True,
    )
    protect: Share = _question(kinds.SHARE, "Only this share of people count, such as 99%.")
    count_empty: bool = _question(
        SWITCH, "Count the loads of agents with population 0 too.", default=False
    )
    vary: Varied = _question(
        kinds.VARIED,
        "Trace the goal against a parameter, as in hours=10:50:10 or hours=8,30.",
        default=FrozenDict(),
        only=["tradeoff"],
        common=True,
        saved=False,  # each point has its own value
    )
    nested: bool = _question(
        SWITCH,
        "Each selection contains those with fewer picks, which gives an order to build in.",
        default=False,
        only=["tradeoff"],
    )
    compare: PlanOption = _question(
        kinds.PLAN,
        "A plan of your own, to show beside the answer.",
        only=PICKING - {"tradeoff", "compare"},
        saved=False,
    )
    allow_unknown: bool = _question(
        SWITCH, "Leave out of a plan the ids that the input lacks.", default=False, saved=False
    )

    require: Rules = _rules(
        kinds.RULES,
        "A rule such as 'sum(cost) <= 2e6', 'count(*) <= 3 per county' or 'noise <= limit_db'.",
        default=(),
        common=True,
    )
    include: Ids = _rules(IDS, "This candidate must be picked. It counts toward k.", default=())
    exclude: Ids = _rules(IDS, "This candidate must not be picked.", default=())
    exempt: Ids = _rules(
        IDS, "Leave this agent out of the goal, the rules and every figure.", default=()
    )
    quota: Quotas = _rules(
        kinds.QUOTAS,
        "The least and the most picks of a group. Either end may be left open, and * stands for "
        "each other group.",
        default=FrozenDict(),
    )
    apart: str | None = _rules(
        kinds.DISTANCE, "No pick is nearer than, say, 2km to another, or to an existing site."
    )
    conflicts: Conflicts = _rules(
        kinds.CONFLICTS, "Pairs of candidate ids, in two columns. No pair is picked together."
    )
    min_load: float | None = _rules(number("T", -1e250), "No load may be under this.")
    start: PlanOption = _rules(
        kinds.PLAN, "A result or a plan to resume from, and to count --max-changes from."
    )
    max_changes: int | None = _rules(whole(0, 10**9), "At most N picks that --start lacks.")

    draws: int = _lottery(whole(1, 10_000), "The most selections. Default: 50.", default=50)
    draw_seed: int | None = _lottery(
        whole(0), "Draws one of them, without changing the lottery. Default: --seed."
    )

    only: Ids = _explain(IDS, "Force only this candidate. Default: each in turn.", default=())
    alternatives: int | None = _explain(
        whole(1, 100), "Also find N plans that are unlike the result and one another."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(goals := [name for name in GOALS if getattr(self, name) is not None]) > 1:
            raise InputError(
                f"--{goals[1]} and --{goals[0]} each give the goal. Keep one, and give a second "
                "goal to --then."
            )
