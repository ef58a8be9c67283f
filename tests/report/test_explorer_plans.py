"""A plan of the reader's own: keeping it, opening it, checking it, and what the cards say of it."""

import io
import json
import shlex

import pytest

import fairpick
from tests.report.exploring import Reader
from tests.report.test_commands import DATA, PAIRS, STUDY
from tests.report.test_explorer import island
from tests.report.test_page import browser  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.system]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Two reports on the same candidates."""
    folder, instance = (
        tmp_path_factory.mktemp("pages"),
        fairpick.read({"a": ["u"], "b": ["v"], "7": ["v"]}),
    )
    for k in (1, 2):
        fairpick.solve(instance, k, include=["a"], exclude=["7"]).save(folder / f"{k}.html")
    return folder / "1.html", folder / "2.html"


def test_a_plan_survives_a_reload_and_no_other_report_has_it(read, pages):
    reader = read(pages[0])
    reader.take("7b")
    reader.reload()
    assert reader.taken() == ["7", "b"] and "3 changes" in reader.text("#own-banner")
    assert reader.rows("#own-figures tbody tr")[0] == "Candidates picked 1 2"
    assert read(pages[1]).taken() == ["a", "b"]
    reader = read(pages[0])
    assert reader.taken() == ["7", "b"]
    reader.page.get_by_role("button", name="Start again").press("Enter")
    reader.reload()
    assert reader.taken() == ["a"] and reader.page.evaluate("localStorage.length") == 0


def test_a_browser_that_keeps_nothing_says_so(browser, pages):  # noqa: F811
    with browser.new_context(offline=True) as context:
        context.add_init_script(
            "Object.defineProperty(window, 'localStorage', {get() { throw 1; }})"
        )
        (page := context.new_page()).goto(pages[0].as_uri())
        reader = Reader(page)
        reader.take("b")
        assert "does not keep" in reader.text("#kept") and "2 changes" in reader.text("#own-banner")


def test_a_saved_plan_opens_again_and_a_wrong_file_changes_nothing(read, pages, tmp_path, write):
    reader = read(pages[0])
    reader.take("7b")
    mine = reader.save(tmp_path)
    for file, said, taken in [
        (write('{"selected": [7]}', "result.json"), "with 1 candidate", ["7"]),
        (mine, "with 2 candidates", ["7", "b"]),
        (write('["a", "<b>z"]', "other.json"), "has no candidate <b>z", ["7", "b"]),
        (write("a\nb\n", "text.json"), "not a saved plan", ["7", "b"]),
        (write('[["a"]]', "nested.json"), "not a saved plan", ["7", "b"]),
        (write("\n", "empty.txt"), "not a saved plan", ["7", "b"]),
        (write("a\r\n b\r\n\r\n", "lines.txt"), "with 2 candidates", ["a", "b"]),
        (write('7, "a"', "line.txt"), "with 2 candidates", ["7", "a"]),
        (write('name,candidate\n"x, y",b\n,7\n', "picks.csv"), "with 2 candidates", ["7", "b"]),
    ]:
        with reader.page.expect_file_chooser() as chooser:
            reader.page.get_by_role("button", name="Open a saved plan").press("Enter")
        chooser.value.set_files(file)
        reader.page.locator("#opened", has_text=file.name).wait_for()
        assert said in reader.text("#opened") and reader.taken() == taken


@pytest.mark.parametrize(
    "line",
    [
        f"solve {DATA} -k 2 --compare old.txt",
        f"solve {DATA} -k 2 --objective norm --q 3",
        f"solve {DATA} -k 2 --start old.txt --max-changes 1",
        "solve - -k 2 --require 'sum(mw) >= 30'",
        "solve study.toml --scenario more --set need=30",
        f"solve {DATA} -k 2 --burden dust=dust --require 'dust <= 2.5'",
        f"lottery {DATA} -k 2",
    ],
)
def test_the_command_shown_rates_the_saved_plan_as_the_page_does(
    line, read, cli, write, tmp_path, monkeypatch
):
    def run(line, *more):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(PAIRS.encode())))
        return cli(*shlex.split(line.removeprefix("fairpick ")), *more)

    write(PAIRS), write(STUDY, "study.toml"), write("a\nc\n", "old.txt")
    assert run(line, "-o", "page.html").status == 0
    reader = read(tmp_path / "page.html")
    reader.take("bd")
    assert sorted(json.loads(reader.save(tmp_path).read_text())) == ["b", "d"]
    ran, shown = run(reader.text("#check-command"), "--json"), reader.own_figures()
    broken = reader.rows("#own-rules .broken")
    assert (ran.status, len(ran.json["unmet"])) == (int(bool(broken)), len(broken))
    assert bool(broken) == any(word in line for word in ("changes", "--require", "study"))
    top = next(figure for name, figure in shown.items() if name.startswith("Max "))
    assert ran.json["max_load"] == pytest.approx(top, rel=1e-3)
    assert ran.json["score"] in (None, *(pytest.approx(x, rel=1e-3) for x in shown.values()))


def test_cards_and_switches_have_the_deciding_columns_and_a_spacing_names_both_sites(read):
    reader = read(
        fairpick.solve(island(tolerance=None), 2, require="sum(cost) <= 0.45", apart="2.6km")
    )
    reader.look_up("canal")
    assert reader.text("#card .cells") == "cost: 0.3"
    assert "d (Dock) cost: 0.05" in reader.rows("#switches label")
    reader.take("be")
    assert reader.text("#own-rules .broken").endswith(
        "b (Bear Garden) with the existing old (Tannery)"
    )


def test_a_rejected_sites_card_says_why(read):
    amounts = {
        "a": {"u": 2},
        "b": {"v": 1},
        "same": {"w": 2},
        "heavy": {"v": 1.00001, "u": 2.00001},
    }
    amounts |= {"small": {"w": 1}, "barred": {"w": 1}}
    instance = fairpick.read(amounts).with_columns(value=[5, 5, 5, 5, 1, 5])
    asked = {"require": "sum(value) >= 10", "exclude": ["barred"], "objective": "minmax"}
    reader = read(fairpick.solve(instance, 2, include=["b"], **asked))
    picked, other = sorted(["a", "same"], key=lambda site: site not in reader.taken())
    assert "Why it is not" not in reader.look_up(picked)
    assert "ruled out" in reader.look_up("barred")
    assert f"in place of {picked}. That would leave the max load at 2," in reader.look_up(other)
    assert "make the max load worse: 2.00001 against 2." in reader.look_up("heavy")
    assert "cannot be added, or replace any one pick" in reader.look_up("small")
    reader = read(fairpick.check(instance, ["heavy"], maximize="sum(value)"))
    assert "added to the plan. That would make the total value better: 10 against 5" in (
        reader.look_up("a")
    )


@pytest.mark.parametrize("objective", ["maximin", "leximin"])
def test_plans_with_the_same_least_load_are_told_apart(objective, read):
    votes = {"a": [*"mnop"], "b": [*"qrs"], "c": [*"tu"], "d": [*"v"]}
    reader = read(fairpick.solve(votes, objective=objective, require="count(*) <= 2"))
    card = reader.look_up("c")
    assert "in place of b." in card and "get nothing worse: 4 against 3." in card
    reader.take([])
    standing = reader.text("#standing")
    assert "worse than the report" in standing and "10 against 3" in standing
    assert "at the proved bound" not in standing


def test_a_card_breaks_ties_by_the_second_goal(read):
    instance = fairpick.read({each: [each.upper()] for each in "abc"}).with_columns(value=[9, 5, 2])
    reader = read(fairpick.solve(instance, 2, objective="minmax", then="maximize sum(value)"))
    reader.page.locator("#find").fill("c")
    reader.page.locator("#found button").first.press("Enter")
    assert "in place of b." in reader.text("#card") and "worse: 11 against 14." in reader.text(
        "#card"
    )


def test_print_has_a_readers_plan_once_there_is_one(read, pages):
    reader = read(pages[0])
    reader.page.emulate_media(media="print")
    assert not reader.page.locator("#trial").is_visible()
    reader.take("7b")
    assert "It picks b, 7." in reader.text("#trial") and "Broken" in reader.text("#trial")
    assert not reader.page.locator("#trial :is(button, input):visible").count()
