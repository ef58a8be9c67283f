"""Tells other formats from tables, so that the first two words of their lines never pass for pairs."""

import re

from fairpick._base.errors import InputError
from fairpick._input.content import Content
from fairpick._input.readers import READERS
from fairpick._input.tables.table import Table
from fairpick._study.data import DataOptions

_SAMPLE_BYTES = 2**17
_CONVERT = "Convert it to a table with the columns agent and candidate."
_COMMENTS = r"(?:\s*+(?:[#%*\\]|c\b).*+)*+\s*+"
_READ = {r"p\s+hs\s+\d": ".hgr", r"p\s+(edges?|col|ds|tw|td|tdp|cep|tww)\s+\d+\s+\d": ".dimacs"}
# How each format begins, perhaps after comments.
_REFUSED = {
    r"p\s+w?cnf\s+\d|h( -?\d+)+ 0\n": "a DIMACS CNF formula",
    r"p\s+(sp|max|min|asn)\s+\d+\s+\d": "a DIMACS network",
    r"p\s+(htd|ocr)\s+\d+\s+\d": "a PACE hypertree or crossing instance",
    r"[-+\d.,]+( +qid:\d+)?( +\d+:[-+\d.e]+)+ *(#.*)?\n[-+\d.,]+ +(qid|[1-9]\d*|0):"
    r"(?![0-5]\d\s)": "a LIBSVM file",
    r"((\d+ +)+-1 +){2,}-2\s": "an SPMF file of sequences",
    r"(?i:@relation\s)": "an ARFF file",
    r"<(?s:.{0,2000}?)(?<=<)graphml\b": "a GraphML file",
    r"<(?s:.{0,2000}?)(?<=<)gexf\b": "a GEXF file",
    r"<(?s:.{0,2000}?)(?<=<)kml\b": "a KML file",
    r"<\?xml|(?i:<!doctype|<html)": "an XML or HTML file",
    r"((Creator|Version) .*+\s++)*graph\s*\[": "a GML graph",
    r"(strict\s+)?(di)?graph(\s+[^\s{]+)?\s*\{": "a Graphviz DOT file",
    r"(NAME\b.*\s+)?(OBJSENSE\s+\w+\s+)?ROWS\s*\n\s*[NLGE]\s": "an MPS model",
    r"(?i:(min|max)(imi[sz]e|imum)?(:|\s(?s:.*?)\n\s*(subject to|such that|s\.?t\.?)\s))": (
        "an LP model"
    ),
    r"NAME *:.*\n(.*\n){0,5}TYPE *:": "a TSPLIB file",
    r"33D32945|SECTION Graph": "a SteinLib file",
}
_IN_COMMENTS = {
    r"(?m)^# *DATA TYPE: *([st]o[ci]|wmd)\b": "a PrefLib ranking or matching",
    r"(?im)^\*vertices\s+\d": "a Pajek network",
}
# Formats that are only numbers, by their suffix.
_NUMBERS = {
    **dict.fromkeys([".soc", ".soi", ".toc", ".toi", ".wmd"], "a PrefLib ranking or matching"),
    **dict.fromkeys([".graph", ".metis"], "a METIS graph"),
    **dict.fromkeys([".hgr", ".hmetis"], "an hMETIS hypergraph"),
    **dict.fromkeys([".svm", ".libsvm"], "a LIBSVM file"),
}
_SAYS_TABLE = {"agent_col", "candidate_col", "amount", "service", "where", "skip", "wide", "split"}


