"""Requirements, curves, lotteries and ratings, as users meet them."""

import numpy as np
import pytest

import fairpick
from fairpick import ImpossibleError, InputError
from fairpick._model.domain import Quotas
from fairpick._solver.rounding.pipage import round_by_pipage
from tests.bank import instance_of, random_matrix

PAIRS = "agent,candidate\nann,north\nbo,north\nbo,east\ncy,west\ncy,south\n"
SITES = "candidate,region,worth,name\nnorth,up,9,Mill\neast,up,4,Dock\n"
SITES += "west,down,3,Pit\nsouth,down,2,Yard\nisle,,1,Rock\n"
PEOPLE = "agent,limit,people,borne\nann,1,10,0\nbo,1,200,0\ncy,2,3,1\ndi,0,1,0\n"
FILES = "pairs.csv --candidates sites.csv --agents people.csv --group region"


@pytest.fixture
def town(cli, write):
    for name, text in {"pairs.csv": PAIRS, "sites.csv": SITES, "people.csv": PEOPLE}.items():
        write(text, name)
    return lambda command, flags="": cli(command, *FILES.split(), *flags.split())


def test_value_with_a_cap_implies_the_objective(town):
    result = town("solve", "-k 3 --value worth --max-load 1 --json").json
    assert (result["objective"], result["selected"]) == ("value", ["north", "west", "isle"])
    assert (result["score"], result["score_bound"], result["status"]) == (13, 13, "optimal")


def test_the_summary_names_labels_people_ties_and_the_exempt(town):
    out = town("solve", "-k 3 --label name --population people --exempt ann -v").out
    for words in [
        "isle (Rock)",
        "borne by 203 people",
        "Population only breaks ties",
        'Exempt, and left out of these figures: "ann"',
    ]:
        assert words in " ".join(out.split())


def test_capacity_defaults_to_each_agents_own_limit(town):
    result = town("capacity", "--tolerance limit --base borne --json").json
    assert (result["score"], result["score_bound"], result["max_load"]) == (3, 3, 1)
    assert "Give --max-load" in town("capacity").err


def test_a_capacity_may_be_0():
    result = fairpick.capacity([[1, 2]], 0.5)
    assert (result.selected, result.score, result.status) == ([], 0, "optimal")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-k 2 --include east --exclude east", '"east" (Dock) is both included and excluded'),
        ("-k 1 --include east --include west", "2 candidates are included, but k is 1"),
        ("-k 5 --exclude east", "leave only 4 candidates"),
        ("-k 3 --quota up=3:", 'The quota for "up" asks for at least 3, but only 2'),
        ("-k 3 --quota up=2:1", "at least 2 and at most 1"),
        (
            "-k 3 --quota up=:0 --include east",
            "allows at most 0, but 1 of its candidates are included",
        ),
        ("-k 3 --quota *=2:", "the quotas need at least 4"),
        ("-k 4 --quota *=:1", "the quotas allow at most 3"),
        (
            "-k 2 --tolerance limit-1+(limit=0) --include east",
            'Agent "bo" has tolerance 0, which is a veto, but bears the included "east"',
        ),
        (
            "-k 2 --tolerance 0 --base borne",
            'Agent "cy" has tolerance 0, which is a veto, but bears a base load',
        ),
        ("-k 4 --max-load 1", "each has a max load of at least 2"),
    ],
)
def test_requirements_that_contradict_each_other_exit_with_3(flags, message, town):
    ran = town("solve", flags)
    assert (ran.status, ran.out) == (3, "")
    assert message in ran.err


