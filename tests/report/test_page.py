"""The HTML report, driven in a real browser."""

import json
import re
import shlex
import shutil
import subprocess

import pytest
from playwright.sync_api import sync_playwright

import fairpick
from tests.conftest import ROOT
from tests.report.exploring import named, type_into

SITING = [
    *(
        "--agents",
        ROOT / "examples/homes.csv",
        "--candidates",
        ROOT / "examples/sites.csv",
        "--within",
        "5km",
    ),
    *("--amount", "1 - distance / 5", "--population", "people"),
]
HOSTILE = "</script><img src=x onerror=alert(1)>{{7*7}}"
WORDS = "--names", "neighbourhoods,plants", "--unit", "points", "--title", "Five plants"
PHONE = {"width": 340, "height": 700}

pytestmark = [pytest.mark.slow, pytest.mark.system]


@pytest.fixture(scope="module")
def browser():
    path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if path is None:
        pytest.fail("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a page, and afterwards asserts that it logged nothing and asked for nothing."""
    events, contexts = [], []

    def call(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(str(event)))
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("data:", path.as_uri())) or events.append(request.url)
            ),
        )
        page.goto(path.as_uri())
        return page

    yield call
    for context in contexts:
        context.close()
    assert events == []


def column(page, table, at):
    return page.locator(f"#{table} tbody tr > :nth-child({at}):visible").all_inner_texts()


def text_of(page, part="main"):
    return " ".join(page.locator(part).inner_text().split())


def overhang(page):
    """How far the page, or any cell of a table, reaches past the window."""
    return page.evaluate(
        """Math.max(document.documentElement.scrollWidth,
            ...[...document.querySelectorAll('td, th')].map(cell => cell.getBoundingClientRect().right)
        ) - innerWidth"""
    )


def test_the_first_screen_has_the_answer_in_the_users_words(cli, visit, tmp_path):
    asked = *SITING, "--existing", "built is not null", "-k", 5
    result = cli("solve", *asked, *WORDS, "-o", "plan.html", "--json").json
    page = visit(tmp_path / "plan.html", viewport={"width": 1280, "height": 720})
    header, box = text_of(page, "header"), page.locator("header").bounding_box()
    assert box["y"] + box["height"] <= 720
    assert page.title() == page.locator("h1").inner_text() == "Five plants"
    assert page.locator(".named li").all_inner_texts() == result["selected"]
    assert "the heaviest load on any neighbourhood is 1.281 points." in header
    assert "Worst off is neighbourhood B151, with 91 people." in header
    assert "picked or existing plant within 5km. That amount is 1 - distance / 5." in header
    assert "0.6862 from the existing Tannery and 0.3545 from South Sidings" in text_of(
        page, "#agents"
    )
    assert not re.search(
        r"1\.2809|(?<!--)\bagents?\b|(?<!--)\bcandidates?\b",
        text_of(page).partition("How this was made")[0],
    )


def test_sorting_search_and_paging_from_the_keyboard(cli, visit, tmp_path):
    result = cli("solve", *SITING, "-k", 5, "-o", "plan.html", "--json").json
    page = visit(tmp_path / "plan.html")
    assert column(page, "picks", 1) == result["selected"]
    assert result["input"]["digest"] in page.locator("footer").inner_text()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    assert len(column(page, "picks", 1) + column(page, "rejected", 1)) == 16

    people = page.locator("#agents").get_by_role("button", name="People")
    people.press("Enter")
    rising = [int(cell.replace(",", "")) for cell in column(page, "agents", 3)]
    people.press("Enter")
    falling = [int(cell.replace(",", "")) for cell in column(page, "agents", 3)]
    assert (
        rising == sorted(rising)
        and falling == sorted(falling, reverse=True)
        and falling[-1] > rising[-1]
    )
    page.locator("#agents").get_by_role("button", name="Show more").press("Enter")
    assert len(column(page, "agents", 1)) == 60
    type_into(page.get_by_label("Search the agents"), "b16")
    assert column(page, "agents", 1) == ["B160"]


def test_search_survives_spaces_case_and_accents(visit, tmp_path):
    burdens = {f"s{at}": [f"a{at}"] for at in range(40)}
    labels = ["Plant"] * 39 + ["Río  Hondo"]
    instance = fairpick.Instance.from_mapping(burdens).with_columns(label=labels)
    fairpick.solve(instance, 40).save(tmp_path / "plan.html")
    page = visit(tmp_path / "plan.html")
    for typed in ("rio hondo", " RÍO   HONDO ", "Río  Hondo"):
        type_into(page.get_by_label("Search the picks"), typed)
        assert column(page, "picks", 1) == ["s39"]


