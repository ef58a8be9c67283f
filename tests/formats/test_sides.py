"""Files of agents and of candidates, their columns and their filters."""

import pytest

import fairpick
from fairpick import InputError

LOG = "user,film,stars\n01,a,1\n01,b,5\n02,a,2\n02,b,4\n02,c,1\n"
USERS = "user,limit,people,town\n02,2,30,x\n03,1,5,y\n01,4,1,x\n"
FILMS = "film,title,loud,year\na,Alpha,2,1970\nb,Beta,1,1990\nc,Gamma,3,2000\nd,Delta,1,\n"


@pytest.fixture
def read(write):
    def call(users=USERS, films=FILMS, **options):
        files = {"agents": write(users, "users.csv"), "candidates": write(films, "films.csv")}
        return fairpick.read(
            write(LOG),
            **{"agent_col": "user", "candidate_col": "film", "amount": "stars <= 2"}
            | files
            | options,
        )

    return call


def cells(instance):
    return instance.to_matrix().toarray().tolist()


def test_files_give_the_order_the_members_in_no_pair_and_the_columns(read):
    instance = read(
        tolerance="limit",
        base="limit / 2",
        population="people",
        weight="loud",
        value="stars >= 4",
        group="year < 1980",
        label="title",
    )
    assert (instance.agents, instance.candidates) == (("02", "03", "01"), tuple("abcd"))
    assert cells(instance) == [[2, 0, 3, 0], [0, 0, 0, 0], [2, 0, 0, 0]]
    assert fairpick.solve(instance, 4).loads == {"02": 3, "03": 0.5, "01": 1}
    columns = instance.side_data
    assert (columns.value.tolist(), columns.population.tolist()) == ([0, 2, 0, 0], [30, 5, 1])
    assert (columns.group, columns.label[0]) == (("true", "false", "false", None), "Alpha")


def test_an_expression_on_pairs_may_use_both_files(read):
    assert cells(read(amount="loud * limit", where="town = 'x' and year < 2000")) == [
        [4, 2, 0, 0],
        [0, 0, 0, 0],
        [8, 4, 0, 0],
    ]


@pytest.mark.parametrize(
    ("options", "agents", "candidates"),
    [
        ({"only_agents": "people > 1"}, "02 03", "abcd"),
        ({"only_candidates": "year > 1980"}, "02 03 01", "bc"),
        ({"min_evidence": 2}, "02 03 01", "ab"),
        ({"min_evidence": 2, "only_agents": "people > 1"}, "02 03", "ab"),
        ({"existing": "year < 1980"}, "02 03 01", "bcd"),
        ({"agents": None, "where": "loud = 3"}, "02", "abcd"),
    ],
)
def test_filters(options, agents, candidates, read):
    instance = read(**options)
    assert (instance.agents, instance.candidates) == (tuple(agents.split()), tuple(candidates))


def test_existing_candidates_become_base_load(read):
    result = fairpick.solve(read(existing="year < 1980", weight="loud", base=1), 2)
    assert (result.selected, result.loads) == (["b", "d"], {"02": 3, "03": 1, "01": 3})


def test_an_agents_column_may_come_from_the_pairs(write):
    path = write("agent,candidate,people\na,x,5\na,y,5\nb,y,7\n")
    assert fairpick.read(path, population="people").side_data.population.tolist() == [5, 7]
    with pytest.raises(InputError, match=r"row 4, .* the same in every row of a candidate"):
        fairpick.read(path, weight="people")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"films": "film\na\n"}, 'films.csv has no row for 2 of the 3 candidates in .*: "b", "c"'),
        (
            {"films": "id,code\n1,a\n2,b\n3,c\n"},
            'The column "code" would match: add candidate_id="code"',
        ),
        ({"films": "no,code\n1,a\n2,b\n3,c\n"}, 'The column "code" would match'),
        ({"users": "user\n1\n2\n"}, "only in case or in zeros"),
        ({"films": FILMS + "a,Again,1,1\n"}, 'row 6: the id "a" is that of row 2 too'),
        ({"films": "film\n"}, "no rows"),
        ({"value": "year"}, 'films.csv, row 5, column "year": .* needs a number'),
        ({"tolerance": "limit - 2"}, "users.csv, row 3 .*: the tolerance -1 is negative"),
        ({"only_agents": "town = 'z'"}, 'matches no row .* holds "x", "y"'),
        ({"existing": "loud > 0"}, "none is left to pick"),
        ({"min_evidence": 3}, "the most is 2"),
        ({"population": "peple"}, 'Did you mean "people"'),
        ({"agents": None, "agent_id": "user"}, "`agent_id` would have no effect"),
    ],
)
def test_faults_are_named(options, message, read):
    with pytest.raises(InputError, match=message):
        read(**options)


def test_a_matrix_joins_its_files_by_position(write):
    instance = fairpick.read([[1, 2], [3, 0]], agents=write("limit\n2\n3\n"), tolerance="limit")
    assert fairpick.solve(instance, 2).loads == {0: 1.5, 1: 1}


@pytest.mark.parametrize("dropping", [{"only_agents": "agent = 'bo'"}, {"missing": "NA"}])
def test_a_candidate_keeps_its_group_when_all_its_rows_are_dropped(dropping, write):
    path = write("agent,candidate,kind,amount\nann,x,coal,NA\nbo,y,gas,1\n")
    assert fairpick.read(path, group="kind", **dropping).side_data.group == ("coal", "gas")
