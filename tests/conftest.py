import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from fairpick._cli.main import run
from fairpick._solver.runtime.budget import Budget

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FAIRPICK_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest_plugins = ["tests.compiling"]
pytest.register_assert_rewrite("tests.oracles")

ROOT = Path(__file__).parent.parent


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return call


def cut_work(patch, share):
    """Cuts the work of untimed runs, which makes them short and the same on any machine."""

    patch.setattr("fairpick._api.running.Budget", lambda limit: Budget(limit, effort=share))


@pytest.fixture
def little_work(monkeypatch):
    cut_work(monkeypatch, 1 / 100)


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file, exactly as given, and returns its path."""

    def call(content, name="pairs.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call


@pytest.fixture
def public_data():
    """The folder of public files, which is no part of the project."""
    folder = Path(os.environ.get("FAIRPICK_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("set FAIRPICK_DATA to a folder of the public files")
    return folder
