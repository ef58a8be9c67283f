"""Logs on a real scheduler with worker processes, on loopback, against one machine."""

import gc
import json
import socket
import subprocess
import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import psutil
import pytest

import fairpick
from fairpick._base import parameters
from fairpick._cluster import connection, read_tasks
from fairpick._solver.row_generation import loop
from tests.bank import once_under_way, press_ctrl_c
from tests.logs import IDS, log_of, save_in_parts
from tests.oracles import protection
from tests.oracles.objectives import judge
from tests.processes import has_ended, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

PAIRS, AGENTS, CANDIDATES = log_of(0)
FLAGS = "--agent-col", "user", "--candidate-col", "ad"


@pytest.fixture(scope="module")
def client():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(connection, "usable_cores", lambda: 2)
        local = connection.Connection("local")
    yield local.client
    local.close()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("log")
    CANDIDATES.write_csv(folder / "ads.csv")
    return {
        "parquet": save_in_parts(PAIRS, folder / "parquet"),
        "csv": save_in_parts(PAIRS, folder / "csv", "csv") / "*.csv",
        "agents": save_in_parts(AGENTS, folder / "users", "csv", 2),
        "candidates": folder / "ads.csv",
    }


@pytest.fixture(autouse=True)
def small_working_sets(monkeypatch):
    for name in ("FIRST_PAIRS", "FULL_PAIRS", "PAIRS_A_PASS"):
        monkeypatch.setattr(parameters, name, 40)


def assert_idle(client):
    gc.collect()
    wait_for(lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))


def with_files(options, files):
    return (
        IDS | options | {side: files[side] for side in ("agents", "candidates") if side in options}
    )


READINGS = [
    {},
    {"amount": "stars <= 2", "where": "kind != 'cars'", "value": "harm", "label": "kind"},
    {"amount": "harm", "tolerance": "limit", "group": "kind", "existing": "ad = 'a3'"},
    {
        "amount": "stars",
        "only_agents": '"limit" > 1',
        "min_evidence": 105,
        "weight": "length(kind)",
    },
    {
        "agents": 1,
        "base": "already",
        "tolerance": "room",
        "population": "people",
        "where": "people > 3",
    },
    {"candidates": 1, "amount": "stars * price", "value": "price", "only_candidates": "price > 5"},
    {"amount": "stars", "only_agents": "user = 'u1'", "group": "kind", "weight": "length(kind)"},
    {"amount": "stars", "missing": ["4", "5"], "where": "user = 'u1'", "group": "kind"},
]


@pytest.mark.parametrize("options", READINGS, ids=lambda options: "-".join(options))
def test_workers_read_the_same_instance_as_one_machine(options, files, client):
    source = files["csv" if len(options) % 2 else "parquet"]
    ours, theirs = (
        fairpick.read(source, **with_files(options, files), cluster=c) for c in (None, client)
    )
    assert (repr(theirs), theirs.checksum) == (repr(ours), ours.checksum)
    assert sorted(theirs.candidates) == sorted(ours.candidates)
    assert "agents" in options or theirs.candidates == ours.candidates
    assert (theirs.origin.rows, set(theirs.notes)) == (ours.origin.rows, set(ours.notes)) or (
        "min_evidence" in options and set(theirs.notes) == set(ours.notes)
    )


HOMES = {
    "agents": 1,
    "base": "already",
    "tolerance": "room",
    "population": "people",
    "group": "kind",
}
QUOTAS = {"k": 4, "quota": {"food": (2, None), "*": (None, 1)}}
QUESTIONS = [
    ({"amount": "stars <= 3"}, {"k": 5}),
    ({"amount": "harm"}, {"k": 6, "include": ["a1"], "exclude": ["a2"], "exempt": ["u4", "9"]}),
    (HOMES, QUOTAS | {"count_empty": True}),
    (HOMES | {"tolerance": None}, QUOTAS),
    ({"amount": "stars <= 3", "value": "stars = 5"}, {"k": 4, "max_load": 3}),
    ({"amount": "stars"}, {"max_load": 12}),
]


