"""Every operator and function, on every type of column, gives SQLite's value or is refused."""

import datetime as dt
import itertools
import math
import random
import re
import sqlite3
import statistics
from contextlib import closing
from decimal import Decimal

import polars as pl
import pytest

from fairpick import InputError
from fairpick._input.tables import sql
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading

ROWS = 30
CELLS = {
    "whole": (pl.Int8, [-7, -2, -1, 0, 1, 2, 3, 100]),
    "unsigned": (pl.UInt64, [0, 1, 2, 9, 18]),
    "double": (pl.Float64, [-2.75, -0.25, 0.0, 0.75, 1.0, 2.0, 7.25]),
    "single": (pl.Float32, [-1.25, 0.0, 0.25, 3.0]),
    "money": (pl.Decimal(8, 2), list(map(Decimal, ["-3.25", "0", "1.75", "2"]))),
    "truth": (pl.Boolean, [True, False]),
    "word": (pl.String, ["AB-01", "ab", "a", "b%", "a_", "a*", "b\\a", "a\nb", "x 日本", "it's"]),
    "kind": (pl.Categorical, ["a", "ab", "B", "01"]),
    "day": (pl.Date, [dt.date(2020, 6, 1), dt.date(2019, 12, 31)]),
    "seen": (pl.Datetime, [dt.datetime(2020, 6, 1), dt.datetime(2020, 6, 1, 9, 30)]),
    "clock": (pl.Time, [dt.time(0), dt.time(9, 30), dt.time(23)]),
    "span": (pl.Duration, [dt.timedelta(hours=hours) for hours in (2, 9.5, 36)]),
    "blank": (pl.Float64, []),
}
NUMBERS = [*list(CELLS)[:6], "blank", "null", "0", "2", "(-3)", "0.75"]
TEXTS = ["word", "kind", "null", "'a'", "'ab'", "'%b_'", "'*[0-9]'", "''"]
DATES, CLOCKS = ["day", "seen", "'2020-06-01'"], ["clock", "span", "'09:30'"]
MATH = """abs acos asin atan ceil ceiling cos degrees exp floor ln log10 log2 radians sign sin sqrt
    tan round"""


def same(*forms):
    return {form: form for form in forms}


def calls(names, count):
    arguments = ", ".join(f"{{{at}}}" for at in range(count))
    return same(*(f"{name}({arguments})" for name in names.split()))


def infix(signs):
    return same(*(f"{{0}} {sign} {{1}}" for sign in signs.split(",")))


# Each form, with SQLite's own way to say it. They differ as docs/reference/expressions.md says.
ON_NUMBERS = {
    **calls(MATH, 1),
    **calls("atan2 mod pow power", 2),
    **infix("+,-,*,&,|,and,or"),
    **same("-{0}", "not {0}", "{0} is true", "{0} is not false", "pi() * {0}", "round({0}, 3)"),
    **same("cast({0} as int)", "cast({0} as real)", "case when {0} then {1} else {2} end"),
    "{0} / {1}": "1.0 * {0} / {1}",
    "{0} // {1}": "floor(1.0 * {0} / {1})",
    "{0} % {1}": "mod({0}, {1})",
    "{0} xor {1}": "({0} <> 0) <> ({1} <> 0)",
    "log({0}, {1})": "ln({0}) / ln({1})",
    "log1p({0})": "ln(1 + {0})",
    "cbrt({0})": "sign({0}) * pow(abs({0}), 1.0 / 3)",
    "if({0}, {1}, {2})": "iif({0}, {1}, {2})",
    "try_cast({0} as int)": "cast({0} as int)",
    "cast({0} as boolean)": "{0} <> 0",
    **{
        f"{name}({arg})": f"(select {name}({arg}) from t)"
        for name in ("sum", "avg", "median", "stddev")
        for arg in ["{0}", "distinct {0}"][: 1 + (name in ("sum", "avg"))]
    },
}
ON_TEXTS = {
    **calls("length lower upper trim ltrim rtrim", 1),
    **calls("trim ltrim rtrim", 2),
    **infix("||,like,not like,glob,not glob"),
    **same("substr({0}, {n})", "substr({0}, {n}, {m})", "substring({0}, {n}, {m})"),
    **same("cast({0} as text)"),
    "trim(leading {1} from {0})": "ltrim({0}, {1})",
    "{0} ilike {1}": "lower({0}) like lower({1})",
    "concat({0}, {1})": "coalesce({0}, '') || coalesce({1}, '')",
    "strpos({0}, {1})": "instr({0}, {1})",
    "starts_with({0}, {1})": "instr({0}, {1}) = 1",
    "ends_with({0}, {1})": "substr({0}, length({0}) - length({1}) + 1) = {1}",
    "left({0}, {n})": "head({0}, {n})",
    "right({0}, {n})": "tail({0}, {n})",
    "{0} ~ '^a.?$'": "{0} regexp '^a.?$'",
    "{0} ~* '^a'": "{0} regexp '(?i)^a'",
    "regexp_like({0}, 'b|1')": "{0} regexp 'b|1'",
}
COMPARISONS = {
    **infix("=,<>,<,<=,>,>="),
    **same("{0} between {1} and {2}", "{0} not between {1} and {2}", "{0} in ({1}, {2})"),
    **same("{0} not in ({1}, {2})", "case {0} when {1} then 5 when {2} then 6 else 1 end"),
    **same("nullif({0}, {1}) is null", "max({0}, {1}) = {2}", "min({0}, {1}, {2}) = {0}"),
    **same("{0} is null", "{0} is not null", "coalesce({0}, {1}) = {2}"),
    **same("{0} is {1}", "{0} is not {1}"),
    "{0} <=> {1}": "{0} is {1}",
    "{0} is distinct from {1}": "{0} is not {1}",
    "greatest({0}, {1}) = {2}": "coalesce(max({0}, {1}), {0}, {1}) = {2}",
    "least({0}, {1}) = {2}": "coalesce(min({0}, {1}), {0}, {1}) = {2}",
    "{0} = max({1})": "{0} = (select max({1}) from t)",
    "{0} = min({1})": "{0} = (select min({1}) from t)",
    "count({0}) + count(*)": "(select count({0}) + count(*) from t)",
    "count(distinct {0})": "(select count(distinct {0}) from t)",
}
CHOICES = calls("coalesce ifnull nullif max min", 2)
ON_DATES = {
    f"{cast}({{0}} as {to})": f"{to}({{0}})"
    for cast in ("cast", "try_cast")
    for to in ("date", "time", "datetime")
}
FAMILIES = {
    "numbers": (ON_NUMBERS | COMPARISONS | CHOICES, NUMBERS),
    "texts": (ON_TEXTS | COMPARISONS | CHOICES, TEXTS),
    "dates": (COMPARISONS | ON_DATES, DATES),
    "clocks": (COMPARISONS, CLOCKS),
}


