"""A log in many files, on one machine."""

import gzip

import polars as pl
import pytest

import fairpick
from fairpick import InputError
from tests.logs import IDS, log_of, save_in_parts

PAIRS = log_of(0)[0]


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("pattern", ["", "part.*", "../**/*.{}"])
def test_the_files_are_one_table_in_natural_order(suffix, pattern, tmp_path):
    folder = save_in_parts(PAIRS, tmp_path / "log", suffix)
    whole, parts = (
        fairpick.read(source, **IDS, amount="stars")
        for source in (PAIRS, folder / pattern.format(suffix))
    )
    assert parts.digest == whole.digest


def test_files_may_differ_in_form_and_a_fault_names_its_own(write, tmp_path):
    write("agent,candidate,amount\n7,x,1\n", "a.csv")
    write(gzip.compress(b"Amount;Candidate;AGENT\r\n2;y;7\r\n"), "b.csv.gz")
    assert fairpick.read(tmp_path).to_matrix().toarray().tolist() == [[1, 2]]
    write("agent,candidate,amount\n8,x,1\n9,x,n/a\n", "c.csv")
    with pytest.raises(InputError, match=r'c\.csv, row 3, column "amount": expected a number'):
        fairpick.read(tmp_path)


def test_an_id_is_the_same_as_a_number_and_as_text(tmp_path):
    for at, agent in enumerate([7, 7.0, "7"]):
        pl.DataFrame({"agent": [agent], "candidate": [at]}).write_parquet(
            tmp_path / f"{at}.parquet"
        )
    assert fairpick.read(tmp_path).agents == ("7",)


def test_what_is_ambiguous_or_would_be_lost_is_refused(cli, tmp_path):
    folder = save_in_parts(
        PAIRS.rename({"user": "agent", "ad": "candidate"}), tmp_path / "log", "csv"
    )
    assert "is an input" in cli("solve", "log", "-k", 1, "-o", "log/part.5.csv").err
    assert "put the pattern in quotes" in cli("solve", *folder.glob("*.csv"), "-k", 1).err
    PAIRS.write_parquet(folder / "more.parquet")
    assert "both Parquet and CSV" in cli("solve", "log", "-k", 1).err
    (tmp_path / "empty").mkdir()
    assert "no Parquet or CSV file" in cli("solve", "empty", "-k", 1).err


def test_the_checksum_ignores_order_and_nothing_else():
    options = IDS | {"amount": "stars", "value": "harm", "group": "kind", "tolerance": "limit"}
    first = pl.int_range(pl.len()) == 0

    def checksum(frame):
        return fairpick.read(frame, **options).checksum

    changes = [
        pl.when(first).then(pl.col("stars") + 1).otherwise("stars").alias("stars"),
        pl.when(first).then(pl.col("harm") + 0.01).otherwise("harm").alias("harm"),
        pl.col("user").replace("u1", "v1"),
        pl.col("ad").replace({"a0": "a3", "a3": "a0"}),
        pl.col("kind").replace("cars", "vans"),
        pl.col("limit").replace(4, 5),
    ]
    assert checksum(PAIRS.reverse()) == checksum(PAIRS)
    assert len({checksum(PAIRS), *(checksum(PAIRS.with_columns(each)) for each in changes)}) == 7
