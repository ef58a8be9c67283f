"""From the bytes of a text file to UTF-8 with Unix line ends."""

import codecs
import io
from itertools import islice

from fairpick._base.errors import InputError
from fairpick._input.content import Content

_BINARY = (b"PK\x03\x04", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0")


def as_utf8(data: bytes, name: str, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """Return the text, and a note if its encoding was a guess. UTF-8 and marked UTF-16 are no guess."""
    notes = []
    if not data.startswith(_BINARY) and not _is_utf8(data):
        named = None if data.startswith((codecs.BOM_LE, codecs.BOM_BE)) else encoding
        if (encoding := named or _detected(data)) is None:
            raise InputError(f"{name} is not a text table. Save it as CSV in UTF-8.")
        if not named and not encoding.startswith("utf"):
            notes.append(
                f"{name} is not UTF-8, and was read as {encoding}. If its accents look wrong, "
                "name its encoding with --encoding."
            )
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{name}, line {line}: this is not a text table in {encoding}. Name its encoding "
                "with --encoding, or save it as CSV in UTF-8."
            ) from None
    if data.startswith(_BINARY) or b"\0" in data:
        raise InputError(f"{name} is not a text table. Save it as CSV in UTF-8.")
    if not data.isascii():
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), notes


def recoded(content: Content, encoding: str | None) -> Content:
    """Return a text file in UTF-8, if the user has named its encoding."""
    if encoding is None or not content.is_text:
        return content
    return content._replace(source=as_utf8(content.data, content.name, encoding)[0])


def _is_utf8(data: bytes) -> bool:
    try:
        return b"\0" not in data and (data.isascii() or bool(data.decode()))
    except UnicodeDecodeError:
        return False


def _detected(data: bytes) -> str | None:
    """Return chardet's guess, which is None for what is no text."""
    import chardet

    telling = (line for at, line in enumerate(io.BytesIO(data)) if not at or not line.isascii())
    sample = data if b"\0" in data else b"".join(islice(telling, 2000))
    found = chardet.detect(
        sample, prefer_superset=True, encoding_era=chardet.EncodingEra.MODERN_WEB
    )
    return found["encoding"] and found["encoding"].lower()
