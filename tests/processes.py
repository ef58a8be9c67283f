"""Helpers for tests with real processes."""

import os
import shlex
import subprocess
import sys
import time

import psutil
import pytest

from tests.conftest import Ran


def started(command, folder, env=None, **options):
    """Start the command in a folder, with pipes from it unless `options` say otherwise."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    words = [sys.executable, "-m", "fairpick", *shlex.split(command)]
    return psutil.Popen(words, cwd=folder, env=os.environ | (env or {}), **options)


def finished(command, folder, **options):
    with started(command, folder, **options) as process:
        out, err = process.communicate(timeout=240)
    return Ran(process.returncode, out, err)


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("it never happened")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
