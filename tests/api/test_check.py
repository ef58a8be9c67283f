"""`fairpick check`: true results pass, and no false claim does."""

import contextlib
import copy
import json
import os
from fractions import Fraction

import numpy as np
import pytest

import fairpick
from fairpick._checker.verify import Refused, verify
from tests.bank import checker_data, instance_of, random_agents, random_matrix
from tests.oracles.minmax import brute_force

LOG = "user,ad,stars\n" + "".join(
    f"u{u},a{(u + s) % 6},{1 + s}\n" for u in range(6) for s in range(4)
)
FLAGS = "--agent-col", "user", "--candidate-col", "ad", "--amount", "stars <= 3"


@pytest.fixture
def saved(cli, write):
    return cli("solve", write(LOG), *FLAGS, "-k", 3, "--method", "search", "--json").json


def checked(cli, write, saved, *flags):
    return cli("check", "pairs.csv", write(json.dumps(saved), "plan.json"), *flags)


def test_a_result_is_verified_under_its_stored_options(cli, write, saved):
    ran = checked(cli, write, saved)
    assert ran.status == 0
    assert (
        "exact arithmetic: no selection of 3 has a max load under 2.\nSo the max load is optimal."
        in ran.out
    )
    assert fairpick.check("pairs.csv", "plan.json").verified_bound == 2


def test_a_forgotten_file_is_named(cli, write, saved):
    assert "pairs.csv plan.json\n" in cli("check", write(json.dumps(saved), "plan.json").name).err
    assert "fairpick check INPUT PLAN" in cli("check", "pairs.csv").err


def test_the_same_table_saved_another_way_is_the_same_input(cli, write, saved):
    write(LOG.replace(",", ";").replace("\n", "\r\n").encode("utf-16"))
    assert checked(cli, write, saved, "--json").json["ok"]


def test_evidence_on_trust_passes_and_says_what_was_verified(cli, write):
    cli("generate", "gap", "-k", 3, "-o", "pairs.csv")
    ran = checked(cli, write, cli("solve", "pairs.csv", "-k", 3, "--method", "mip", "--json").json)
    assert ran.status == 0
    assert (
        "under 1.\nSo the best is at most 66.7% lower.\n"
        "Taken on trust: that it is optimal; the bound of 3, on the word of HiGHS" in ran.out
    )


def _evidence(**changes):
    return lambda saved: saved["evidence"][0].update(changes)


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda saved: saved.update(max_load=1), "max_load is given as 1, but it is 2"),
        (lambda saved: saved.update(selected=["a0", "a1", "a2"]), "but it is 3"),
        (lambda saved: saved.update(selected=["a0", "a0", "a3"]), "2 of them different"),
        (lambda saved: saved.update(selected=["a0", "a3", "zz"]), 'no candidate "zz"'),
        (lambda saved: saved.update(evidence=[]), "the evidence supports only 0"),
        (lambda saved: saved.update(lower_bound=1), "The status is optimal, but"),
        (lambda saved: saved["input"]["options"].update(amount="stars <= 2"), "The input differs"),
        (_evidence(bound=3), "cheapest selection fits"),
        (_evidence(agents=["u0"], prices=[1]), "cheapest selection fits"),
        (_evidence(agents=["u0"], prices=[-1]), "malformed"),
        (_evidence(agents=["zz"], prices=[1]), "malformed"),
        (_evidence(agents=["u0", "u1"], prices=[1]), "malformed"),
        (_evidence(step="1"), "malformed"),
        (_evidence(kind="exact", bound=3), "above the max load"),
        (_evidence(kind="oracle"), 'no evidence of the kind "oracle"'),
        (
            _evidence(
                cuts=[
                    {
                        "agent": "u0",
                        "candidates": ["a0", "a3"],
                        "counts": [1, 1],
                        "limit": 1,
                        "price": 1,
                    }
                ]
            ),
            "does not hold",
        ),
        (
            _evidence(
                cuts=[
                    {
                        "agent": None,
                        "candidates": ["a0", "a3"],
                        "counts": [1, 1],
                        "limit": 1,
                        "price": 1,
                    }
                ]
            ),
            "does not hold",
        ),
    ],
)
def test_a_false_claim_exits_with_1(tamper, fault, cli, write, saved):
    tamper(saved)
    ran = checked(cli, write, saved)
    assert ran.status == 1
    assert fault in ran.out


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda saved: saved.clear(), "not a result of fairpick"),
        (lambda saved: saved.update(format=4), "Upgrade"),
        (lambda saved: saved.update(max_load=float("nan")), '"max_load" should be a number'),
        (lambda saved: saved.pop("evidence"), '"evidence" should be'),
        (lambda saved: saved["input"]["options"].update(amount=[1]), "should be text"),
        (lambda saved: saved["input"]["options"].update(source="x"), "input options"),
        (lambda saved: saved["input"]["options"].update(agents=os.devnull), "not a file"),
        (lambda saved: saved["input"]["options"].update(where="1 in (select 1)"), "only compute"),
    ],
)
def test_a_broken_result_exits_with_2(tamper, message, cli, write, saved):
    tamper(saved)
    ran = checked(cli, write, saved)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("kind", ["unweighted", "whole", "tenths", "real"])
def test_no_certificate_passes_for_a_bound_above_the_optimum(kind):
    """Random certificates, and true ones with their bound raised by the least possible."""
    accepted = 0
    for seed in range(10):
        rng, matrix = np.random.default_rng(seed), random_matrix(seed, kind, 4, 6, 0.7)
        agents = random_agents(seed, 4) if seed % 2 else {}
        instance, optimum = instance_of(matrix, **agents), brute_force(matrix, 3, **agents)
        data = checker_data(instance, 3)
        evidence = fairpick.solve(instance, 3, method="search", tie_break=False).to_dict()[
            "evidence"
        ]
        pieces = [*evidence, {"kind": "prices", "agents": [], "prices": []}]
        for _ in range(30):
            certificate = {"cuts": []} | copy.deepcopy(pieces[rng.integers(len(pieces))])
            certificate["bound"] = rng.choice(
                [0.9 * float(optimum), np.nextafter(float(optimum), 99)]
            ).item()
            certificate["step"] = rng.choice([1, 0.1, 1e-9, 7]).item()
            cut = {
                "candidates": rng.integers(6, size=3).astype(str).tolist(),
                "counts": rng.integers(3, size=3).tolist(),
            }
            cut |= {
                "agent": [None, "0", "1"][seed % 3],
                "limit": int(rng.integers(4)),
                "price": 1e7,
            }
            certificate["cuts"] += [cut] * int(rng.integers(2))
            with contextlib.suppress(Refused):
                verify(data, certificate)
                assert Fraction(certificate["bound"]) <= optimum
                accepted += 1
    assert accepted > 10


def test_a_point_of_a_saved_curve_is_named_by_its_number(cli, write, tmp_path):
    pairs = write("agent,candidate\nann,x\nann,y\nann,z\n")
    cli("tradeoff", pairs, "-k", "1:3", "-o", "curve.json")
    saved = (tmp_path / "curve.json").read_bytes()
    assert "Max load: 2" in cli("check", pairs, "curve.json#2", "--strict").out
    assert "FILE#1" in cli("check", pairs, "curve.json").err
    assert "from 1 to 3" in cli("check", pairs, "curve.json#0").err
    assert "overwritten" in cli("check", pairs, "curve.json#2", "-o", "curve.json").err
    assert (tmp_path / "curve.json").read_bytes() == saved
