"""What GDAL leaves open about a shapefile: which one of a zip is meant, and its encoding."""

import io
import zipfile
from pathlib import PurePosixPath
from typing import Any

from fairpick._input.content import Content

OPTIONS = {"ADJUST_TYPE": "YES"}  # or GDAL makes floats of the integers in a wide field
_BYTES = "ISO-8859-1"  # a character for each byte
_LANGUAGE_BYTE, _NO_LANGUAGE = slice(29, 30), (b"\x00", b"\x57")  # 0x57 is whatever Windows used


def stems_in(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return each shapefile's path without its suffix, by the shortest name that tells it apart."""
    paths = (PurePosixPath(name) for name in archive.namelist() if name.lower().endswith(".shp"))
    stems = [path.with_suffix("") for path in paths if not path.name.startswith(".")]
    short = {stem.name: str(stem) for stem in stems}
    return short if len(short) == len(stems) else {str(stem): str(stem) for stem in stems}


def alone(archive: zipfile.ZipFile, stem: str) -> bytes:
    """Return a zip with one shapefile's parts at its top."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as new:
        for name in archive.namelist():
            start, _, suffix = str(PurePosixPath(name)).rpartition(".")
            if start == stem:
                new.writestr(f"layer.{suffix.lower()}", archive.read(name))
    return packed.getvalue()


def attributes(content: Content, encoding: str | None) -> tuple[Any, list[str]]:
    """Return a frame of the .dbf, and a note if its encoding was a guess."""
    import pyogrio

    table, notes = _part(content, "dbf"), []
    start = int.from_bytes(table[8:10], "little")
    names = [table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 32, 32)]
    text = b" ".join([*names, table[start:]])
    if text.isascii():
        encoding = None
    elif encoding or not _part(content, "cpg").strip():
        if text.decode(errors="ignore").encode() == text:
            encoding = "utf-8"
        elif encoding is None and table[_LANGUAGE_BYTE] in _NO_LANGUAGE:
            notes.append(
                f"{content.name} has no .cpg file, and was read as Latin-1. If its accents look "
                "wrong, name its encoding with --encoding."
            )
    elif pyogrio.read_info(content.source)["encoding"] != "UTF-8":  # GDAL does not know the .cpg
        encoding = "utf-8"
    cells = pyogrio.read_dataframe(
        content.source, read_geometry=False, encoding=encoding and _BYTES, **OPTIONS
    )
    if encoding is None:
        return cells, notes

    def decoded(cell: Any) -> Any:  # GDAL passes over a name that it does not know
        return cell.encode(_BYTES).decode(encoding) if isinstance(cell, str) else cell

    return cells.map(decoded).rename(columns=decoded), notes


def _part(content: Content, suffix: str) -> bytes:
    if isinstance(content.source, bytes):
        path = zipfile.Path(io.BytesIO(content.source), f"layer.{suffix}")
        return path.read_bytes() if path.exists() else b""
    paths = (content.source.with_suffix(f".{each}") for each in (suffix, suffix.upper()))
    return next((each.read_bytes() for each in paths if each.exists()), b"")
