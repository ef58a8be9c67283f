import click
import pytest

from fairpick._cli.main import fairpick

PAIRS = "agent,candidate,km\nann,mill,2\nann,dock,9\nann,farm,200\nbo,dock,1\nbo,pit,4\n"
FILTERS = ("--where", "--only-agents", "--only-candidates")
SINGLE = [
    (name, option)
    for name, command in fairpick.commands.items()
    for option in command.params
    if isinstance(option, click.Option) and not (option.multiple or option.is_flag)
]


@pytest.mark.parametrize(
    "flag, first, second, sizes",
    [
        ("--where", "agent = 'ann' or km = 4", "km < 100", (2, 3)),
        ("--only-agents", "agent <> 'bo'", "agent in ('ann', 'bo')", (1, 4)),
        ("--only-candidates", "candidate <> 'mill'", "candidate <> 'pit'", (2, 2)),
    ],
)
def test_filters_on_one_line_all_hold(flag, first, second, sizes, cli, write):
    found = cli("describe", write(PAIRS), flag, first, flag, second, "--json").json
    assert (found["agents"], found["candidates"]) == sizes


def test_filters_together_replace_a_results(cli, write):
    cli("solve", write(PAIRS), "-k", 1, "--where", "km > 100", "-o", "plan.json")
    filters = "--where", "km > 1", "--where", "agent = 'ann'"
    rated = cli("check", "pairs.csv", "plan.json", "--rate", *filters, "--json").json
    assert "(km > 1) and (agent = 'ann')" in rated["question"][-1]
    assert "km > 100" not in rated["question"][-1]


def test_every_other_flag_that_takes_one_value_refuses_two(cli):
    tried = 0
    for name, option in SINGLE:
        if (flag := option.opts[-1]) in FILTERS:
            continue
        value = getattr(option.type, "choices", ["1"])[0]
        output = ["-o", "x.csv"] * (name in ("export", "generate") and flag != "--output")
        ran = cli(name, "pairs.csv", *output, flag, value, flag, value)
        assert ran.status == 2 and f"{flag} takes one value" in ran.err
        tried += 1
    assert tried > 100