def aggregate(function, least):
    class Aggregate(list):
        def step(self, value):
            self.extend([value] * (value is not None))

        def finalize(self):
            return function(self) if len(self) >= least else None

    return Aggregate


def strict(function):
    return lambda *values: None if None in values else function(*values)


@pytest.fixture(scope="module")
def frame():
    rng = random.Random(0)
    return pl.DataFrame(
        pl.Series(name, rng.choices([*cells, None], k=ROWS), dtype)
        for name, (dtype, cells) in CELLS.items()
    )


@pytest.fixture(scope="module")
def tables(frame, tmp_path_factory):
    path = tmp_path_factory.mktemp("operations") / "t.csv"
    spans = [
        span and f"{span.total_seconds() // 3600:.0f}:{span.seconds // 60 % 60:02}"
        for span in frame["span"]
    ]
    frame.with_columns(span=pl.Series(spans)).write_csv(path)
    return [load_table(source, Reading()) for source in (frame, path)]


@pytest.fixture(scope="module")
def judge(frame):
    def stored(cell):
        if isinstance(cell, dt.timedelta):
            return f"{cell.total_seconds() // 3600:02.0f}:{cell.seconds // 60 % 60:02}"
        if isinstance(cell, dt.date | dt.time):
            return cell.strftime("%H:%M" if isinstance(cell, dt.time) else "%Y-%m-%d %H:%M")
        return float(cell) if isinstance(cell, Decimal) else cell

    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("pragma case_sensitive_like = true")
        database.create_aggregate("median", 1, aggregate(statistics.median, 1))
        database.create_aggregate("stddev", 1, aggregate(statistics.stdev, 2))
        database.create_function("regexp", 2, strict(lambda p, text: bool(re.search(p, text))))
        database.create_function("head", 2, strict(lambda text, n: text[: int(n)]))
        database.create_function("tail", 2, strict(lambda t, n: t[-int(n) :] if int(n) else ""))
        database.execute(f"create table t ({', '.join(CELLS)})")
        database.executemany(
            f"insert into t values ({', '.join('?' * len(CELLS))})",
            [list(map(stored, row)) for row in frame.rows()],
        )

        def answers(text):
            text = text.replace("'2020-06-01'", "'2020-06-01 00:00'")
            return [row[0] for row in database.execute(f"select {text} from t")]

        yield answers


def check(table, text, expected):
    expression = Expression(table, text, "--amount")
    if any(isinstance(value, str) for value in expected):
        got = Expression(table, f"'<' || ({text}) || '>'", "--group").texts().to_list()
        assert got == [value if value is None else f"<{value}>" for value in expected], text
    elif all(value is None for value in expected):
        assert Expression(table, f"({text}) is null", "--amount").numbers().all(), text
    else:
        # What has no finite value at a pole, such as pow(0, -1), is blank.
        numbers = [math.nan if v is None or math.isinf(v) else v for v in expected]
        got = expression.numbers(blank=math.nan).tolist()
        assert got == pytest.approx(numbers, rel=1e-9, abs=1e-12, nan_ok=True), text


