"""What the tests in a browser share."""

import os
from pathlib import Path

from playwright.sync_api import expect

from tests.report.exploring import type_into

expect.set_options(timeout=60_000)


def enter(page, selector, text):
    type_into(page.locator(selector), text)
    page.keyboard.press("Enter")


def press(page, selector):
    page.locator(selector).focus()
    page.keyboard.press("Enter")


def settle(page, name=None):
    """Wait for the answer. With FAIRPICK_SHOTS, save how it looks at desktop and tablet width."""
    page.wait_for_timeout(200)
    expect(page.locator("#answer[aria-busy], #maps .loading")).to_have_count(0)
    for width, height in ((820, 1180), (1366, 860)) if name else ():
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if folder := os.environ.get("FAIRPICK_SHOTS"):
            page.wait_for_timeout(300)
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True)


def downloaded(page, text):
    with page.expect_download() as download:
        page.locator("#details").get_by_role("button", name=text, exact=True).click()
    return Path(download.value.path()).read_bytes()