@pytest.mark.parametrize(("options", "asked"), QUESTIONS)
def test_the_same_answer_as_one_machine_and_each_checks_the_other(
    options, asked, files, client, tmp_path
):
    command = fairpick.solve if "k" in asked else fairpick.capacity
    options = with_files(options, files)
    here, there = (fairpick.read(files["parquet"], **options, cluster=c) for c in (None, client))
    ours, theirs = (command(instance, **asked) for instance in (here, there))
    assert theirs.status == "optimal"
    assert len(theirs._answer.instance.agents) < here.num_agents or ours.levels_proved
    same = (
        ["score"]
        if ours.score
        else ["max_load", "people_at_max_load", "total_load", "levels_proved"]
    )
    assert [getattr(theirs, name) for name in same] == pytest.approx(
        [getattr(ours, name) for name in same]
    )
    saved = json.loads(json.dumps(theirs.to_dict()))
    checked = fairpick.check(here, saved)
    assert checked.faults == fairpick.check(there, ours).faults == []
    assert saved["input"]["agents"] == here.num_agents
    for key in ("distribution", "comparison"):
        assert saved["explanation"][key] == list(map(pytest.approx, checked.explanation[key]))
    loads = [
        [each["load"] for each in e["worst_off"]] for e in (theirs.explanation, checked.explanation)
    ]
    assert loads[0] == loads[1]
    theirs.save(tmp_path / "plan.html")
    assert f"{here.num_agents} agents" in (tmp_path / "plan.html").read_text()
    assert "the page holds only a working set" in (tmp_path / "plan.html").read_text()


PRICED = {"candidates": 1, "amount": "stars"}
VETOED = PRICED | {"agents": 1, "tolerance": "room", "population": "people"}
CHEAP, FEW = {"minimize": "sum(price)"}, "minimize count(*) filter (where price > 20)"
GOALS = [
    (PRICED, CHEAP | {"k": 4}),
    (PRICED, CHEAP | {"k": 4, "then": FEW, "slack": 0.5}),
    (VETOED, {"maximize": "sum(price)", "k": 4, "count_empty": True}),
    (PRICED, CHEAP | {"k": 4, "require": "load <= :most", "parameters": {"most": 15}}),
    (PRICED, {"maximize": "count(*)", "max_load": 15, "then": "maximize sum(price)"}),
    (PRICED, {"maximize": "sum(price)", "max_load": 9, "protect": 0.9}),
    (PRICED, {"minimize": "max(load)", "k": 5, "exempt": ["u4"]}),
    (PRICED, {"k": 5, "then": "minimize sum(price)", "slack": 0.1}),
    (PRICED | {"value": "price"}, {"k": 5}),
    (PRICED | {"value": "price"}, {"max_load": 12, "then": FEW, "slack": 0.2}),
    (PRICED | {"amount": "stars <= :low", "parameters": {"low": 3}}, {"k": 5}),
]


@pytest.mark.parametrize(("options", "asked"), GOALS)
def test_goals_on_the_picks_have_the_answers_of_one_machine(options, asked, files, client):
    options = with_files(options, files)
    here, there = (fairpick.read(files["parquet"], **options, cluster=c) for c in (None, client))
    ours, theirs = (fairpick.solve(instance, **asked) for instance in (here, there))
    same = ["status", "then_score"] + ["score" if ours.score else "max_load"] * (
        "slack" not in asked
    )
    assert [getattr(theirs, name) for name in same] == [getattr(ours, name) for name in same]
    saved = json.loads(json.dumps(theirs.to_dict()))
    checked = fairpick.check(here, saved, strict="protect" not in asked)
    assert checked.faults == fairpick.check(there, ours).faults == []
    assert theirs.burdens["load"] == pytest.approx(checked.burdens["load"])


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ({"burdens": {"harm": "harm"}, "minimize": "max(harm)"}, "`burdens`"),
        ({"decibels": ["load"]}, "`decibels`"),
        ({"minimize": "avg(load)"}, "avg(load)"),
        ({"maximize": "min(load)"}, "min(load)"),
        ({"minimize": "people(load > 2)"}, "people(load > 2)"),
        ({"minimize": "max(load) filter (where people > 2)"}, "filter (where people > 2)"),
        ({"minimize": "count(*)", "then": "minimize max(load)"}, "max(load)"),
        ({"then": "minimize count(*)", "protect": 0.9}, "`protect`"),
        ({"require": "people(load > 2) <= 5"}, "people(load > 2)"),
        ({"require": "load <= 0.5 * full(load)"}, "full(load)"),
    ],
)
def test_other_measures_are_refused_before_the_log_is_read(asked, named, tmp_path, client):
    with pytest.raises(fairpick.InputError, match="on a cluster") as refusal:
        fairpick.solve(tmp_path / "absent.parquet", 3, **asked, cluster=client)
    assert named in str(refusal.value)


