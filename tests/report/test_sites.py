"""Sites in the explanation and in messages: existing ones as causes, labels, and the area's edge."""

import copy
import itertools

import polars as pl
import pytest

import fairpick

PAIRS = pl.DataFrame(
    {"agent": ["a", "a", "a", "b"], "candidate": ["s1", "s3", "s4", "s2"], "amount": [1, 2, 4, 9]}
)
SITES = pl.DataFrame(
    {
        "candidate": ["s1", "s2", "s3", "s4"],
        "name": ["Bear Garden", "Mill", "Tannery", None],
        "old": [False, False, True, True],
    }
)


@pytest.fixture
def town():
    return fairpick.read(PAIRS, candidates=SITES, label="name", existing="old", base=0.5)


def test_existing_sites_are_causes_which_check_recomputes(town):
    saved = fairpick.solve(town, k=1).to_dict()
    worst, other = saved["explanation"]["worst_off"]
    assert (worst["base"], worst["picks"], worst["existing"], other["existing"]) == (6.5, 1, 2, 0)
    assert worst["heaviest_existing"] == [
        {"candidate": "s4", "amount": 4},
        {"candidate": "s3", "amount": 2},
    ]
    assert fairpick.check(town, saved).ok
    older = copy.deepcopy(saved)
    for entry in older["explanation"]["worst_off"]:
        del entry["existing"], entry["heaviest_existing"]
    assert fairpick.check(town, older).ok
    worst["heaviest_existing"][0]["candidate"] = "s3"
    assert "worst_off differs" in fairpick.check(town, saved).faults[0]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("bear  garden", 'Give its id, "s1"'),
        ("Bear Gardn", 'Did you mean "s1" (Bear Garden)?'),
        ("Tannery", '"s3" (Tannery) exists already'),
    ],
)
def test_a_label_in_place_of_an_id_leads_to_the_id(town, text, hint):
    result = fairpick.solve(town, k=1)
    for ask in (
        lambda: fairpick.solve(town, k=1, include=[text]),
        lambda: fairpick.solve(town, k=1, exclude=[text]),
        lambda: fairpick.explain(town, result, only=[text]),
        lambda: fairpick.check(town, [text]),
    ):
        with pytest.raises(fairpick.InputError) as raised:
            ask()
        assert hint in str(raised.value)
    assert hint in fairpick.check(town, ["s2", text], allow_unknown=True).notes[-1]


def test_labels_stand_beside_ids_in_rules_and_clashes(town):
    pair = '"s1" (Bear Garden) and "s2" (Mill)'
    (rule,) = fairpick.solve(town, k=1, conflicts=[("s1", "s2")]).explanation["rules"]
    assert rule["tight_for"] == ["s1 and s2"]
    rated = fairpick.check(town, ["s1", "s2"], conflicts=[("s1", "s2")], exclude=["s2"])
    assert rated.unmet == [
        'It has the excluded "s2" (Mill).',
        f"It breaks --conflicts, for {pair}.",
    ]
    with pytest.raises(fairpick.ImpossibleError) as raised:
        fairpick.solve(town, k=2, conflicts=[("s1", "s2")])
    assert pair in str(raised.value)
    for conflicts in ([("s1", "Mill")], pl.DataFrame({"one": ["s1"], "other": ["Mill"]})):
        with pytest.raises(fairpick.InputError, match='Give its id, "s2"'):
            fairpick.solve(town, k=1, conflicts=conflicts)
    assert 'with "s2" (Mill)' in fairpick.solve(town, k=1, include=["s2"]).explanation["why"]


@pytest.mark.parametrize(("south", "west"), [(0, 0), (60, 179.9), (-45, -70)])
def test_only_picks_past_the_edge_get_its_warning(south, west):
    """The area is an L, with an empty place inside it."""
    cells = [
        (x, y)
        for x, y in itertools.product(range(40), repeat=2)
        if min(x, y) < 20 and max(abs(x - 10), abs(y - 10)) > 6
    ]
    spots = {"hole": (10, 10), "town": (2, 2), "clean": (0, 0), "west": (-6, 10), "bay": (30, 30)}

    def frame(points, **more):
        x, y = zip(*points, strict=True)
        grid = pl.DataFrame({"lat": y, "lon": x, **more})
        return grid.with_columns(pl.col("lat") / 100 + south, pl.col("lon") / 100 + west)

    sites = frame(spots.values(), id=list(spots))
    instance = fairpick.read(
        agents=frame(cells), candidates=sites, within="2km", weight="id != 'clean'"
    )

    def warned(plan):
        warnings = fairpick.check(instance, plan).explanation["warnings"]
        return [each["text"] for each in warnings if "edge" in each["text"]]

    assert not warned(["hole", "town", "clean"])
    (text,) = warned(list(spots))
    assert text.startswith("2 of the 5 picks burden nobody") and '"west", "bay".' in text


def test_a_base_load_that_sets_the_max_load_names_the_existing_sites():
    (warning,) = fairpick.solve(
        fairpick.read(PAIRS, candidates=SITES, label="name", existing="old", weight="old"), k=1
    ).explanation["warnings"]
    assert 'It includes the existing "s4" and "s3" (Tannery).' in warning["text"]
