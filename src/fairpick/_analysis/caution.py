"""A warning, in a part for each of its two audiences."""

from typing import NamedTuple


class Caution(NamedTuple):
    text: str  # plain sentences for any reader, with no flag and no SQL
    flag: str  # for the author: the option that answers it
    advice: str = ""  # for the author: what to do about it