def test_goals_on_a_cluster_end_rightly_without_an_optimum(files, client):
    options = with_files(PRICED, files)
    here, there = (fairpick.read(files["parquet"], **options, cluster=c) for c in (None, client))
    for asked in ({"require": "load <= 3"}, {"require": "sum(price) <= 1"}):
        with pytest.raises(fairpick.ImpossibleError):
            fairpick.solve(there, 4, **CHEAP, **asked)
    hurried = fairpick.solve(there, 5, then="minimize sum(price)", time_limit=0.05)
    assert fairpick.check(here, hurried.to_dict()).faults == []


def test_a_tolerance_where_nobody_lives_holds_or_is_refused(files, client):
    for cluster, error in [(None, fairpick.ImpossibleError), (client, fairpick.InputError)]:
        instance = fairpick.read(files["parquet"], **with_files(HOMES, files), cluster=cluster)
        with pytest.raises(error, match="tolerance"):
            fairpick.solve(instance, **QUOTAS)


def read_on(client, case):
    agent, candidate = np.indices(case.matrix.shape).reshape(2, -1)
    sides = dict.fromkeys(["base", "tolerance", "population"], agent) | dict.fromkeys(
        ["value", "group"], candidate
    )
    frame = pl.DataFrame(
        {"agent": agent, "candidate": candidate, "amount": case.matrix.ravel()}
        | {f"the_{name}": np.asarray(column)[sides[name]] for name, column in case.columns.items()}
    )
    options = {name: f"the_{name}" for name in case.columns}
    value = pl.selectors.by_name("the_value", require_all=False)
    candidates = frame.select("candidate", value).unique(maintain_order=True)
    return fairpick.read(frame.drop(value), **options, candidates=candidates, cluster=client)


@pytest.mark.parametrize("objective", ["minmax", "value", "capacity"])
def test_a_cluster_equals_brute_force(objective, client, monkeypatch):
    def on_cluster(case, objective, **how):
        return protection.answer(case, objective, read_on(client, case), **how)

    monkeypatch.setattr("tests.oracles.objectives.run", on_cluster)
    for seed in range(4):
        judge(seed, objective, "auto", exact=True)


@pytest.mark.parametrize("objective", protection.QUESTIONS)
def test_protecting_a_share_equals_brute_force(objective, client):
    for seed in range(4):
        protection.judge(seed, objective, "auto", lambda case: read_on(client, case), rules=False)


@pytest.mark.parametrize(
    "asked", [{"k": 5}, {"k": 5, "max_load": 3, "objective": "value"}, {"max_load": 2}]
)
def test_a_share_that_is_searched_on_a_sample_is_rated_on_everyone(asked, client, monkeypatch):
    monkeypatch.setattr(parameters, "SAMPLE_PAIRS", 6_000)
    rng = np.random.default_rng(0)
    agent, candidate = np.nonzero(rng.random((6_000, 14)) < rng.random(14) * rng.random((6_000, 1)))
    log = pl.DataFrame(
        {"agent": agent, "candidate": candidate, "harm": 1 - rng.random(len(agent)) / 2}
    )
    options = {"amount": "harm", "value": "harm > 0.7"}
    here, there = (fairpick.read(log, **options, cluster=each) for each in (None, client))
    command = fairpick.solve if "k" in asked else fairpick.capacity
    best, found = (command(instance, **asked, protect="95%") for instance in (here, there))
    assert fairpick.check(here, found.to_dict()).faults == fairpick.check(there, best).faults == []
    assert found.score == pytest.approx(best.score, rel=0.15)
    assert found._answer.objective_type.sense * (found.score_bound - best.score) <= 0
    rated = fairpick.check(here, found, rate=True)
    assert found.explanation["everyone"] == pytest.approx(rated.explanation["everyone"])


