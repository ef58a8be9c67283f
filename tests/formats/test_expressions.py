"""One table gives one answer in every format, and it is SQLite's where the docs state no difference."""

import datetime as dt
import random
import sqlite3
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from fairpick import InputError
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading

DAYS = [dt.date(2021, 3, day) for day in (3, 4, 5, 4)]
FRAME = pl.DataFrame(
    {
        "id": list("pqrst"),
        "a": pl.Series([0, 120, -7, None, 4], dtype=pl.Int8),
        "b": pl.Series([0, 250, 0, 3, 2], dtype=pl.UInt8),
        "x": pl.Series([0.7, 0.1, None, 2.5, -1.5], dtype=pl.Float32),
        "cost": [Decimal("0.70"), Decimal("1.15"), Decimal("0.00"), None, Decimal("8.00")],
        "open": [True, False, None, True, False],
        "kind": pl.Series(["gas", "oil", None, "gas", "sun"], dtype=pl.Categorical),
        "day": [*DAYS, None],
        "seen": [None, *(dt.datetime(2021, 3, 4, hour) for hour in (0, 9, 10, 23))],
        "clock": [None, *(dt.time(hour, 30) for hour in (0, 9, 10, 23))],
    }
)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    FRAME.write_csv(folder / "t.csv")
    FRAME.write_parquet(folder / "t.parquet")
    shown = FRAME.with_columns(pl.col("x").cast(pl.String).cast(pl.Float64))
    shown.write_excel(folder / "t.xlsx")
    sources = {path.suffix: path for path in folder.iterdir()}
    sources |= {"polars": FRAME, "pandas": FRAME.to_pandas(), "arrow": FRAME.to_arrow()}
    return {name: load_table(source, Reading()) for name, source in sources.items()}


def agree(tables, text, expected):
    for name, table in tables.items():
        got = Expression(table, text, "--amount").numbers(blank=np.nan)
        np.testing.assert_allclose(
            got, np.array(expected, float), 1e-12, 1e-12, err_msg=f"{name}: {text}"
        )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a / b > 0.4", [None, 1, None, None, 1]),
        ("coalesce(a / b, 9)", [9, 0.48, 9, 9, 2]),
        ("sqrt(a) is null", [0, 0, 1, 1, 0]),
        ("coalesce(ln(0), log(5, 1), pow(0, -1), 5 % 0, acos(2), log1p(-1), 3)", 3),
        ("1 / (1 + exp(1000))", 0),
        ("pow(10, 11) + pow(2, 41) + pow(4, -1)", 1e11 + 2**41 + 0.25),
        ("2000000000 * 2000000000 * 4 + (2000000000 + 2000000000)", 1.6e19 + 4e9),
        ("cast(3e9 as int) * 2", 6e9),
        ("a * a - b * b", [0, -48100, 49, None, 12]),
        ("length(id) - length('abc') + ((1 > 2) - (2 > 1))", -3),
        ("log(8, 2) + round(2.5) + round(3.5) + round(1.26, 1)", 10.3),
        ("1 + 7 % 4 * 2 + 7 // 2 + 7.5 % 2", 11.5),
        ("x <= 0.1 or x = 0.7", [1, 1, None, 0, 1]),
        ("cost in (0.7, 1.15)", [1, 1, 0, None, 0]),
        ("+open + open", [2, 0, None, 2, 0]),
        ("open xor (kind ~ '^s')", [1, 0, None, 1, 1]),
        ("a > b is null", [0, 0, 0, 1, 0]),
        ("0.1 + 0.2 = 0.3", 1),
        ("day > '2021-03-04'", [0, 0, 1, 0, None]),
        ("day = date '2021-03-04'", [0, 1, 0, 1, None]),
        ("seen > '2021-03-04'", [None, 0, 1, 1, 1]),
        ("seen <= '2021-03-04T09:00'", [None, 1, 1, 0, 0]),
        ("cast(seen as date) = day", [None, 1, 0, 1, None]),
        ("clock > '9:30'", [None, 0, 0, 1, 1]),
        ("'2021-03-04 10:00+02:00' = '2021-03-04T08:00:00Z'", 1),
        ("b || id = '250q'", [0, 1, 0, 0, 0]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values(text, expected, tables):
    agree(tables, text, expected)


@pytest.mark.slow
def test_the_longest_expression_is_computed_and_a_longer_one_refused(tables):
    agree({"": tables["polars"]}, "b" + " + b" * 399, [0, 100_000, 0, 1200, 800])
    agree({"": tables["polars"]}, "abs(" * 25 + "a" + ")" * 25, [0, 120, 7, None, 4])
    with pytest.raises(InputError, match="too long"):
        Expression(tables["polars"], "b" + " + b" * 401, "--amount")


def number(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "x", "cost", "open", "0.0", "2.0", "0.5"])
    forms = "{0} + {1}|{0} - {1}|{0} * {1}|({0}) / ({1})|pow({0}, 2)|sqrt({0})|abs({0})|coalesce({0}, {1})"
    forms += "|nullif({0}, {1})|case when {2} then {0} else {1} end|1.0 * ({2})"
    parts = number(rng, depth - 1), number(rng, depth - 1), truth(rng, depth - 1)
    return rng.choice(forms.split("|")).format(*parts)