def test_no_function_or_operator_is_left_out():
    forms = [form for family, _ in FAMILIES.values() for form in family]
    called = {name for form in forms for name in re.findall(r"(\w+)\(", form)}
    assert sql.FUNCTIONS - called == {"string_to_array"}  # SQLite has no lists
    for sign in (sign for signs in sql._OPERATORS.values() for sign in signs.values()):
        assert any(f"{{0}} {sign} " in form for form in forms), sign


@pytest.mark.parametrize(
    ("family", "form"), [(name, form) for name, (forms, _) in FAMILIES.items() for form in forms]
)
def test_an_operation_gives_sqlites_value(family, form, tables, judge):
    """Each operand of the family stands in each place, beside random others."""
    (forms, operands), rng = FAMILIES[family], random.Random(form)
    orders = [rng.sample(operands, len(operands)) for _ in range(3)]
    for at, chosen in enumerate(zip(*orders, strict=True)):
        counts = {"n": rng.choice(NUMBERS), "m": rng.choice(NUMBERS)}
        text, theirs = (each.format(*chosen, **counts) for each in (form, forms[form]))
        for table in tables if len(operands) < 4 else [tables[at % 2]]:
            check(table, text, judge(theirs))


@pytest.mark.parametrize("column", ["word", "day", "seen", "clock", "span"])
def test_arithmetic_on_what_is_no_number_is_refused(column, tables):
    for table, form in itertools.product(tables, ON_NUMBERS):
        if not form.startswith("try_cast"):
            with pytest.raises(InputError, match="expected a number"):
                Expression(table, form.format(column, column, 1), "--amount").numbers(0)


@pytest.mark.parametrize("column", [name for name in CELLS if name not in TEXTS])
def test_text_functions_take_any_other_column_as_its_text(column, tables):
    for table in tables:
        texts = Expression(table, column, "--group").texts().to_list()
        as_text = load_table(pl.DataFrame({column: pl.Series(texts, dtype=pl.String)}), Reading())
        for form in ON_TEXTS:
            text = f"'' || ({form.format(column, repr('0'), n=-3, m=2)})"
            got, expected = (Expression(t, text, "--group").texts() for t in (table, as_text))
            assert got.to_list() == expected.to_list(), text


def test_operators_without_brackets_group_as_in_sqlite_or_are_refused(tables, judge):
    rng, computed = random.Random(0), 0
    signs = ["+", "-", "*", "&", "|", "=", "<>", "<", ">=", "and", "or", "and not", "* -", "||"]
    endings = [" in (0, 1)", " not in (1, 2)", " is null", " is not null", " between 0 and 2"]
    for _ in range(500):
        words = [rng.choice(["whole", "unsigned", "2"]) for _ in range(3)]
        words = [word + rng.choice(endings) * (rng.random() < 0.25) for word in words]
        first, second = rng.choices(signs, k=2)
        text = f"{rng.choice(['', '', 'not '])}{words[0]} {first} {words[1]} {second} {words[2]}"
        try:
            check(tables[0], text, judge(text))
            computed += 1
        except InputError as error:
            assert re.search(r"brackets|cast\(x as real\)", str(error)), text
    assert computed > 200


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("whole > 2 = unsigned in (0, 1) < 1", "brackets"),
        ("0 < whole < 5", "0 < x and x < 5"),
        ("log(whole)", r"log\(number, base\)"),
        ("left(word)", r"left\(text, number\)"),
        ("round(double, -1)", r"pow\(10, n\)"),
        ("word ~ kind", "regexp_like"),
        ("length(string_to_array(word, '-'))", "last step"),
        ("median(distinct whole)", r"median\(x\)"),
        ("whole >= lower(kind)", r"cast\(x as real\)"),
        ("round(double, whole)", r"pow\(10, n\)"),
        ("'18' <= whole + 1", "quotes"),
        ("lower(word) + 'x'", r"\|\|"),
        ("word ^@ 'a'", "starts_with"),
        ("whole << 1", "pow"),
        ("seen > '22:00'", r"cast\(x as time\)"),
        ("clock > '9:30 PM'", "21:30"),
        ("cast(lower(word) as int)", "try_cast"),
    ],
)
def test_a_refusal_says_what_to_write(text, advice, tables):
    with pytest.raises(InputError, match=advice):
        Expression(tables[0], text, "--amount").numbers(0)


@pytest.mark.parametrize(
    "text", ["unsigned >= '9'", "'10' > whole", "double between '-1' and '10'"]
)
def test_a_quoted_number_is_put_in_order_as_a_number(text, tables, judge):
    for table in tables:
        check(table, text, judge(text.replace("'", "")))


def test_codes_and_ids_still_compare_as_text():
    table = load_table(pl.DataFrame({"code": ["06037", "39001"], "id": ["7", "7.0"]}), Reading())
    assert Expression(table, "code between '39' and '40'", "--where").numbers().tolist() == [0, 1]
    assert Expression(table, "id = '7'", "--where").numbers().tolist() == [1, 0]
