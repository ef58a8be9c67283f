"""Tables of pairs, as people save them, and expressions over their columns."""

import codecs

import polars as pl
import pytest

import fairpick
from fairpick import InputError
from fairpick._input.tables import ids
from tests.bank import pairs_of

CLEAN = "agent,candidate,amount\n007,Zoë,1.5\nNA,Zoë,2\nNA,1e3,0.25\nnull,x y,1200\n"
PAIRS = {("007", "Zoë"): 1.5, ("NA", "Zoë"): 2, ("NA", "1e3"): 0.25, ("null", "x y"): 1200}
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    "clean": CLEAN,
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16-unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no-last-line-end": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("x y", '"x y"').replace(",", "   "),
    "sep-line": "sep=;\n" + SEMICOLONS,
    "decimal-commas": SEMICOLONS.replace(".", ",").replace("1200", "1.200"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "titles": "Burdens, by site\n\nMade in May,,\n" + CLEAN,
    "empty-rows": CLEAN.replace("2\n", "2\n\n,,\n") + "\n\n",
    "index-column": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "header-case": CLEAN.replace("agent,candidate,amount", " Agent ,CANDIDATE,Amount "),
    "padded": CLEAN.replace(",", " , "),
    "quoted": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "padded-quotes": CLEAN.replace(",Zoë,", ', "Zoë" ,'),
    "trailing-delimiters": CLEAN.replace("\n", ",\n").replace("amount,", "amount"),
    "joined-files": CLEAN.replace("null", "agent,candidate,amount\nnull"),
}


@pytest.fixture(params=["small", "large"], autouse=True)
def either_numbering(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(ids, "_LONG", 0)


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(way, write):
    assert pairs_of(fairpick.read(write(SAVED[way], "my [1] file.csv"))) == PAIRS


def test_quotes_inside_cells_stay_text(write):
    path = write('agent,candidate\na,5" nail\nb,"two\nlines"\nc,7" nail\nd,"say ""no"""\n')
    assert fairpick.read(path).candidates == ('5" nail', "two\nlines", '7" nail', 'say "no"')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        ("agent,candidate\n", "no rows"),
        (b"PK\x03\x04....", "cannot be unpacked"),
        ("who,what\na,b\n", 'add: agent_col="who", candidate_col="what"'),
        ("agent,candidate,Agent\na,b,c\n".replace("agent", "AGENT"), "2 columns that could be"),
        ("agent,candidate,amount,amount\na,b,1,2\n", "2 columns that could be"),
        ("agent,candidate\na,b\n\n,c\n", 'row 4, column "agent": the id is blank'),
        ("agent,candidate\na,b\nc\n", 'row 3, column "candidate": the id is blank'),
        ("agent,candidate\na,b\nc,d,e\nf,g\n", "row 3: there are 3 cells"),
        ('agent,candidate\na,b\nc,"d\ne,f\n', "row 3: the row cannot be split"),
        (
            "Title\n\nagent,candidate,amount\na,b,1\nc,d,n/a\n",
            'row 5, column "amount": expected a number, got "n/a"',
        ),
        ("agent,candidate,amount\na,b,-2\n", 'row 2, column "amount": the amount -2 is negative'),
        ("agent,candidate,amount\na,b,1\na,c,inf\n", "row 3, .* not a finite number"),
        ("agent,candidate,amount\na,b,NaN\n", 'row 2, column "amount".* needs a number'),
        ("agent,candidate,amount\na,b,1\na,c,\n", 'row 3, column "amount": .* needs a number'),
        ('agent,candidate,amount\na,b,"1,234"\n', '"1,234" could be 1234 or 1.234'),
        ("agent;candidate;amount\na;b;1.234\n", '"1.234" could be 1234 or 1.234'),
        ("agent;candidate;amount\na;b;1.5\na;c;2,5\n", "row 3, .* another decimal mark"),
        ("agent,candidate,amount\na,b,1\nc,d,1\na,b,2\n", "row 4, .* row 2, .* `repeats`"),
    ],
)
def test_a_faulty_file_gets_a_message_that_says_where(text, message, write):
    with pytest.raises(InputError, match=message) as caught:
        fairpick.read(write(text))
    assert "pairs.csv" in str(caught.value)


@pytest.mark.parametrize(("mark", "amount"), [(".", 1234), (",", 1.234)])
def test_the_decimal_mark_can_be_named(mark, amount, write):
    path = write("agent;candidate;amount\na;b;1,234\n")
    assert pairs_of(fairpick.read(path, decimal=mark)) == {("a", "b"): amount}


@pytest.mark.parametrize(("repeats", "amount"), [("sum", 9), ("max", 5), ("last", 3)])
def test_repeats(repeats, amount, write):
    path = write("agent,candidate,amount\na,b,1\nc,b,7\na,b,5\na,b,3\n")
    assert pairs_of(fairpick.read(path, repeats=repeats)) == {("a", "b"): amount, ("c", "b"): 7}