def truth(rng, depth):
    sign = rng.choice(["<", "<=", "=", "<>", ">", ">="])
    if not depth:
        return rng.choice(
            [f"day {sign} '2021-03-04'", f"kind {sign} 'oil'", "b not in (0, 3)", "open"]
        )
    forms = f"{{0}} {sign} {{1}}|({{0}}) is not null|{{0}} between 0 and {{1}}|not {{2}}|{{2}} and {{3}}|{{2}} or {{3}}"
    parts = [make(rng, depth - 1) for make in (number, number, truth, truth)]
    return rng.choice(forms.split("|")).format(*parts)


@pytest.mark.slow
def test_every_format_agrees_with_sqlite(tables):
    rng, judge = random.Random(0), sqlite3.connect(":memory:")
    judge.execute("create table t (a real, b real, x real, cost real, open real, kind, day)")
    rows = FRAME.with_columns(pl.col("open").cast(pl.Int8))[:, 1:8].cast(pl.String).rows()
    judge.executemany("insert into t values (?, ?, ?, ?, ?, ?, ?)", rows)
    texts = [rng.choice([number, truth])(rng, 3) for _ in range(40)]
    answers = [[row[0] for row in judge.execute(f"select {text} from t")] for text in texts]
    judge.close()
    for text, expected in zip(texts, answers, strict=True):
        agree(tables, text, expected)


def test_any_text_is_computed_or_refused(tables):
    rng = random.Random(0)
    words = "a kind day 1 'x' null ( ) ( ) , + - * / = || :: . in is not as int case when then end"
    words += " cast( trim( round( count( pi( if( distinct like between and"
    refused = 0
    for _ in range(1500):
        try:
            text = " ".join(rng.choices(words.split(), k=rng.randint(1, 5)))
            Expression(
                tables["polars"], text + ")" * (text.count("(") - text.count(")")), "x"
            ).numbers(0)
        except InputError:
            refused += 1
    assert 0 < refused < 1500


def test_a_column_may_be_named_by_a_word_of_sql():
    table = load_table(
        pd.DataFrame({"order": [1], "group": [2], "show": [4], "a b": [8]}), Reading()
    )
    assert Expression(table, "show + order + group + `a b`", "--amount").numbers() == [15]


@pytest.mark.slow
def test_a_bare_column_does_not_load_the_parser(tmp_path):
    (tmp_path / "t.csv").write_text("agent,candidate,w\na,b,2\n")
    code = "import sys, fairpick; fairpick.read('t.csv', amount='w'); sys.exit('sqlglot' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def on_days(days, text):
    table = load_table(pl.DataFrame({"day": days}), Reading())
    return Expression(table, text, "--where").numbers().tolist()


@pytest.mark.parametrize("limit", ["2020-06-01", "2020/6/1"])
@pytest.mark.parametrize(
    "days",
    [["2020/05/01", "2020/10/01"], ["2020-5-9", "2020-6-1 9:30"], ["2020.05.31", "2020.06.02"]],
)
def test_a_date_with_its_year_first_compares_however_it_is_written(days, limit):
    assert on_days(days, f"day > '{limit}'") == [0, 1]


@pytest.mark.parametrize(
    ("days", "text", "fault"),
    [
        (["5/1/2020"], "day = '2020-05-01'", "year last"),
        (["01.05.2020"], "day < '01.06.2019'", "year last"),
        (["1 Jun 2020"], "day > '2020-05-20'", "year last"),
        (["01-Jun-20"], "day > '2020-05-20'", "year last"),
        (["June 1, 2020"], "day > '2020-05-20'", "year last"),
        (DAYS, "day > '06/01/2020'", "year last"),
        ([1186012800], "day < '2007-08-02'", "numbers such as 1186012800"),
        (["20200501"], "day between '2020-01-01' and '2020-06-01'", "numbers such as"),
    ],
)
def test_dates_that_would_compare_as_text_are_refused(days, text, fault):
    with pytest.raises(InputError, match=fault):
        on_days(days, text)


def test_texts_that_only_resemble_dates_still_compare():
    assert on_days(["5/1/2020", "6/1/2020"], "day = '5/1/2020'") == [1, 0]
    assert on_days(["2019-12-31", "2020-01-01"], "day >= '2020'") == [0, 1]
