"""Opens a file or standard input, unpacks it, and tells its format."""

import gzip
import io
import re
import sys
import zipfile
import zlib
from pathlib import Path, PurePath
from typing import IO, NamedTuple

from fairpick._base.errors import InputError, listing
from fairpick._base.files import file_of, reading
from fairpick._input.multifile import is_log

_MOST_UNPACKED = 2**32
_READ_IN_PLACE = (".parquet", ".pq", ".npz", ".shp", ".gpkg", ".fgb")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SIGNATURES = {
    rb"PAR1": ".parquet",
    rb"\xd0\xcf\x11\xe0": ".xls",
    rb"(\xef\xbb\xbf)?%%MatrixMarket": ".mtx",
    rb"(\xef\xbb\xbf)?# FILE NAME: .*\.cat": ".cat",
    rb"(\xef\xbb\xbf)?META\s+key *; *value": ".pb",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*\{)': ".json",
    rb"(c\b.*\n|\s)*p +(edge|col) +\d": ".dimacs",
}

_RASTER = (
    "Make a point of each cell, as gdal2xyz does, and save the points as GeoJSON, or as CSV with "
    "the columns lat and lon."
)
_EXPORT, _UNPACK = "Export its table as CSV or Parquet.", "Unpack it first, or pack it with gzip."
# Formats that are not read, by how they begin: a name, and what to do.
_UNREAD = {
    rb"II[*+]\0|MM\0[*+]": ("a GeoTIFF or TIFF raster", _RASTER),
    rb"EHFA_HEADER_TAG": ("an ERDAS raster", _RASTER),
    rb"(?i)ncols\s+\d+\s+nrows\s": ("an ASCII grid", _RASTER),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", _RASTER),
    rb"(?s)GRIB...[\x01\x02]": ("a GRIB file", _RASTER),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|\0{3}\x0cjP": ("an image", "Give the data as a table."),
    rb"%PDF-": ("a PDF document", "Copy its table into a spreadsheet."),
    rb"\x89HDF|\x0e\x03\x13\x01": ("an HDF or NetCDF file", _EXPORT),
    rb"SQLite format 3\0": ("an SQLite database", f"{_EXPORT} Name a GeoPackage FILE.gpkg."),
    rb"(?s).{8}DUCK.\0": ("a DuckDB database", _EXPORT),
    rb"\0\x01\0\0Standard (Jet|ACE)": ("an Access database", _EXPORT),
    rb"ARROW1\0|FEA1\0": ("an Arrow or Feather file", _EXPORT),
    rb"Obj\x01": ("an Avro file", _EXPORT),
    rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]": ("an R data file", _EXPORT),
    rb"<stata_dta>": ("a Stata file", _EXPORT),
    rb"\$FL[23]@": ("an SPSS file", _EXPORT),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", _EXPORT),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", _EXPORT),
    rb"\x80[\x02-\x05]": ("a Python pickle", _EXPORT),
    rb"\x93NUMPY": ("a NumPy array", "Load it in Python, and pass it to fairpick.read."),
    rb"(?s)\x03.[\x01-\x0c][\x01-\x1f]...\0": (
        "a dBASE table",
        "Name its .shp, or save it as CSV.",
    ),
    rb"(?s)\0{3}.\n\tOSMHeader": ("an OpenStreetMap extract", "Save a layer of it as GeoJSON."),
    rb"BZh\d1AY&SY": ("packed with bzip2", _UNPACK),
    rb"\xfd7zXZ\0": ("packed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7-Zip or RAR archive", _UNPACK),
    rb"(?s).{257}ustar( +)?\0": ("a tar archive", "Unpack it, and name one file."),
}

LOG = "/"  # stands for the suffix of a folder or a pattern of files