def test_none_found_in_time_is_another_answer(cli):
    cli("generate", "random", "--num-candidates", 2000, "--degree", 20, "-o", "hard.npz")
    ran = cli("solve", "hard.npz", "-k", 480, "--max-load", 6, "--time-limit", 1e-9)
    assert ran.status == 4
    assert "one may exist" in ran.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method lll --quota up=1:", "lll cannot honour --quota"),
        ("--method mip --objective norm", "mip cannot honour the objective norm"),
        ("--method pipage --objective leximax", "pipage cannot honour the objective leximax"),
        ("--objective value --max-load 1", "Give --value"),
        ("--objective value --value worth", "Give --max-load"),
        ("--objective maximin --tolerance limit", 'tolerance of 0, which agent "di" has'),
        ("--objective norm --q 0.5", "from 1 to 64"),
        ("--q 3", "--q would have no effect"),
        ("--objective nash --no-tie-break", "would have no effect"),
        ("--include nort", 'no candidate "nort". Did you mean "north"'),
        ("--quota left=1:", 'no group "left"'),
        ("--quota up=1", "GROUP=MIN:MAX"),
        ("--max-load -1", "of at least 0"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(flags, message, town):
    ran = town("solve", f"-k 2 {flags}")
    assert ran.status == 2
    assert message in ran.err


def test_ties_are_broken_beyond_enumeration():
    """A few people live by some sites and many by the others, and every plan has max load 1."""
    instance = instance_of(
        np.kron(np.eye(60), np.ones((3, 1))), population=np.repeat(np.arange(60) % 6 + 1, 3)
    )
    result = fairpick.solve(instance, 20)
    assert (result.people_at_max_load, result.levels_proved) == (3 * (10 + 20), 2)
    assert fairpick.solve(instance, 20, tie_break=False).levels_proved == 0


def test_pipage_keeps_quotas_and_marginals():
    x, rng = np.array([0.5, 0.5, 0.5, 0.25, 0.25, 0.9, 0.1]), np.random.default_rng(0)
    quotas = Quotas(np.array([0, 1, 0, 1, 0, 2, 2]), np.array([1, 0, 1]), np.array([2, 1, 1]))
    draws = np.array(
        [np.isin(np.arange(7), round_by_pipage(x, 3, rng, quotas)) for _ in range(3000)]
    )
    assert {tuple(quotas.counts(draw)) for draw in draws} == {(1, 1, 1), (2, 0, 1)}
    assert draws.mean(axis=0) == pytest.approx(x, abs=0.04)


@pytest.mark.parametrize("density", [0.05, 1])
def test_the_search_keeps_many_quotas_at_scale(density, little_work):
    groups = np.arange(400) % 7
    instance = instance_of(
        random_matrix(0, "whole", 200, 400, density), group=groups, value=np.arange(400)
    )
    quota = {0: (30, None), 1: (0, 0), "*": (5, 16)}
    fairest = fairpick.solve(instance, 100, quota=quota)
    dearest = fairpick.solve(instance, 100, quota=quota, max_load=2 * fairest.max_load)
    for result in fairest, dearest:
        counts = np.bincount(groups[result.selected])
        assert (
            counts[0] >= 30 and counts[1] == 0 and 5 <= counts[2:].min() <= counts[2:].max() <= 16
        )
        assert fairpick.check(instance, result).faults == []


@pytest.mark.parametrize("limit", [1e-9, None])
def test_curves_are_monotone_however_little_time_they_have(limit, little_work):
    instance = instance_of(random_matrix(0, "whole", 300, 300, 0.05), value=np.arange(300) % 17)
    over_k = fairpick.tradeoff(instance, range(100, 110), time_limit=limit).points
    over_caps = fairpick.tradeoff(instance, 60, max_load=range(150, 160), time_limit=limit).points
    for curve in (
        [p.max_load for p in over_k],
        [p.lower_bound for p in over_k],
        [p.score for p in over_caps],
        [p.score_bound for p in over_caps],
    ):
        assert curve == sorted(curve)
    assert len(over_k) == 10
    assert all(fairpick.check(instance, point).ok for point in over_k + over_caps)


def test_a_curve_as_a_table_and_as_json(town, tmp_path):
    assert town("tradeoff", "-k 1:5:2 -o curve.csv").out.splitlines()[:4] == [
        "k  max load  lower bound  status",
        "1         0            0  optimal",
        "3         1            1  optimal",
        "5         2            2  optimal",
    ]
    assert (tmp_path / "curve.csv").read_text().splitlines()[2] == "3,1,1,optimal"
    curve = town("tradeoff", "-k 3 --value worth --max-load 0,1,2 --json").json
    assert [point["score"] for point in curve["points"]] == [13, 16]
    assert curve["missing"][0]["status"] == "impossible"
    assert [
        point["max_load"] for point in town("tradeoff", "-k 3 --value worth --json").json["points"]
    ] == [1, 2]


def test_a_lottery_keeps_to_its_number_of_draws_and_its_cap():
    matrix = random_matrix(0, "unweighted", 60, 60, 0.1)
    cap = fairpick.solve(matrix, 15, tie_break=False).max_load + 1
    result = fairpick.lottery(matrix, 15, draws=8, max_load=cap)
    loads = np.array([matrix[:, draw["selected"]].sum(axis=1) for draw in result.draws])
    probabilities = np.array([draw["probability"] for draw in result.draws])
    assert 1 < len(loads) <= 8 and loads.max() <= cap
    assert probabilities.sum() == pytest.approx(1)
    assert (
        result.score_bound
        < result.max_expected_load
        == pytest.approx((probabilities @ loads).max())
    )
    assert result.max_expected_load < cap - 1


def test_a_draw_follows_its_seed_and_the_probabilities():
    result = fairpick.lottery({"p": {"a": 1}, "q": {"b": 3}}, 1, draw_seed=7)
    assert result.max_expected_load == pytest.approx(0.75)
    assert result.selected == result.draw(7)
    assert np.mean([result.draw(seed) == ["p"] for seed in range(2000)]) == pytest.approx(
        0.75, abs=0.04
    )


@pytest.mark.parametrize(
    "plan",
    ["north\neast\n", "candidate,note\nnorth,x\neast,y\n", "north, east", '["north", "east"]'],
)
def test_a_plan_of_ones_own_is_rated_under_the_same_flags(plan, town, write):
    name = write(plan, "plan.json" if plan.startswith("[") else "plan.txt").name
    ran = town(
        "check", f"{name} --population people --value worth --max-load 1 --quota up=:1 --json"
    )
    rating = ran.json
    assert (ran.status, rating["max_load"], rating["people_at_max_load"], rating["score"]) == (
        1,
        2,
        200,
        13,
    )
    assert len(rating["unmet"]) == 2


def test_a_result_is_rated_on_next_months_data(cli, write):
    cli("solve", write(PAIRS), "-k", 2, "-o", "plan.json")
    later = write("agent,candidate\nann,east\nann,north\n", "later.csv")
    assert cli("check", later, "plan.json").status == 1
    assert cli("check", later, "plan.json", "--rate").status == 2
    ran = cli("check", later, "plan.json", "--rate", "--allow-unknown")
    assert (ran.status, "Max load: 1" in ran.out) == (0, True)
    assert 'lacks "west"' in ran.err


def test_a_result_is_verified_under_its_own_requirements(town, cli):
    saved = town(
        "solve", "-k 3 --value worth --max-load 1 --quota down=1: --exempt ann -o plan.json --json"
    ).json
    assert cli("check", "pairs.csv", "plan.json").status == 0
    instance = fairpick.read("pairs.csv", **saved["input"]["options"])
    assert "score is given as 99" in fairpick.check(instance, saved | {"score": 99}).faults[0]
    saved["options"]["quota"] = {"down": [2, None]}
    assert 'It has 1 of the group "down"' in fairpick.check(instance, saved).faults[0]
    with pytest.raises(InputError, match="add rate=True"):
        fairpick.check(instance, saved, max_load=3)


def test_errors_are_told_apart_in_python():
    with pytest.raises(ImpossibleError):
        fairpick.solve([[1, 1]], 2, max_load=1)
