"""From the bytes of a text file to UTF-8 with Unix line ends."""

import codecs

from fairpick._model.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # first, since it starts like UTF-16's
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = (b"PK\x03\x04", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0", b"\x93NUMPY", b"%PDF")


def as_utf8(data: bytes, name: str) -> tuple[bytes, list[str]]:
    """Return the text, and a note if its encoding had to be inferred."""
    notes = []
    encoding = _unicode_form(data[:4096])
    if not data.startswith(_BINARY):
        if encoding is None and not _is_utf8(data):
            encoding = _legacy_encoding(data)
            notes.append(f"{name} is not UTF-8, and was read as {encoding}. Check its accents.")
        try:
            data = data if encoding is None else data.decode(encoding).encode()
        except UnicodeError:
            data = b"\0"
    if data.startswith(_BINARY) or b"\0" in data:
        raise InputError(f"{name} is not a text table. Save it as CSV in UTF-8.")
    if not data.isascii():
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), notes


def _unicode_form(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for offset, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _legacy_encoding(data: bytes) -> str:
    """Prefer Windows-1252 wherever it reads as sense: on short ids, detectors favour rarer ones."""
    import charset_normalizer

    sample = b"\n".join(line for line in data[: 2**22].splitlines() if not line.isascii())[: 2**16]
    high = sum(byte > 127 for byte in sample)
    western = high <= sum(chr(byte).isalpha() for byte in sample if byte < 128)
    best = None if western else charset_normalizer.from_bytes(sample).best()
    if best is not None and not best.encoding.startswith("utf") and high > 30:
        return best.encoding
    return "latin-1" if any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d") else "windows-1252"
