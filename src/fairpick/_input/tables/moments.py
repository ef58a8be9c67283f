"""Dates, times and durations, which expressions hold as text and compare in the order of time."""

import polars as pl

from fairpick._base.errors import quote

_DAY, _TIME, _ZONE = r"\d{4}-\d\d-\d\d", r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?", r"(?:Z|[+-]\d\d:?\d\d)"
_DATED = f"^{_DAY}(?:[T ]{_TIME}{_ZONE}?)?$"
# A time of day or a duration: 9:30, -100:00:00.5, or 1 days 12:00:00 as pandas writes it.
_CLOCK = rf"^(?:(-?\d+) days?,? \+?)?(-)?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?{_ZONE}?$"
_YEAR_FIRST = r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)($|[T ]\d)"
_YEAR_LAST = r"^\d\d?(?:/\d\d?/(?:\d\d)?|-\d\d?-\d\d|\.\d\d?\.\d\d)\d\d(?:$| )"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?"
_MONTH_NAMED = rf"(?i)^(?:\d\d?[ -]{_MONTH},?[ -]|{_MONTH} \d\d?, ?)\d\d(?:\d\d)?(?:$| )"
_HALF_DAYS = r"(?i)\d:\d\d\s*[ap]\.?m\.?$"
_PADDED = [
    (_YEAR_FIRST, "$1-$2-$3$4"),
    (r"^(\d{4})-(\d-)", "$1-0$2"),
    (r"^(\d{4}-\d\d)-(\d(?:$|[T ]))", "$1-0$2"),
    ("^1899-12-3[01][T ]", ""),  # a spreadsheet's time of day is exported with this date
]
_IN_FULL = [  # after these, the order of the texts is that of time
    (f"^({_DAY})$", "$1 00:00"),
    ("T", " "),
    (f"{_ZONE}$", ""),
    (r" (\d:\d\d)", " 0$1"),
    (r"( \d\d:\d\d)$", "$1:00"),
    (r"(:\d\d)(?:\.0+|(\.\d*[1-9])0*)$", "$1$2"),
]


def clock_text(durations: pl.Series) -> pl.Series:
    """Write durations as hours, minutes and seconds: 09:30:00, or 36:00:00.25."""
    signed = pl.lit(durations).dt.total_microseconds()
    units = [signed.abs() // 3_600_000_000, *(signed.abs() // u % 60 for u in (60_000_000, 10**6))]
    whole = pl.concat_str([unit.cast(pl.String).str.zfill(2) for unit in units], separator=":")
    fraction = (signed.abs() % 10**6).cast(pl.String).str.zfill(6)
    sign = pl.when(signed < 0).then(pl.lit("-")).otherwise(pl.lit(""))
    text = (sign + whole + "." + fraction).str.replace(r"\.?0*$", "")
    return pl.select(text.alias(durations.name)).to_series()


def cast(texts: pl.Series, to: str, strict: bool) -> pl.Series:
    """Return the "date", the "time" or the "datetime" of each text, as SQLite's functions write it.

    A text that has none is blank, or if `strict`, raises Polars's ComputeError.
    """
    full = _in_full(_with_padded_days(texts))
    if to == "time":
        full = _in_full(full.str.replace(f"^({_TIME})$", "2000-01-01 $1"))
    moments = full.str.to_datetime("%F %T%.f", strict=False)
    if strict and len(faulty := texts.filter(moments.is_null()).drop_nulls()):
        raise pl.exceptions.ComputeError(
            f"{quote(faulty[0])} is no {to} written like 2020-06-01 09:30; try_cast makes it blank"
        )
    return moments.dt.to_string({"date": "%F", "time": "%T%.f"}.get(to, "%F %T%.f"))


def sort_keys(texts: list[pl.Series], constant: list[bool], ordered: bool) -> list[pl.Series]:
    """Return what to compare in place of each operand. Texts with no date or time stay as they are.

    `ordered` is false for a test of equality. Time zones count only if all have one. Where neither
    time nor text gives a right answer, Polars's ComputeError is raised.
    """
    texts = list(map(_with_padded_days, texts))
    dated, clock = (_first(texts, pattern) for pattern in (_DATED, _CLOCK))
    if (unclear := _first(texts, f"{_YEAR_LAST}|{_MONTH_NAMED}")) and (ordered or dated or clock):
        raise pl.exceptions.ComputeError(
            f"{quote(unclear)} is a date with its year last, and dates compare only if they "
            "are written like 2020-06-01"
        )
    if (unclear := _first(texts, _HALF_DAYS)) and (ordered or dated or clock):
        raise pl.exceptions.ComputeError(
            f"{quote(unclear)} is on a 12-hour clock, and times compare only if written like 21:30"
        )
    if not (dated or clock):
        return texts
    for starts in (_starts(each) for each, same in zip(texts, constant, strict=True) if not same):
        if len(starts) and starts.str.contains(r"^\d{5,}(\.\d+)?$").all():
            raise pl.exceptions.ComputeError(
                f"it compares a date or a time with numbers such as {starts[0]}, which compare "
                "only with numbers"
            )
    if dated and clock:
        raise pl.exceptions.ComputeError(
            f"it compares the date {quote(dated)} with the time {quote(clock)}; for a date's time "
            "of day, write cast(x as time)"
        )
    if clock:
        return list(map(_seconds_text, texts))
    if all(each.str.contains(f"^{_DAY}.{_TIME}{_ZONE}$").all() for each in texts):
        return [
            (_in_full(each) + each.str.extract(f"({_ZONE})$"))
            .str.to_datetime("%F %T%.f%#z")
            .dt.epoch()
            for each in texts
        ]
    return list(map(_in_full, texts))


def _starts(texts: pl.Series) -> pl.Series:
    return texts.drop_nulls().head(100)


def _first(texts: list[pl.Series], pattern: str) -> str | None:
    starts = pl.concat(map(_starts, texts))
    return next(iter(starts.filter(starts.str.contains(pattern))), None)


def _with_padded_days(texts: pl.Series) -> pl.Series:
    """Write 2020/5/1 as 2020-05-01."""
    starts = _starts(texts)
    is_plain = starts.str.contains(f"^{_DAY}") & ~starts.str.starts_with("1899")
    if (starts.str.contains(_YEAR_FIRST) & ~is_plain).any():
        for pattern, replacement in _PADDED:
            texts = texts.str.replace(pattern, replacement)
    return texts


def _in_full(texts: pl.Series) -> pl.Series:
    distinct = texts.unique()
    full = moments = distinct.filter(distinct.str.contains(_DATED))
    for pattern, replacement in _IN_FULL:
        if full.str.contains(pattern).any():  # which is far quicker than to replace
            full = full.str.replace(pattern, replacement)
    return texts if full.equals(moments) else texts.replace(moments, full)


def _seconds_text(texts: pl.Series) -> pl.Series:
    """Write each time or duration as microseconds, shifted to 19 digits. Other texts stay."""
    distinct = texts.unique()
    clocks = distinct.filter(distinct.str.contains(_CLOCK))
    days, minus, *units = clocks.str.extract_groups(_CLOCK).struct.unnest()
    days, hours, minutes, seconds = (each.cast(pl.Float64).fill_null(0) for each in (days, *units))
    total = 86400 * days + (3600 * hours + 60 * minutes + seconds) * (
        2 * minus.is_null().cast(pl.Int8) - 1
    )
    shifted = (total * 1e6).round().clip(-1e18, 1e18).cast(pl.Int64) + 2 * 10**18
    return texts.replace(clocks, shifted.cast(pl.String))
