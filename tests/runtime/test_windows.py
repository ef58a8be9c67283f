"""What is done for Windows, as far as mocks of its habits can show. None of this has run there."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fairpick import InputError
from fairpick._base.files import check_output
from fairpick._base.subprocesses import start_script
from fairpick._cli import interrupts, process


def test_a_child_waits_on_a_pipe_that_is_no_longer_its_standard_input(write):
    script = write(
        "import os, sys\n"
        "from fairpick._solver.runtime.pipes import take_input, take_output\n"
        "pipe, output = take_input(), take_output()\n"
        "print('noise', flush=True)\n"
        "output.write(sys.stdin.buffer.read() + b'|' + os.read(pipe, 9))\n"
        "output.flush()\n",
        "script.py",
    )
    with start_script(script) as child:
        assert child.communicate(b"\r\n\x1a", timeout=60)[0] == b"|\r\n\x1a"


def test_a_child_is_kept_from_ctrl_c_and_opens_no_window(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 1, raising=False)
        patch.setattr(subprocess, "CREATE_NO_WINDOW", 2, raising=False)
        patch.setattr(subprocess, "Popen", lambda _, **options: options)
        options = start_script(Path("script.py"))
    assert options["creationflags"] == 3


def test_ctrl_break_is_an_interrupt(monkeypatch):
    handlers = {}
    with monkeypatch.context() as patch:
        patch.setattr(signal, "SIGBREAK", 21, raising=False)
        patch.setattr(signal, "signal", handlers.__setitem__)
        patch.setattr(interrupts, "_signals", [])
        interrupts.listen()
        handlers[21]()
        assert interrupts.received()


@pytest.mark.skipif(not hasattr(os, "eventfd"), reason="needs a descriptor that gives EINVAL")
def test_an_invalid_write_to_standard_output_is_a_closed_pipe(monkeypatch):
    """An event counter refuses a short write just as a closed pipe does on Windows."""
    with os.fdopen(os.eventfd(0), "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "stdout", stream)
        process._prepare_streams()
        with pytest.raises(BrokenPipeError):
            sys.stdout.buffer.raw.write(b"x")


def test_an_output_that_is_open_elsewhere_is_refused_before_any_work(write, monkeypatch):
    path, plain_open = write("the old plan"), os.open

    def locked(name, *more):
        if name == path:
            raise PermissionError(errno.EACCES, "Permission denied")
        return plain_open(name, *more)

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(os, "open", locked)
        with pytest.raises(InputError, match="Close it if another program has it open"):
            check_output(path, [".csv"])
    assert path.read_text() == "the old plan"
