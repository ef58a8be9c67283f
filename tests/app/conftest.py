import json
import shutil
import subprocess
import sys
import tomllib
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest


class Server:
    """A running `fairpick app`, and requests to it."""

    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.address = process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:")

    def request(self, path, body=None, method=None, **headers):
        """Return the status and the body. The path is from the printed address, unless it is whole."""
        request = urllib.request.Request(
            urllib.parse.urljoin(self.address, path), body, headers, method=method
        )
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request
            ) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.code, refusal.read()

    def call(self, name, /, **given):
        status, body = self.request(f"api/{name}", json.dumps(given).encode())
        return json.loads(body) | {"http": status}

    def send(self, name, /, **given):
        """Make a call that changes the study, from its present revision."""
        return self.call(name, revision=self.call("state")["revision"], **given)

    def change(self, *changes):
        return self.send("change", changes=changes)

    @property
    def text(self):
        return (self.folder / "study.toml").read_text()

    @property
    def study(self):
        return tomllib.loads(self.text)


@contextmanager
def serving(folder):
    command = [sys.executable, "-m", "fairpick", "app", str(folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process, folder)
        finally:
            process.terminate()


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "study") as running:
        yield running


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, faults = browser.new_page(viewport={"width": 1366, "height": 860}), []
        page.on("pageerror", faults.append)
        page.on(
            "request",
            lambda asked: (
                asked.url.startswith(("http://127.0.0.1", "data:", "blob:")) or faults.append(asked)
            ),
        )
        page.set_default_timeout(60_000)
        yield page
        browser.close()
    assert not faults
