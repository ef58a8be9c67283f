"""Runs an installed fairpick's main job, and that of each extra named. It needs no other package.

python installed.py EXAMPLES [EXTRA ...]
"""

import importlib.util
import json
import subprocess
import sys
import urllib.request
from importlib.resources import files
from pathlib import Path

import fairpick

COMMAND = Path(sys.executable).with_name("fairpick")
EXAMPLES, EXTRAS = Path(sys.argv[1]), set(sys.argv[2:])
ADS = [EXAMPLES / "ads.csv", "--agent-col", "user", "--candidate-col", "ad", "--amount", "blocked"]
SITES = ["--agents", EXAMPLES / "homes.csv", "--within", "5km", "-k", 3]


def command(*words, status=0):
    ran = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True)
    assert ran.returncode == status, ran.stderr
    return json.loads(ran.stdout) if "--json" in words and not status else ran.stderr


def main_job():
    assert "site-packages" in fairpick.__file__
    assert json.loads((files("fairpick") / "result.schema.json").read_text())["$defs"]
    assert (files("fairpick") / "py.typed").is_file()
    loads = {
        command("solve", *ADS, "-k", 9, "--method", method, "--json", "-o", "plan.json")["max_load"]
        for method in ("auto", "mip", "search")
    }
    assert len(loads) == 1
    assert command("check", ADS[0], "plan.json", "--json")["verified_bound"] > 0
    outputs = "-o", "map.html", "-o", "picks.geojson"
    command("solve", *SITES, "--candidates", EXAMPLES / "sites.csv", *outputs)
    assert "A map of" in Path("map.html").read_text("utf-8")
    command("example", "plants")
    assert (
        command("solve", "plants/study.toml", "-o", "again.toml", "--json")["status"] == "optimal"
    )
    command("export", *ADS, "-k", 9, "-o", "model.mps")
    return loads.pop()


def workbench():
    words = [COMMAND, "app", "plants", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert b"static/main.js" in fetch(address).read()
            assert b"import" in fetch(f"{address}static/main.js").read()
            answer = json.load(fetch(f"{address}api/job", b'{"kind": "solve"}'))
            assert answer["status"] == "optimal"
            assert b"<canvas" in fetch(f"{address}maps/{answer['number']}").read()
        finally:
            server.terminate()


load = main_job()
if EXTRAS & {"app", "all"}:
    workbench()
else:
    assert "fairpick[app]" in command("app", status=2)
for extra, module, words in [
    ("geo", "geopandas", ["solve", *SITES, "--candidates", "picks.geojson"]),
    ("cluster", "distributed", ["solve", *ADS, "-k", 9, "--cluster", "local"]),
]:
    if EXTRAS & {extra, "all"}:
        result = command(*words, "--json")
        assert result["status"] == "optimal"
        assert extra == "geo" or result["max_load"] == load
    else:
        assert importlib.util.find_spec(module) is None
        assert f'pip install "fairpick[{extra}]"' in command(*words, status=2)
if EXTRAS & {"sklearn", "all"}:
    from fairpick.sklearn import FairSelector

    rows = [[1, 0, 0], [1, 0, 1], [0, 1, 0]]
    assert FairSelector(2, strategy="rows").fit(rows).get_support().tolist() == [True, True, False]
print(f"ok: Python {sys.version.split()[0]}, extras: {', '.join(EXTRAS) or 'none'}")