def test_the_printout_is_whole_and_so_is_the_page_without_its_script(visit, tmp_path):
    burdens = {f"site{at:03}": [f"home{at:03}"] for at in range(90)}
    result = fairpick.solve(named(burdens), 70, method="search")
    result.save(tmp_path / "plan.html")
    page = visit(tmp_path / "plan.html")
    assert len(column(page, "picks", 1)) == 15
    type_into(page.get_by_label("Search the picks"), "site00")
    page.pdf(path=tmp_path / "plan.pdf")
    printed = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "plan.pdf", "-"], text=True
    )
    picked = printed.partition("that are picked")[2].partition("that are not")[0]
    assert re.findall(r"site\d+", picked) == result.selected
    assert len(set(re.findall(r"(?:site|home)\d+", printed))) == 180
    assert "Search the" not in printed

    bare = visit(tmp_path / "plan.html", java_script_enabled=False, viewport=PHONE)
    assert column(bare, "picks", 1) == result.selected
    assert len(column(bare, "agents", 1)) == 90


def test_users_text_stays_text(visit, tmp_path):
    other, unit = HOSTILE + "2", "<b>$a_{$</b>"
    instance = fairpick.Instance.from_mapping({HOSTILE: [HOSTILE, "b"], other: {HOSTILE: 2}})
    instance = named(instance.with_columns(label=["<i>one</i>", "<i>two</i>"]))
    words = {"title": f"</title>{HOSTILE}", "names": (HOSTILE, "<i>sites"), "unit": unit}
    compared = {"compare": [other, "<i>lost"], "allow_unknown": True}
    result = fairpick.solve(instance, 1, exempt=["b"], **compared, **words)
    result.save(tmp_path / "plan.html")
    page = visit(tmp_path / "plan.html")
    assert page.title() == page.locator("h1").inner_text() == words["title"]
    assert column(page, "picks", 1) + column(page, "picks", 2) == [HOSTILE, "<i>one</i>"]
    assert column(page, "agents", 1) == [HOSTILE, "b"]
    assert f"is 1 {unit}" in text_of(page, "header")
    assert "Exempt, and left out of every figure here: b." in text_of(page, "header")
    answers = [
        result,
        fairpick.check(instance, result),
        fairpick.explain(instance, result, alternatives=1, slack=1),
        fairpick.lottery(instance, 1, **words),
        fairpick.tradeoff(instance, [1, 2], nested=True, **words),
    ]
    for answer in answers:
        answer.save(tmp_path / "plan.html")
        assert not re.search("<img src=x|<i>|<b>\\$", (tmp_path / "plan.html").read_text("utf-8"))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("tradeoff -k 2:6:2", "The trade-off"),
        ("tradeoff -k 3 --value length(id) --max-load 1,2", "candidates are worth"),
        ("tradeoff -k 2:6:2 --nested", "The order"),
        ("lottery -k 3", "(drawn)"),
        ("capacity --max-load 0", "No candidate fits"),
        ("solve -k 6 --objective maximin", "Greatest total benefit"),
        ("solve -k 6 --objective nash --method search", "Nash welfare"),
    ],
)
def test_every_kind_of_answer_has_a_page_that_fits_a_phone_and_whose_command_asks_the_same(
    command, words, cli, visit, tmp_path
):
    first = cli(*command.split(), *SITING, "-o", "plan.html", "--json").json
    page = visit(tmp_path / "plan.html", viewport=PHONE)
    assert words in text_of(page)
    assert overhang(page) <= 0
    for name in ("homes.csv", "sites.csv"):  # the command has no folders
        shutil.copy(ROOT / "examples" / name, tmp_path)
    again = cli(*shlex.split(page.locator("#command").inner_text())[1:], "--json").json
    assert [point["selected"] for point in again.get("points", [again])] == [
        point["selected"] for point in first.get("points", [first])
    ]


def test_check_writes_a_page_for_a_result_a_false_one_and_a_plan(cli, visit, write, tmp_path):
    saved = cli("solve", *SITING, "-k", 5, "--method", "search", "-o", "plan.json", "--json").json
    write(json.dumps(saved | {"max_load": 0.01}), "false.json")
    write("Airfield\nTannery\n", "ours.txt")
    for plan, words in {
        "plan.json": "This result holds.",
        "false.json": "This result does not hold. The figures below are recomputed from the input. "
        "The max load is given as 0.01",
        "ours.txt": "This plan is only rated.",
    }.items():
        cli("check", plan, *SITING, "-o", "check.html")
        page = visit(tmp_path / "check.html")
        assert text_of(page).startswith(words)
        assert not re.search(r"max_load|_bound|_by\b|_proved|explanation", text_of(page))
    assert "is an input" in cli("check", "plan.json", "-o", "plan.json").err
