"""Cells that other programs write in their own way: blanks, long ids, times and line breaks."""

import bz2
import csv
import datetime as dt
import gzip
import io
import lzma
import pickle
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt

import fairpick
from fairpick import InputError
from fairpick._input.content import opened
from fairpick._input.readers.plan_lists import read_plan
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading
from fairpick._output.files.instances import save_instance
from fairpick._output.files.text_files import csv_text


def values(source, text):
    return Expression(load_table(source, Reading()), text, "--amount").numbers().tolist()


def workbook(path, cells, shown=None, **options):
    with xlsxwriter.Workbook(path, options) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": shown or "General"})
        sheet.write("B1", "A title")
        sheet.write_row("B3", ["candidate", "x", "agent"])
        for row, cell in enumerate(cells, 3):
            sheet.write_row(row, 1, [f"site {row}", None, "ann"])
            sheet.write(row, 2, cell, style)
    return path


@pytest.mark.parametrize("blank", ["NA", "NaN", "nan", " NA "])
@pytest.mark.parametrize(("delimiter", "number"), [(",", "2.5"), (";", "2,5")])
def test_na_among_numbers_is_blank(blank, delimiter, number, write):
    path = write(f"id|x\na|{blank}\nb|{number}\nc|{blank}\n".replace("|", delimiter))
    assert values(path, "coalesce(x, 99)") == [99, 2.5, 99]
    assert values(path, "x is null") == [1, 0, 1]
    assert values(path, "count(x)") == [1, 1, 1]


def test_na_among_words_is_a_word(write):
    path = write("agent,candidate,land\nNA,NaN,NA\nbo,x,ZA\n")
    assert (values(path, "land is null"), values(path, "land = 'NA'")) == ([0, 0], [1, 0])
    assert fairpick.read(path).agents == ("NA", "bo")


def test_na_in_a_wide_table_makes_no_pair(write):
    instance = fairpick.read(write("agent,x,y\nann,NA,2\nbo,3,NaN\n"), wide=True)
    assert instance.load_matrix.amounts.toarray().tolist() == [[0, 2], [3, 0]]


@pytest.mark.parametrize("options", [{}, {"missing": ["?"]}])
def test_a_division_by_0_is_never_made_harmless(options, write):
    path = write("agent,candidate,km\nann,near,0.0\nann,far,4\n")
    with pytest.raises(InputError, match=r'row 2.*greatest\("km", 0.1\)'):
        fairpick.read(path, amount="1 / km", **options)
    assert (
        fairpick.solve(fairpick.read(path, amount='1 / greatest("km", 0.1)'), k=1).max_load == 0.25
    )


@pytest.mark.parametrize("ruined", ["3.60610E+13", "3,6061E+13", "1E+11", "6.177e+17"])
def test_an_id_in_scientific_notation_is_refused(ruined, write):
    with pytest.raises(InputError, match=r"row 3.*spreadsheet"):
        fairpick.read(write(f"agent;candidate\nann;x\n{ruined};y\n"))
    with pytest.raises(InputError, match=r"row 3.*spreadsheet"):
        fairpick.read(
            write("agent,candidate\nann,x\n"), candidates=write(f"id;n\nx;1\n{ruined};2\n", "c.csv")
        )


def test_an_id_too_long_for_its_float_is_refused(tmp_path):
    with pytest.raises(InputError, match="rounded"):
        fairpick.read(pd.DataFrame({"agent": [617700000000000001.0], "candidate": "x"}))
    with pytest.raises(InputError, match="rounded"):
        fairpick.read(workbook(tmp_path / "a.xlsx", [617700000000000001]), agent_col="x")


def test_ids_that_lost_nothing_are_kept(tmp_path):
    cells = ["12E3", "1e+05", "617700000000000000", 360610001001000]
    instance = fairpick.read(workbook(tmp_path / "a.xlsx", cells), agent_col="x")
    assert instance.agents == tuple(map(str, cells))


@pytest.mark.parametrize("date_1904", [False, True])
def test_times_and_durations_in_excel(date_1904, tmp_path):
    times = workbook(tmp_path / "t.xlsx", [0, 0.375, None, 0.9375], "hh:mm", date_1904=date_1904)
    assert values(times, "coalesce(x > '9:00', 7)") == [0, 0, 7, 1]
    spans = workbook(tmp_path / "s.xlsx", [0.125, 1.25, 5, 400], "[h]:mm", date_1904=date_1904)
    assert values(spans, "(x > '20:00') + (x >= '120:00')") == [0, 1, 2, 2]