class Content(NamedTuple):
    name: str  # for messages
    suffix: str  # of the format, under any packing
    source: bytes | Path  # a path only where the format's library reads it in place
    sheet: str | None = None
    span: tuple[int, int | None] = (0, None)  # the file's rows before this part, and in it

    @property
    def data(self) -> bytes:
        with reading(self.name):
            return self.source if isinstance(self.source, bytes) else self.source.read_bytes()

    @property
    def file(self) -> io.BytesIO | Path:
        return io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source

    @property
    def is_text(self) -> bool:
        return self.suffix not in (*_READ_IN_PLACE, *WORKBOOKS, LOG)


def opened(path: Path, is_plan: bool = False) -> Content:
    """A plan in JSON may have points, which are named as sheets are."""
    path, sheet = file_of(path)
    name, suffix = "standard input" if str(path) == "-" else str(path), path.suffix.lower()
    with reading(name):
        if is_log(path):
            return Content(name, LOG, path)
        if suffix in _READ_IN_PLACE and not (sheet and suffix in (".parquet", ".pq", ".npz")):
            path.open("rb").close()
            return Content(name, suffix, path, sheet)
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    content = _unpacked(Content(name, suffix, data, sheet), path)
    if sheet and content.suffix not in (
        *WORKBOOKS,
        ".gpkg",
        ".shp",
        ".geojson",
        *[".json"] * is_plan,
    ):
        raise InputError(f"{name} has no sheets or layers. Leave out #{sheet}.")
    return content


def _unpacked(content: Content, path: PurePath) -> Content:
    data = content.data
    try:
        if data.startswith(b"\x1f\x8b"):
            inner = path.with_suffix("") if content.suffix == ".gz" else path
            data = _limited(gzip.GzipFile(fileobj=io.BytesIO(data)), content.name)
            content = content._replace(suffix=inner.suffix.lower(), source=data)
        elif data.startswith(b"PK"):
            content = _from_zip(content)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"{content.name} cannot be unpacked: {error}. Fetch or pack it again."
        ) from None
    start = content.source[:4096] if isinstance(content.source, bytes) else b""
    for mark, (kind, advice) in _UNREAD.items():
        if re.match(mark, start) and content.suffix not in _READ_IN_PLACE:
            raise InputError(f"{content.name} is {kind}, which fairpick does not read. {advice}")
    found = [suffix for signature, suffix in _SIGNATURES.items() if re.match(signature, start)]
    telling = content.suffix in (".jsonl", ".ndjson", ".geojson")
    return content._replace(suffix=found[0]) if found and not telling else content


def _from_zip(content: Content) -> Content:
    if content.data[2:4] not in (b"\x03\x04", b"\x05\x06"):  # a table whose first column is PK
        return content
    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX|(^|/)\.[^/]*$", n)]
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
            raise _too_large(content.name)
        if {"[Content_Types].xml", "mimetype"} & set(names):
            return content._replace(suffix=".xlsx")
        if "format.npy" in names:
            return content._replace(suffix=".npz")
        if any(name.lower().endswith(".shp") for name in names):
            return content._replace(suffix=".shp")
        if len(names) != 1:
            raise InputError(
                f"{content.name} holds {len(names)} files: {listing(names)}. Unpack it, and name "
                "one."
            )
        with archive.open(names[0]) as member:
            return content._replace(
                suffix=PurePath(names[0]).suffix.lower(), source=_limited(member, content.name)
            )


def _limited(file: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    unpacked = io.BytesIO()
    while chunk := file.read(2**24):
        if unpacked.write(chunk) + unpacked.tell() > _MOST_UNPACKED:
            raise _too_large(name)
        if not chunk.strip(b"\0") and len(chunk) == 2**24:
            raise InputError(f"{name} unpacks to nothing but zeros. Give a packed table.")
    return unpacked.getvalue()


def _too_large(name: str) -> InputError:
    return InputError(f"{name} unpacks to more than the limit of 4 GB. Unpack it first.")


def refuse_topojson(document: object, name: str) -> None:
    if isinstance(document, dict) and document.get("type") == "Topology" and "objects" in document:
        raise unread_layer(name, "TopoJSON")


def unread_layer(name: str, kind: str) -> InputError:
    return InputError(f"{name} is {kind}, which fairpick does not read. Save it as GeoJSON.")