def format_of(content: Content, options: DataOptions) -> str:
    """Return the suffix of a text file's format, or refuse one that is known and not read."""
    start = content.data[:_SAMPLE_BYTES]
    # Enough for marks in ASCII, whatever the encoding.
    text = re.sub(r"\r+\n?", "\n", start.replace(b"\0", b"").decode("latin-1"))
    text = text.lstrip("\xef\xbb\xbf\xff\xfe")
    if len(start) == _SAMPLE_BYTES:
        text = text.rpartition("\n")[0]
    comments = re.match(_COMMENTS, text)
    body = text[comments.end() if comments else 0 :]
    for mark, suffix in _READ.items():
        if re.match(mark, body):
            return suffix
    head = text[: len(text) - len(body)]
    names = [name for mark, name in _REFUSED.items() if re.match(mark, body[:4096] + "\n")]
    if names := names + [name for mark, name in _IN_COMMENTS.items() if re.search(mark, head)]:
        raise _refusal(content, names[0])
    if options.format is None and not _SAYS_TABLE & options.given().keys():
        if content.suffix in _NUMBERS and body[:1].isdecimal():
            raise _refusal(content, _NUMBERS[content.suffix])
        is_header = re.search(r"(?i)\bcandidate\b", head)  # such as "# agent candidate"
        if content.suffix not in READERS and not is_header:
            _refuse_lists(content, body)
    return content.suffix


def _refusal(content: Content, name: str) -> InputError:
    return InputError(f"{content.name} looks like {name}, which fairpick cannot read. {_CONVERT}")


def _refuse_lists(content: Content, body: str) -> None:
    """Refuse lines of whole numbers that differ in length, or that all rise as the items of sets do."""
    mark = "," if "," in body else None
    lines = [line for line in body.split("\n") if line.strip()]
    if not re.fullmatch(r"[-\d\s,]+", body) or len(lines) < 2:
        return
    if len({line.count("\t") for line in lines}) == 1 and re.search(r"\t(\t|\n|$)", body):
        return  # a table with blank cells
    cells = [[cell.strip() for cell in line.split(mark)] for line in lines]
    if not all(re.fullmatch(r"-?\d{1,18}", cell) for row in cells for cell in row):
        return
    rows = [list(map(int, row)) for row in cells]
    if len(set(map(len, rows))) == 1 and not (
        len(rows[0]) > 2
        and all(row == sorted(set(row)) for row in rows)
        and max(map(max, rows)) <= 4 * len(rows) * len(rows[0])  # unlike times or prices
    ):
        return
    if _is_set_cover([number for row in rows for number in row]):
        raise _refusal(content, "an OR-Library set cover file")
    lines_in_all = content.data.strip().count(b"\n") + 1
    if _begins_with_counts(rows, {len(rows), lines_in_all, body.strip().count("\n") + 1}) or any(
        len(set(row)) < len(row) for row in rows
    ):
        raise _refusal(
            content, "counts and then lists, as in an OR-Library, Steiner triple or METIS file"
        )
    split = " --split ','" if mark else ""
    raise InputError(
        f"{content.name} looks like a list of sets, as in FIMI's files, and not like pairs. If each "
        f"line is a candidate and lists its agents, read it with --format sets{split}. If it is a "
        "table after all, give it a header."
    )


def note_counts(first_rows: list[list[str]], table: Table) -> None:
    """Say so where the first row, which is read like the others, could be the file's sizes."""
    if all(row and all(re.fullmatch("[0-9]{1,18}", cell) for cell in row) for row in first_rows):
        rows = [list(map(int, row)) for row in first_rows]
        if len(rows) > 2 and _begins_with_counts(rows, {len(table)}):
            table.notes.append(f"{table.where(0)} is read as ids. If it holds counts, remove it.")


def _begins_with_counts(rows: list[list[int]], lengths: set[int]) -> bool:
    """Whether the first row gives two sizes, one of which is the number of the other lines."""
    sizes, code = rows[0][:2], rows[0][2:3]  # METIS says there which weights follow
    if len(sizes) < 2 or len(rows[0]) > 4 or not lengths & {size + 1 for size in sizes}:
        return False
    return set(str(code[0])) <= set("01") if code else max(map(max, rows)) <= max(sizes)


def _is_set_cover(numbers: list[int]) -> bool:
    """The numbers of rows and columns, a cost for each column, then each row's length and columns."""
    rows, at = numbers[0], 2 + numbers[1]
    while rows > 0 and 2 < at < len(numbers) and numbers[at] > 0:
        rows, at = rows - 1, at + 1 + numbers[at]
    return rows == 0 < numbers[0] and at == len(numbers)