def test_certificates_with_cliques_are_verified_on_the_cluster_and_false_ones_are_not(client):
    edges = [(a + s, b + s) for s in range(0, 40, 5) for a in range(5) for b in range(a)]
    frame = pl.DataFrame({"agent": np.repeat(range(len(edges)), 2), "candidate": np.ravel(edges)})
    saved = fairpick.solve(frame, 9, method="search", tie_break=False).to_dict()
    assert any(cut["agent"] is None for cut in saved["evidence"][0]["cuts"])
    instance = fairpick.read(frame, cluster=client)
    assert fairpick.check(instance, saved).verified_bound == 2
    assert "The input differs" in fairpick.check(frame[2:], saved, cluster=client).faults[0]
    saved["evidence"][0]["bound"], saved["people_at_max_load"] = 3, 99
    faults = fairpick.check(instance, saved).faults
    assert faults == fairpick.check(frame, saved).faults
    assert "but it is 16" in faults[0]
    assert "does not hold" in faults[1]


def test_many_loads_are_counted_in_the_same_ranges(client):
    frame = log_of(1, users=12_000, ads=4, rows=30_000)[0].rename({"harm": "amount"})
    here, there = (fairpick.read(frame, **IDS, cluster=c) for c in (None, client))
    ours, theirs = (fairpick.check(each, ["a0", "a2"]) for each in (here, there))
    assert (
        theirs._answer.instance.global_stats.summaries[theirs._answer.selection.tobytes()].levels
        is None
    )
    assert theirs.explanation["distribution"] == ours.explanation["distribution"]


def test_a_dask_frame_with_empty_partitions_keeps_its_ids_and_is_freed(client):
    frame = PAIRS.select(agent="user", candidate=pl.col("ad").str.slice(1).cast(int), other="harm")
    parts = dd.from_pandas(frame.to_pandas(), npartitions=5)
    parts = dd.concat([parts[parts.candidate < 0], parts])
    ours, theirs = fairpick.solve(frame, 3), fairpick.solve(parts, 3, cluster=client)
    assert (theirs.selected, theirs.max_load, theirs.notes) == (
        ours.selected,
        ours.max_load,
        ours.notes,
    )
    with pytest.raises(fairpick.InputError, match="too much to bring"):
        theirs.loads_frame()
    assert client.status == "running"
    assert_idle(client)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_large_file_is_divided_and_a_fault_named_by_its_row(
    suffix, client, tmp_path, monkeypatch
):
    monkeypatch.setattr(read_tasks, "ROWS_A_TASK", 400)
    path = tmp_path / f"log.{suffix}"
    frame = PAIRS.with_columns(amount=pl.col("stars").cast(str))
    getattr(frame, f"write_{suffix}")(path)
    assert (
        fairpick.read(path, **IDS, cluster=client).checksum == fairpick.read(path, **IDS).checksum
    )
    frame[1_234, "amount"] = "n/a"
    getattr(frame, f"write_{suffix}")(path)
    row = 1_235 + (suffix == "csv")
    with pytest.raises(
        fairpick.InputError, match=rf'log.{suffix}, row {row}, column "amount": expected a'
    ):
        fairpick.read(path, **IDS, cluster=client)
    assert_idle(client)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nowhere -k 2", "on a worker: there is no such file"),
        ("solve broken -k 2", "broken/a.parquet cannot be read as Parquet"),
        ("solve LOG -k 2 --amount stars>9", "matches no row"),
        ("solve LOG -k 2 --where stars>9", 'Column "stars" holds "1"'),
        ("solve LOG -k 2 --amount star", 'Did you mean "stars"?'),
        ("solve LOG -k 2 --group stars", "must be the same in every row of a candidate"),
        ("solve LOG -k 2 --exempt nobody", 'has no agent "nobody"'),
        ("solve LOG -k 2 --amount stars>avg(stars)", "avg() looks at all rows"),
        ("solve LOG -k 2 --objective nash", "The objective nash cannot be used on a cluster"),
        ("solve LOG -k 2 --method pipage", "The method pipage cannot"),
        ("solve LOG -k 2 --loads loads.csv", "--loads cannot"),
        ("solve LOG -k 2 --wide", "--wide cannot"),
        ("solve - -k 2", "files on a disk that the workers share"),
        ("lottery LOG -k 2", "lottery cannot run on a cluster"),
        ("describe LOG", "describe cannot run on a cluster"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, cli, files, client, tmp_path):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "a.parquet").write_text("PAR1 and no more")
    words = [files["parquet"] if word == "LOG" else word for word in arguments.split()]
    ran = cli(*words, *FLAGS, "--cluster", client.scheduler.address)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("first", "rest", "options", "message"),
    [
        (b"1,5\t1", b"1.250\t1", {"amount": "p"}, "Name it with decimal="),
        (
            b"10\t9",
            b"x\ty",
            {"where": "p < q"},
            "numbers in some parts of the input, and text in others",
        ),
        ("é\t1".encode("latin-1"), "é\t1".encode(), {}, "mixes several encodings"),
    ],
)
def test_parts_that_would_be_read_differently_are_refused(
    first, rest, options, message, client, write, monkeypatch
):
    monkeypatch.setattr(read_tasks, "ROWS_A_TASK", 10)
    halves = {"0.tsv": [first] + [rest] * 39}
    if "where" in options:  # two files, each of which is a part
        halves = {"0.tsv": [first] * 10, "1.tsv": [rest] * 10}
    for name, cells in halves.items():
        rows = b"".join(b"%d\ta\t%s\n" % each for each in enumerate(cells))
        path = write(b"agent\tcandidate\tp\tq\n" + rows, name)
    with pytest.raises(fairpick.InputError, match=message):
        fairpick.read(path.parent, **options, cluster=client)


