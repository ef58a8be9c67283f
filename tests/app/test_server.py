"""The workbench's server: its guards, its files, and a solver that dies."""

import http.client
import json
import tomllib
import urllib.parse

import psutil
import pytest

import fairpick
from tests.app.conftest import serving

pytestmark = pytest.mark.xdist_group("workbench")


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    outer = tmp_path_factory.mktemp("outer")
    (outer / "secret.csv").write_text("agent,candidate\na,b\n")
    with serving(fairpick.example("plants", outer / "study").parent) as running:
        (running.folder / "link.csv").symlink_to(outer / "secret.csv")
        yield running


def test_only_its_own_page_is_served(shared):
    port = urllib.parse.urlsplit(shared.address).port
    assert shared.request("")[0] == shared.request("", Host=f"localhost:{port}")[0] == 200
    refused = [shared.request(path) for path in ("/", "/wrong/", "/static/main.js", "/%C3%A9/")]
    refused += [shared.request("", Host=f"example.test:{port}")]
    refused += [
        shared.request("api/state", b"{}", Origin=each) for each in ("null", "http://127.0.0.1:1")
    ]
    assert {status for status, _ in refused} == {403}
    listening = psutil.Process(shared.process.pid).net_connections()
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "name",
    ["../secret.csv", "link.csv", "*/../../secret.csv", "-", ".", "{}", "x/../../secret.csv#a"],
)
def test_no_file_outside_the_folder_can_be_named(shared, name):
    name, before = name.format(shared.folder.parent / "secret.csv"), shared.text
    outcomes = [
        shared.change((path, name))
        for path in (["source"], ["start"], ["scenarios", "a", "agents"])
    ]
    outcomes += [
        shared.call("table", name=name),
        shared.send("open", text=f"source = {json.dumps(name)}"),
    ]
    assert [each["http"] for each in outcomes] == [422] * 5 and shared.text == before
    assert "link.csv" not in shared.call("state")["files"]


def test_an_upload_overwrites_nothing_and_stays_in_the_folder(shared):
    def put(name, body=b"a,b\n1,2\n"):
        return shared.request(f"files/{urllib.parse.quote(name, safe='')}", body, "PUT")[0]

    assert [put("new.csv"), put("new.csv"), put("new.csv", b"other"), put("link.csv")] == [
        200,
        200,
        409,
        409,
    ]
    assert {put(name) for name in ("../out.csv", ".hidden.csv", "study.toml", "run.sh")} <= {
        404,
        422,
    }
    assert (shared.folder / "new.csv").read_bytes() == b"a,b\n1,2\n"
    assert sorted(path.name for path in shared.folder.parent.iterdir()) == ["secret.csv", "study"]


def test_a_large_upload_is_refused_before_it_is_sent(shared):
    address = urllib.parse.urlsplit(shared.address)
    connection = http.client.HTTPConnection(address.netloc)
    connection.putrequest("PUT", f"{address.path}files/large.csv")
    connection.putheader("Content-Length", str(10**10))
    connection.endheaders()
    with connection.getresponse() as response:
        assert response.status == 413
    connection.close()


def test_changes_keep_comments_and_can_be_undone(shared):
    before = shared.text
    shared.change(
        (["k"], 5), (["require", 1], "count(*) >= :n"), (["parameters", "n"], 2), (["apart"], None)
    )
    study = tomllib.loads(shared.text)
    assert (study["k"], study["require"][1], study["parameters"], "apart" in study) == (
        5,
        "count(*) >= :n",
        {"n": 2},
        False,
    )
    assert all(line.partition("#")[2] in shared.text for line in before.splitlines())
    after = shared.text
    assert shared.change((["k"], "many"))["error"]["key"] == "k" and shared.text == after
    assert shared.send("undo")["canRedo"] and shared.text == before
    assert shared.call("change", revision="old", changes=[])["http"] == 409


@pytest.mark.parametrize(
    "body", [b"[", b"[]", b'{"kind": "save"}', b'{"kind": "solve", "scenario": 3}']
)
def test_a_malformed_job_is_refused(shared, body):
    assert shared.request("api/job", body)[0] == 422


def test_it_answers_as_the_command_does_and_outlives_its_solver(shared):
    expected = fairpick.solve(shared.folder / "study.toml", scenario="spread")
    for _ in range(2):
        answer = shared.call("job", kind="solve", scenario="spread", again=True)
        if "error" in answer:  # the solver's death was noticed only by this job
            answer = shared.call("job", kind="solve", scenario="spread", again=True)
        saved = json.loads(shared.request(f"downloads/{answer['number']}/result.json")[1])
        assert list(answer["picks"]) == saved["selected"] == expected.selected
        for child in psutil.Process(shared.process.pid).children():
            if "spawn_main" in " ".join(child.cmdline()):
                child.kill()


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_an_uploaded_layer_cannot_lead_to_another_file(shared, suffix):
    source = f"<SrcDataSource>{shared.folder.parent / 'secret.csv'}</SrcDataSource>"
    layer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="secret">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    assert shared.request(f"files/virtual{suffix}", layer.encode(), "PUT")[0] == 200
    assert (
        "a reference to other data"
        in shared.call("table", name=f"virtual{suffix}")["error"]["text"]
    )
