"""Tabs that a module's tests share, since a new one takes as long as a test."""

from pathlib import Path

import pytest

from tests.report.exploring import Reader


@pytest.fixture(scope="module")
def tabs(browser):
    """A function from a context's options to its one tab, and a list of all that the tabs log or ask for."""
    made, events = {}, []

    def tab(**options):
        if (key := repr(options)) not in made:
            made[key] = page = browser.new_context(offline=True, **options).new_page()
            for kind in ("console", "pageerror", "dialog"):
                page.on(kind, lambda event: events.append(str(event)))
            own = "data:", "file:", "blob:"
            page.on("request", lambda sent: sent.url.startswith(own) or events.append(sent.url))
        return made[key]

    yield tab, events
    for page in made.values():
        page.context.close()


@pytest.fixture
def read(tabs, tmp_path):
    """Opens an answer, or a saved page, and afterwards asserts that it logged and asked for nothing."""
    (tab, events), pages = tabs, set()

    def call(answer, **options):
        if not isinstance(path := answer, Path):
            answer.save(path := tmp_path / "plan.html")
        pages.add(page := tab(**options))
        page.goto("about:blank")  # or it would keep its scrolling
        page.goto(path.as_uri())
        return Reader(page)

    yield call
    for page in pages:
        page.evaluate("localStorage.clear()")
        page.emulate_media(media="null")
    found, events[:] = [*events], []
    assert found == []