@pytest.mark.parametrize("kind", ["frame", "json", "xlsx", "folder"])
def test_stored_numbers_reach_the_workers_from_any_table_of_candidates(kind, client, tmp_path):
    table = pd.DataFrame({"candidate": ["x", "y"], "value": [1.234, "2,5"]})
    source = table if kind == "frame" else tmp_path / f"candidates.{kind}"
    if kind == "json":
        table.to_json(source, orient="records")
    elif kind == "xlsx":
        table.to_excel(source, index=False)
    elif kind == "folder":
        source.mkdir()
        for at, row in enumerate(table.to_dict("records")):
            pl.DataFrame([row]).write_parquet(source / f"{at}.parquet")
    log = pl.DataFrame({"agent": ["a", "b"], "candidate": ["x", "y"]})
    for cluster in (None, client):
        instance = fairpick.read(log, candidates=source, value="value", cluster=cluster)
        result = fairpick.solve(instance, k=2, objective="value", max_load=1)
        assert result.total_value == pytest.approx(3.734)


def test_stored_numbers_in_a_log_keep_their_point_beside_decimal_commas(client, tmp_path):
    for candidate, amount in (("x", 1.234), ("y", "2,5")):
        row = {"agent": "a", "candidate": candidate, "amount": amount}
        pl.DataFrame([row]).write_parquet(tmp_path / f"{candidate}.parquet")
    for cluster in (None, client):
        instance = fairpick.read(tmp_path, cluster=cluster)
        assert fairpick.solve(instance, k=2).max_load == pytest.approx(3.734)


def test_a_dask_frame_whose_file_is_gone(client, write):
    frame = dd.read_csv(path := write("agent,candidate\nann,north\n"))
    path.unlink()
    with pytest.raises(fairpick.InputError, match=r"FileNotFoundError: .*pairs\.csv"):
        fairpick.read(frame, cluster=client)


