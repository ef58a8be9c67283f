"""A new reach never changes what `distance` means in a formula."""

import pytest

import fairpick
from fairpick._app.folder import Folder

FADING = 'within = "5km"\namount = "1 - distance / 5"\n'


def changed(tmp_path, text, path, value):
    (tmp_path / "study.toml").write_text(text)
    folder = Folder(tmp_path)
    folder.change(folder.state()["revision"], [(path, value)])
    return folder.state()["study"]


@pytest.mark.parametrize(
    ("text", "typed", "saved"),
    [
        (FADING, "5000m", "5km"),
        (FADING, "800 M", "0.8km"),
        (FADING, "3mi", "4.828032km"),
        (FADING, "4 km", "4 km"),
        ('within = "900m"\n[burdens.a]\namount = "DISTANCE < 500"', "1km", "1000m"),
        ('within = "5km"\n[scenarios.a]\nservice = "distance < 2"', "3000m", "3km"),
        ('within = "5km"\n[scenarios.a]\nwithin = "4km"', "3000m", "3km"),
        ('within = "5km"', "800m", "800m"),
    ],
)
def test_it_is_saved_in_the_unit_of_the_formulas(tmp_path, text, typed, saved):
    assert changed(tmp_path, text, ["within"], typed)["within"] == saved


def test_a_scenario_has_the_unit_of_its_study(tmp_path):
    study = changed(tmp_path, 'within = "5km"\n[scenarios.a]', ["scenarios", "a", "within"], "800m")
    assert study["scenarios"]["a"]["within"] == "0.8km"


@pytest.mark.parametrize("typed", ["5 furlongs", "5000", "0m"])
def test_what_is_no_distance_is_not_saved(tmp_path, typed):
    with pytest.raises(fairpick.InputError) as raised:
        changed(tmp_path, FADING, ["within"], typed)
    assert raised.value.option == "within" and (tmp_path / "study.toml").read_text() == FADING


def test_the_answer_stays(tmp_path):
    study = fairpick.example("plants", tmp_path)
    before = fairpick.solve(study)
    changed(tmp_path, study.read_text(), ["within"], "5000m")
    after = fairpick.solve(study)
    assert (after.selected, after.max_load) == (before.selected, before.max_load)
