"""The workbench in Chromium: how soon a change shows, and how a large map answers to keys."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import fairpick
from benchmarks.page import seconds, table
from benchmarks.setting import Setting

_SETTLED = """([old]) => !document.querySelector("#answer[aria-busy], #maps .loading")
    && document.querySelector("#maps iframe")?.src && document.querySelector("#maps iframe").src !== old"""
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_KEYS = ["+", "+", "ArrowLeft", "ArrowUp", "+", "ArrowRight", "-", "ArrowDown", "-", "0"]


def workbench(setting: Setting) -> dict[str, str]:
    if not (setting.data and shutil.which("chromium")):
        return {}
    geo = setting.data.resolve() / "geo"
    rows = setting.once("workbench", lambda: [*_los_angeles(geo), *_united_states(geo)])
    return {"workbench": table(["in the workbench", "median seconds", "longest"], rows)}


def _los_angeles(geo: Path) -> Iterator[list[str]]:
    study = fairpick.Study(
        agents=geo / "la_block_groups.csv",
        candidates=geo / "la_plants.csv",
        within="5km",
        amount="1 - distance / 5",
        population="population",
        require="sum(mw) >= :mw",
        parameters={"mw": 8000},
    )
    with _opened(study) as page:
        taken = [_changed(page, "#parameter-mw", mw) for mw in range(4000, 10_000, 550)]
    yield _row("Los Angeles: from Enter on a parameter to the new plan on the map", taken)


def _united_states(geo: Path) -> Iterator[list[str]]:
    study = fairpick.Study(
        agents=geo / "us_block_groups_2020.csv.gz",
        candidates=geo / "us_power_plants.csv.gz",
        only_candidates="abs(latitude) <= 90",
        within="25km",
        population="POPULATION",
        k=9000,
    )
    with _opened(study) as page:
        page.frame_locator("#maps iframe").locator("#map").focus()
        taken = []
        for key in _KEYS:
            started = time.perf_counter()
            page.keyboard.press(key)
            page.frames[-1].evaluate(_PAINTED)
            taken.append(time.perf_counter() - started)
        yield _row("the US: from a key that zooms or moves the map to its picture", taken)
        taken = [_changed(page, "#k", k) for k in (8000, 8500, 9500)]
        yield _row("the US: from Enter on the count to the new plan on the map", taken)


@contextmanager
def _opened(study: fairpick.Study):
    """Yield a page that shows the study's plan."""
    from playwright.sync_api import sync_playwright

    fairpick.compile()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        study.save(Path(folder) / "study.toml")
        command = [sys.executable, "-m", "fairpick", "app", folder, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 860})
                page.set_default_timeout(180_000)
                page.goto(server.stdout.readline().strip())
                page.wait_for_function(_SETTLED, arg=[""])
                yield page
            finally:
                server.terminate()


def _changed(page, field: str, value: int) -> float:
    old = page.locator("#maps iframe").evaluate("(frame) => frame.src")
    page.fill(field, str(value))
    started = time.perf_counter()
    page.keyboard.press("Enter")
    page.wait_for_function(_SETTLED, arg=[old])
    return time.perf_counter() - started


def _row(what: str, taken: list[float]) -> list[str]:
    return [what, seconds(median(taken)), seconds(max(taken))]