def test_a_scheduler_that_is_not_there(cli, files, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        ran = cli(
            "solve", files["csv"], "-k", 2, "--cluster", f"127.0.0.1:{closed.getsockname()[1]}"
        )
    assert ran.status == 2
    assert "No Dask scheduler can be reached" in ran.err


def test_another_version_on_a_worker(client, files):
    worker = list(client.nthreads())[:1]
    client.run(exec, "import fairpick; fairpick.__version__ = '0.0.1'", {}, workers=worker)
    try:
        with pytest.raises(
            fairpick.InputError, match=f"{worker[0]} has fairpick 0.0.1, and this is"
        ):
            fairpick.read(files["csv"], **IDS, cluster=client)
    finally:
        client.run(exec, f"import fairpick; fairpick.__version__ = {fairpick.__version__!r}", {})


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    """Nothing proves this one in minutes."""
    amounts = np.random.default_rng(0).integers(1, 99, (300, 80))
    agent, candidate = np.indices(amounts.shape).reshape(2, -1)
    frame = pl.DataFrame({"agent": agent, "candidate": candidate, "amount": amounts.ravel()})
    return save_in_parts(
        frame.sample(fraction=1, shuffle=True, seed=0), tmp_path_factory.mktemp("hard")
    )


def test_the_deadline_and_ctrl_c_give_an_exact_answer_and_leave_nothing(hard, client):
    press = once_under_way(hard, 30, press_ctrl_c)
    for how, reason in (
        ({"time_limit": 1e-9}, "time"),
        ({"time_limit": 600, "progress": press}, "interrupt"),
    ):
        result = fairpick.solve(hard, 30, cluster=client, **how)
        assert result.stopped_by == reason
        assert fairpick.check(hard, result).faults == []
        assert_idle(client)


def test_a_worker_killed_in_mid_solve_costs_only_time(files, client, monkeypatch):
    rate, killed = loop.RowGeneration._rate, []

    def kill_and_rate(*arguments):
        if arguments[0]._best is not None and not killed:
            holder = max(client.has_what().items(), key=lambda item: len(item[1]))[0]
            killed.append(psutil.Process(client.run(eval, "__import__('os').getpid()", {})[holder]))
            killed[0].kill()
        return rate(*arguments)

    monkeypatch.setattr(loop.RowGeneration, "_rate", kill_and_rate)
    here, there = (
        fairpick.read(files["csv"], **IDS, amount="harm", cluster=c) for c in (None, client)
    )
    result = fairpick.solve(there, 6)
    assert has_ended(killed[0])
    assert (result.selected, result.status) == (fairpick.solve(here, 6).selected, "optimal")
    assert fairpick.check(here, result).faults == []


def test_losing_the_scheduler_leaves_the_best_so_far(hard, tmp_path):
    """It also shows that a local cluster listens on loopback alone, and ends with its main process."""
    before = set(psutil.Process().children(recursive=True))
    instance = fairpick.read(hard, cluster="local")
    processes = set(psutil.Process().children(recursive=True)) - before
    listening = {c.laddr.ip for p in processes for c in p.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}
    parent = next(p for p in processes if p.ppid() == psutil.Process().pid)

    def pull_the_plug():
        if not has_ended(parent):
            parent.kill()

    result = fairpick.solve(
        instance, 30, time_limit=600, progress=once_under_way(hard, 30, pull_the_plug)
    )
    assert "connection to the scheduler was lost" in result.notes[-1]
    assert fairpick.check(hard, result).faults == []
    wait_for(lambda: all(map(has_ended, processes)))


def test_the_command_starts_and_stops_a_local_cluster(files, tmp_path):
    command = [sys.executable, "-m", "fairpick", "solve", files["csv"], *FLAGS, "-k", "3"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([*command, "--cluster", "local", "--json"], **pipes) as solver:
        said = solver.stderr.readline()
        children = solver.children(recursive=True)
        out, err = solver.communicate()
    assert "1,500 rows, 1,500 of them a burden" in said
    assert all(line.startswith("Note:") for line in err.splitlines())
    assert (solver.returncode, json.loads(out)["status"]) == (0, "optimal")
    assert len(children) > 1
    wait_for(lambda: all(map(has_ended, children)))


def test_rules_on_candidates_work_and_the_others_are_refused_by_name(client, files):
    options = with_files({"amount": "harm", "value": "stars", "candidates": True}, files)
    there = fairpick.read(files["parquet"], **options, cluster=client)
    here = fairpick.read(files["parquet"], **options)
    asked = {"require": ["avg(value) >= 1", "sum(ad in ('a1', 'a2', 'a3')) >= 2"]}
    asked["conflicts"] = [("a1", "a2")]
    result = fairpick.solve(there, 4, **asked)
    expected = fairpick.solve(here, 4, **asked)
    assert result.max_load == pytest.approx(expected.max_load)
    assert fairpick.check(here, result).ok
    assert fairpick.check(there, expected).ok
    for rule, name in (({"min_load": 0}, "`min_load`"), ({"require": "avg(load) <= 99"}, "avg")):
        with pytest.raises(fairpick.InputError, match=f"{name}.* cannot be used on a cluster"):
            fairpick.solve(there, 4, **rule)
        with pytest.raises(fairpick.InputError, match=f"{name}.* cannot be used on a cluster"):
            fairpick.check(there, fairpick.solve(here, 4, **rule))
    with pytest.raises(fairpick.InputError, match="`service` cannot be used"):
        fairpick.read(files["parquet"], **IDS, service="stars", cluster=client)