def test_notes_name_repeats_unused_columns_and_near_twins(write):
    instance = fairpick.read(write("agent,candidate,km\nAnn,b,1\nAnn,b,2\nann ,b,3\n"))
    assert pairs_of(instance) == {("Ann", "b"): 1, ("ann", "b"): 1}
    for words in ['"Ann", "ann" look alike', '`amount` could use "km"', "each pair counts once"]:
        assert words in " ".join(instance.notes).replace('"ann "', '"ann"')


def test_ids_that_differ_only_in_the_kind_of_space_are_named(write):
    assert "look alike" in fairpick.read(write("agent,candidate\na,x y\nb,x\u00a0y\n")).notes[0]


LOG = (
    "agent,candidate,Stars,kind,zip,the flag\na,x,1,No,007,true\nb,x,5,Yes,7,false\nb,y,2,,8,true\n"
)


@pytest.mark.parametrize(
    ("options", "amounts"),
    [
        ({"amount": "stars"}, [1, 5, 2]),
        ({"amount": "stars <= 2"}, [1, 0, 1]),
        ({"amount": "Stars / 2"}, [0.5, 2.5, 1]),
        ({"amount": "3"}, [3, 3, 3]),
        ({"amount": "zip = '007'"}, [1, 0, 0]),
        ({"amount": "zip = 7"}, [1, 1, 0]),
        ({"amount": "the flag"}, [1, 0, 1]),
        ({"amount": '"the flag" and stars > 1'}, [0, 0, 1]),
        ({"amount": "case when kind = 'No' then pow(stars, 2) else 0.5 end"}, [1, 0.5, 0.5]),
        ({"amount": "stars < avg(stars)"}, [1, 0, 1]),
        ({"where": "kind != 'No'"}, [1]),
        ({"where": "kind is not null", "amount": "kind in ('No', 'select')"}, [1, 0]),
    ],
)
def test_expressions(options, amounts, write):
    matrix = fairpick.read(write(LOG), **options).to_matrix().toarray()
    cells = [(0, 0), (1, 0), (1, 1)][: len(amounts)]
    assert [matrix[cell] for cell in cells] == amounts


@pytest.mark.parametrize(
    ("amount", "message"),
    [
        ("star", 'no column "star".* Did you mean "Stars"'),
        ("stars <=", "neither a column nor one SQL expression"),
        ("stars <= 2 junk", "neither a column nor one SQL expression"),
        ("stars as x", "neither a column nor one SQL expression"),
        ("stars) junk (1", "bracket"),
        ("zip = 9007199254740993", "too long to be exact as a number"),
        ("stars; 1", "cannot stand here"),
        ("stars -- 1", "cannot stand here"),
        ("kind = 'No", "quotes closed"),
        ("stars in (select Stars from read_csv('pairs.csv'))", "only compute on columns"),
        ("stars in (from read_csv('pairs.csv'))", "only compute on columns"),
        ("columns('.*')", "not one of the functions"),
        ("__import__('os')", "not one of the functions"),
        ("(" * 500 + "1" + ")" * 500, "too long"),
        ("upper(agent)", "neither numbers nor true and false"),
        ("agent * 2", 'row 2, column "agent": expected a number, got "a"'),
        ("kind = 'No'", 'row 4, column "kind": .* needs a number'),
        ("stars > 9", 'matches no row.* holds "1", "2", "5"'),
        ("stars - 2", r'row 2 \(column "Stars" is "1"\): the amount -1 is negative'),
        ("1 / (stars - 1)", "row 2 .* division by 0"),
    ],
)
def test_a_faulty_expression_is_refused(amount, message, write):
    with pytest.raises(InputError, match=message):
        fairpick.read(write(LOG), amount=amount)


@pytest.mark.parametrize("name", ["user", "USER", "current_date", "interval", "limit", "group"])
def test_a_column_may_have_a_name_that_sql_knows(name, write):
    path = write(f"agent,candidate,{name}\na,x,user\nb,x,other\n")
    assert fairpick.read(path, where=f"{name} = 'user'").agents == ("a",)


def test_a_filter_that_matches_nothing_lists_the_values_present(write):
    with pytest.raises(InputError, match='holds "No", "Yes"'):
        fairpick.read(write(LOG), where="kind = 'no'")


def test_a_frame_keeps_its_ids_as_objects():
    frame = pl.DataFrame({"user": [1, 1, 2], "film": [30, 10, 10], "rating": [1.0, 2.0, 5.0]})
    instance = fairpick.read(frame, agent_col="user", candidate_col="film", amount="rating <= 2")
    assert (instance.agents, instance.candidates) == ((1, 2), (30, 10))
    assert pairs_of(instance) == {(1, 30): 1, (1, 10): 1}