def test_times_and_durations_in_old_excel(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("S")
    sheet.write(0, 0, "x")
    for row, days in enumerate([0.125, 1.25], 1):
        sheet.write(row, 0, days, xlwt.easyxf(num_format_str="[h]:mm"))
    book.save(path := tmp_path / "s.xls")
    assert values(path, "x in ('3:00', '30:00')") == [1, 1]


def test_times_and_durations_in_opendocument(tmp_path):
    cells = ['office:value-type="string"><text:p>x</text:p>'] + [
        f'office:value-type="time" office:time-value="PT{hours:02}H15M00S">'
        for hours in (8, 23, 50)
    ]
    rows = "".join(
        f"<table:table-row><table:table-cell {cell}</table:table-cell></table:table-row>"
        for cell in cells
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path := tmp_path / "t.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert values(path, "(x > '22:00') + (x = '50:15')") == [0, 1, 2]


@pytest.mark.parametrize("library", [pd, pl])
def test_durations_in_frames(library):
    frame = library.DataFrame({"x": [dt.timedelta(hours=hours) for hours in (-1, 3, 30, 120)]})
    assert values(frame, "(x > '0:00') + (x > '20:00') + (x > '100:00')") == [0, 1, 2, 3]


def test_case_and_nullif_match_a_workbooks_dates(tmp_path):
    path = workbook(tmp_path / "d.xlsx", [dt.date(2024, 2, 29), dt.date(2024, 3, 1)], "yyyy-mm-dd")
    assert values(path, "case x when '2024-02-29' then 5 else 1 end") == [5, 1]
    assert values(path, "nullif(x, '2024-02-29') is null") == [1, 0]


def test_formulas_that_were_never_computed_are_refused(tmp_path):
    with pytest.raises(InputError, match="no stored value"):
        values(workbook(tmp_path / "f.xlsx", [3, "=C4*2"]), "x")


@pytest.mark.parametrize("name", ["East\r=2+2", "a\nb", "a\r\n", "a\r"])
def test_a_line_break_stays_inside_its_cell(name, tmp_path):
    assert list(csv.reader(io.StringIO(csv_text([[name, 1]]), newline=""))) == [[name, "1"]]
    save_instance(fairpick.read({name: ["ann"]}), path := tmp_path / "pairs.csv")
    with path.open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file))[1:] == [["ann", name, "1"]]


def saved(write_to):
    write_to(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (b"II*\0\x08\0\0\0\xfe\xa0", "GeoTIFF.*gdal2xyz"),
        (gzip.compress(b"MM\0+\0\x08\0\0\xfe"), "GeoTIFF"),
        (b"ncols 2\nnrows 1\ncellsize 1\n3 4\n", "ASCII grid"),
        (b"\x89HDF\r\n\x1a\n\0", "HDF"),
        (b"SQLite format 3\0\x10", "SQLite.*CSV"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04"), "R data"),
        (pickle.dumps({"a": 1}), "pickle"),
        (saved(pl.DataFrame({"a": [1]}).write_ipc), "Arrow"),
        (saved(lambda file: np.save(file, np.eye(2))), "NumPy"),
        (bz2.compress(b"agent\nann\n"), "bzip2.*Unpack"),
        (lzma.compress(b"agent\nann\n"), "xz.*Unpack"),
        (bytes(range(256)) * 4, "not a text table. Save"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_binary_format_is_named(data, named, write):
    path = write(data, "people.dat")
    for source, options in [(path, {}), (write("agent,candidate\nann,x\n"), {"agents": path})]:
        with pytest.raises(InputError, match=named):
            fairpick.read(source, **options)


@pytest.mark.parametrize("name", ["East\r=2+2", "a\nb", "=a\r\nb"])
@pytest.mark.parametrize("more", [[], ["x"]])
def test_a_saved_plan_with_a_line_break_reads_back(name, more, write):
    path = write(csv_text([[cell, *more] for cell in ("candidate", name, "West")]).encode())
    assert read_plan(opened(path), {name, "West"}, []) == [name, "West"]


def test_a_32_bit_float_is_written_as_it_shows():
    table = load_table(pl.DataFrame({"x": pl.Series([0.7, None], dtype=pl.Float32)}), Reading())
    assert table.visible() == {"x": [0.7, None]}


def test_a_column_may_mix_times_with_other_cells(tmp_path, capfd):
    cells = [dt.time(9, 30), True, "closed", dt.date(1931, 5, 4)]
    table = load_table(workbook(tmp_path / "m.xlsx", cells, "hh:mm"), Reading())
    assert table.frame["x"].to_list() == ["09:30:00", "true", "closed", "1931-05-04 00:00:00"]
    assert not capfd.readouterr().err
