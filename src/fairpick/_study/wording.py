"""The options that give a result the user's own words. They change no figure."""

from fairpick._study.kinds import NOUNS, words
from fairpick._study.option import REPORTING, Heading, Section, section
from fairpick._study.types import Nouns

_wording = Heading("Wording", REPORTING)


@section
class Wording(Section):
    """An empty text takes away one that a study or a result has."""

    title: str | None = _wording(words(200), "The title of the report and the summary.")
    names: Nouns = _wording(
        NOUNS, "Plural nouns for the agents and the candidates, such as neighbourhoods,plants."
    )
    unit: str | None = _wording(words(40), "The unit of a load.")
