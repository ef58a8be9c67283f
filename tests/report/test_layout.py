"""Every kind of page: for its two audiences, on a phone, and on paper."""

import re
import subprocess

import polars as pl
import pytest

import fairpick
from tests.report.test_page import PHONE, browser, column, overhang, text_of, visit  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.system]

PAPER = {"width": 672, "height": 1000}  # A4 less its margins
KINDS = ("solve", "capacity", "lottery", "tradeoff", "check", "explain", "compare")
HOMES = [f"06-037-10111{at}-2" for at in range(6)]
SITES = [f"USA-00{at}-315" for at in range(4)]
# The words in tables that lie on more than one line.
BROKEN_WORDS = """[...document.querySelectorAll('.listing td')].flatMap(cell => {
    const walker = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT), broken = [];
    while (walker.nextNode()) for (const word of walker.currentNode.data.matchAll(/\\S+/g)) {
        const range = new Range();
        range.setStart(walker.currentNode, word.index);
        range.setEnd(walker.currentNode, word.index + word[0].length);
        if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(word[0]);
    }
    return broken;
})"""
# How far any table reaches past what holds it.
SPILL = """Math.max(0, ...[...document.querySelectorAll('.scroll')].map(
    box => box.scrollWidth - box.clientWidth))"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layout")
    homes = {"id": HOMES, "people": [1_234_567 + at for at in range(6)], "poor": [1, 1, 1, 0, 0, 0]}
    homes |= {"latitude": [50 + at / 100 for at in range(6)], "longitude": [8.0] * 6}
    sites = {"id": SITES, "name": [f"Generating Station {at}" for at in range(4)]}
    sites |= {"mw": [1000, 2000, 3000, 4000], "construction_cost": [4e9, 3e9, 2e9, 1e9]}
    sites |= {"fuel": ["Gas", "Sun"] * 2, "district": list("NNSS")}
    sites |= {"latitude": [50.0, 50.01, 50.04, 50.05], "longitude": [8.01] * 4}
    for name, table in (("homes", homes), ("sites", sites)):
        pl.DataFrame(table).write_csv(folder / f"{name}.csv")
    study = fairpick.Study(
        agents=folder / "homes.csv",
        candidates=folder / "sites.csv",
        within="4km",
        amount="123456 * (1 - distance / 4)",
        burdens={"dust": {"amount": "2 * distance", "unit": "grams"}},
        population="people",
        agent_group="poor",
        group="fuel",
        quota={"Gas": (1, None)},
        require=["sum(mw) >= 3000", "sum(construction_cost) <= 9e9", "count(*) <= 2 per district"],
        apart="500m",
        unit="micrograms/m3",
        names=("neighbourhoods", "plants"),
    )
    result = fairpick.solve(study, 2, compare=SITES[:2])
    answers = {
        "solve": result,
        "capacity": fairpick.capacity(study, max_load=200_000),
        "lottery": fairpick.lottery(study, 2),
        "tradeoff": fairpick.tradeoff(study, [2, 3], minimize="sum(construction_cost)"),
        "check": fairpick.check(study, result),
        "explain": fairpick.explain(study, result, alternatives=1, slack=1),
        "compare": fairpick.compare(study, result, SITES[:2]),
    }
    for kind, answer in answers.items():
        answer.save(folder / f"{kind}.html")
    return {kind: folder / f"{kind}.html" for kind in answers}


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_is_in_words_and_fits_a_phone_and_paper(kind, pages, visit):  # noqa: F811
    page = visit(pages[kind], viewport=PHONE)
    top = text_of(page, "header")
    assert "The goal is to " in top and "The picked plants' mw must total at least 3,000." in top
    assert "in the group “Gas” must be at least 1." in text_of(page)
    assert "sum(mw) >= 3000" in text_of(page, "#author")
    for_readers = page.evaluate(
        """() => {
            const copy = document.querySelector('main').cloneNode(true);
            copy.querySelectorAll('#author, #explorer').forEach(part => part.remove());
            return copy.textContent;
        }"""
    )
    assert re.findall(r".{0,40}(?:--\w|\s-o |\b(?:sum|count)\(|FILE).{0,40}", for_readers) == []
    for media, size in (("screen", PHONE), ("print", PAPER)):
        page.emulate_media(media=media)
        page.set_viewport_size(size)
        assert overhang(page) <= 0 and page.evaluate(SPILL) == 0, media
        assert page.evaluate(BROKEN_WORDS) == [], media


def test_a_page_shows_what_the_decision_is_about(pages, visit):  # noqa: F811
    page = visit(pages["solve"], viewport={"width": 1280, "height": 720})
    for table in ("picks", "rejected"):
        titles = page.locator(f"#{table} th").all_inner_texts()
        assert titles[2:6] == ["Group (fuel)", "mw", "construction_cost", "district"]
        assert column(page, table, 4) == [
            f"{SITES.index(site) + 1},000" for site in column(page, table, 1)
        ]
    box = page.locator("#against").bounding_box()
    assert box["y"] + box["height"] <= 720
    assert "poor: yes, in dust" in text_of(page, "#against")
    assert page.locator("#against a").get_attribute("href") == "#versus"
    assert column(page, "gains-by-group", 1) == ["Everyone", "poor: no", "poor: yes"] * 2

    picked = [SITES.index(site) for site in column(page, "picks", 1)]
    assert "Mean dust (grams)" in text_of(page, "#groups1")
    dust = dict(zip(column(page, "groups1", 1), column(page, "groups1", 5), strict=True))
    for group, homes in (("poor: yes", range(3)), ("poor: no", range(3, 6))):
        gaps = [
            [abs(1.112 * (home - (0, 1, 4, 5)[at]) + 0.7147j) for at in picked] for home in homes
        ]
        most = max(sum(2 * km for km in each if km <= 4) for each in gaps)
        assert float(dust[group]) == pytest.approx(most, rel=0.01)
    assert page.locator("img[alt^='A histogram']").count() == 2


def test_a_vote_prints_in_a_few_pages(visit, tmp_path):  # noqa: F811
    ballots = {f"project {at}": list(range(at, 1_500, at + 1)) for at in range(6)}
    fairpick.solve(ballots, 3, objective="maximin").save(tmp_path / "vote.html")
    visit(tmp_path / "vote.html").pdf(path=tmp_path / "vote.pdf")
    printed = subprocess.check_output(["pdftotext", tmp_path / "vote.pdf", "-"], text=True)
    assert printed.count("\f") <= 7
    assert "Only 20 of these 1,000 rows are printed." in printed
