"""Messages as the page has them."""

import pytest

import fairpick
from fairpick._app.wording import described, message
from fairpick._base.messages import flag, with_keywords
from fairpick._study.data import DATA


@pytest.mark.parametrize("word", ["and", "or", "with", "needs"])
def test_a_word_between_two_flags_is_no_value(word):
    for name in DATA:
        assert f" {word} `within`" in with_keywords(f"{flag(name)} {word} --within clash.")


def test_the_columns_of_an_example_are_values(tmp_path):
    (tmp_path / "pairs.csv").write_text("home,site\na,b\n")
    with pytest.raises(fairpick.InputError, match='agent_col="home", candidate_col="site" '):
        fairpick.read(tmp_path / "pairs.csv")


def test_the_keys_that_a_message_names_are_set_apart():
    pieces = message('--amount "`k` k=2" tests too far for --within 5km. Give --encoding, or -o.')[
        "pieces"
    ]
    assert pieces[1::2] == ["amount", "within", "encoding"]
    assert pieces[2].startswith('="`k` k=2"')


def test_a_file_goes_by_its_name(tmp_path):
    error = fairpick.InputError(f"{tmp_path / 'picks.geojson'} cannot be written.")
    assert described(error, tmp_path)["text"] == "picks.geojson cannot be written."
