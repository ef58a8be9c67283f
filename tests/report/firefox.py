"""Drives the system's Firefox through Marionette, its own WebDriver port. Playwright needs a patched build."""

import contextlib
import json
import shutil
import socket
import subprocess
import time

import pytest

TAB, ENTER = "\ue004", "\ue007"
_PATIENCE = 120  # seconds


def eventually(find):
    """Return its first true answer."""
    for _ in range(20 * _PATIENCE):
        if found := find():
            return found
        time.sleep(0.05)
    pytest.fail("Firefox never got there")


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._receive()  # its greeting
        self.send("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, answer = self._receive()
        assert error is None, error
        return answer.get("value") if isinstance(answer, dict) else answer

    def evaluate(self, expression):
        return self.send("ExecuteScript", script=f"return {expression}", args=[])

    def open(self, path):
        self.send("Navigate", url=path.as_uri())
        eventually(lambda: self.rows("#explorer.started"))

    def rows(self, selector):
        """The text of each match."""
        texts = f"[...document.querySelectorAll({selector!r})].map(each => each.innerText)"
        return [" ".join(text.split()) for text in self.evaluate(texts)]

    def press(self, keys):
        actions = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self.send("PerformActions", actions=[{"type": "key", "id": "keys", "actions": actions}])

    def type_into(self, selector, keys):
        """A file input takes a path."""
        (element,) = self.send("FindElement", using="css selector", value=selector).values()
        self.send("ElementSendKeys", id=element, text=keys)


@contextlib.contextmanager
def firefox(folder):
    """A headless one that can resolve no host's name. Its profile and its downloads are in `folder`."""
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.fail("needs Firefox on the PATH")
    (profile := folder / "profile").mkdir()
    settings = {
        "marionette.port": 0,
        "network.dns.disabled": True,
        "network.proxy.type": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "browser.download.alwaysOpenPanel": False,
    }
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(x)});\n" for name, x in settings.items()]
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            file = profile / "MarionetteActivePort"
            port = int(eventually(lambda: file.exists() and file.read_text()))
            with (
                socket.create_connection(("127.0.0.1", port), _PATIENCE) as link,
                link.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()
