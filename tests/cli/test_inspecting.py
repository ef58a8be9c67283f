"""`fairpick export` and `fairpick describe`."""

import csv

import highspy
import numpy as np

import fairpick


def solved(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def test_a_model_holds_no_text_of_the_users_and_its_names_lead_back_to_ids(cli, write, tmp_path):
    pairs = write('agent,candidate\n"End\nMinimize",<= 3 x\nb,<= 3 x\nb,Zoë\nc,Zoë\nd,e1\n')
    assert cli("export", pairs, "-k", 2, "--exclude", "Zoë", "-o", "m.lp").status == 0
    assert "Zo" not in (tmp_path / "m.lp").read_text()
    with (tmp_path / "m.lp.names.csv").open(encoding="utf-8", newline="") as file:
        ids = {row["name"]: row["id"] for row in csv.DictReader(file) if row["kind"] == "candidate"}
    highs = solved(tmp_path / "m.lp")
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert {ids[name] for name in ids if values[name] > 0.5} == {"<= 3 x", "e1"}
    refused = cli("export", pairs, "-k", 2, "--objective", "nash", "-o", "m.lp")
    assert refused.status == 2
    assert "minmax, percentile, value, capacity, maximin" in refused.err


def test_describe_gives_degrees_structure_and_what_looks_wrong(cli, write):
    path = write("agent,candidate,amount\na,x,2\nb,x,2\nb,y,99\nc,z,0\n")
    found = cli("describe", path, "--json").json
    assert (found["agents"], found["candidates"], found["pairs"], found["components"]) == (
        3,
        3,
        3,
        2,
    )
    assert found["agent_degrees"] == {"least": 0, "median": 1, "most": 2}
    assert found["structure"] == ["weighted", "degree2", "laminar"]
    for words in [
        'burden nobody, and will be picked first: "z"',
        "add --missing 99",
        "2 components",
    ]:
        assert words in cli("describe", path).out


def test_describe_warns_of_one_agent_who_may_set_the_optimum():
    warnings = fairpick.describe(np.r_[np.eye(12), np.ones((1, 12))]).warnings
    assert warnings == [
        'Agent "12" can bear over twice the load of any other, and may set the optimum alone. See '
        "`exempt`."
    ]
