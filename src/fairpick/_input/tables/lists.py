"""Cells that hold a list of ids."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.tables import ids
from fairpick._input.tables.table import Table

_SAMPLE = 2_000  # distinct cells
# A printed list is one as Python, NumPy, JSON and SQL write it. In it, \x1f stands for the separator.
_BRACKETS = r"(?s)^(\[.*\]|\{.*\}|\(.*\)|set\(\)|)$"
_SURELY_PRINTED = r"""^[\[{(]\s*['"]"""
_ESCAPE = r"""\\(?:['"\\/bfnrt]|x[0-9a-f]{2}|u[0-9a-fA-F]{4}|U000[0-9a-f]{5})"""
_QUOTED = rf"""'(?:[^'\\]|{_ESCAPE})*'|"(?:[^"\\]|{_ESCAPE})*\""""
_BARE = r"""\.?[^\s,\x1f'"\[{(.][^\x1f]*"""  # neither a list, nor the ... of one that is cut short
_GAP = r"[\s,\x1f]"


def split(table: Table, column: str, separator: str) -> Table:
    """Return a row for each item. An empty list keeps one row, with a null."""
    items = cells = table.usable(column, are_ids=True)
    if cells.dtype != pl.List:
        ids.check_type(table, column)
        texts = ids.as_text(cells).fill_null("")
        items = _items(texts, separator.replace(r"\n", "\n"))
        for row in items.is_null().arg_true().head(1):
            raise InputError(
                f"{table.where(row, column)}: {quote(texts[row])} begins like a list, but is not a "
                """whole list of plain items. Write it as ["a", "b"], or give each item a row."""
            )
    filled = pl.when(pl.first().list.len() > 0).then(pl.first())  # explode may drop empty lists
    rows = items.to_frame().select(item=filled).with_row_index("row").explode("item")
    table = table.gather(rows["row"])
    return replace(table, frame=table.frame.with_columns(rows["item"].alias(column)))


def separator_in(distinct: pl.Series) -> tuple[str, str] | None:
    """Return the separator as it is typed, and an example, if ids look like lists.

    A list's items also stand alone or in other places, unlike the parts of "Salem, Oregon".
    """
    sample = distinct.head(_SAMPLE)
    for separator in (",", ";", "|", "\n", " / "):
        if not sample.str.contains(rf"^[\[{{(]|{re.escape(separator)}").any():
            continue
        lists = dict(zip(sample, _items(sample, separator).to_list(), strict=True))
        places = defaultdict(set)
        for items in filter(None, lists.values()):
            for at, item in enumerate(items):
                places[item].add(at if len(items) > 1 else None)
        several = [cell for cell, items in lists.items() if items and len(items) > 1]
        moving = [
            cell
            for cell in several
            if cell.startswith(("['", '["')) or any(len(places[item]) > 1 for item in lists[cell])
        ]
        if moving and 2 * len(moving) >= len(several):
            return separator.replace("\n", r"\n"), moving[0]
    return None


def _items(texts: pl.Series, separator: str) -> pl.Series:
    """Return each cell's items, or a null for a printed list that cannot be read."""
    bracketed, item = texts.str.contains(_BRACKETS), pl.element().str.strip_chars()
    if bracketed.all():
        return _printed(texts, separator)
    items = texts.str.extract_all(r"\S+") if separator == " " else texts.str.split(separator)
    items = items.list.eval(item.filter(item != ""))
    if (printed := bracketed & texts.str.contains(_SURELY_PRINTED)).any():
        return _printed(texts, separator).zip_with(printed | (texts == "[]"), items)
    return items


def _printed(texts: pl.Series, separator: str) -> pl.Series:
    """Parse cells that hold a printed Python or NumPy collection into lists. A malformed one gives null.

    Quoted items may contain the separator. Spaces also separate quoted items and numbers, as in
    NumPy.
    """
    inner = texts.str.strip_prefix("set").str.slice(1).str.head(-1)
    marked = inner.str.replace_all(separator, "\x1f", literal=True)
    if (numbers := texts.str.contains(r"^\[[-\d\s.,]*\]$")).any():
        marked = marked.str.replace_all(_GAP, "\x1f").zip_with(numbers, marked)
    is_whole = marked.str.contains(rf"^{_GAP}*(?:(?:{_QUOTED}|{_BARE})(?:{_GAP}+|$))*$")
    token = pl.element().str.replace_all("\x1f", separator, literal=True)
    is_quoted = token.str.head(1).is_in(["'", '"'])
    item = pl.when(is_quoted).then(token.str.slice(1).str.head(-1)).otherwise(token)
    items = marked.str.extract_all(f"{_QUOTED}|{_BARE}").list.eval(item.str.strip_chars())
    if inner.str.contains("\\", literal=True).any():
        escaped = {one: _unescaped(one) for one in items.explode().drop_nulls().unique()}
        items = items.list.eval(pl.element().replace(escaped))
    items = items.list.eval(pl.element().filter(pl.element() != ""))
    return pl.select(pl.when(is_whole).then(items)).to_series()


def _unescaped(item: str) -> str:
    text = re.sub(
        _ESCAPE, lambda m: m[0].replace(r"\/", "/").encode().decode("unicode_escape"), item
    )
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
