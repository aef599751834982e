"""MATPOWER case files: the published costs, a tiny case worked by hand, and files that are refused."""

import csv
import gzip
import math

import pytest

from sppy_isone.errors import InputError
from sppy_isone.importers.formats import read_foreign
from tests.importers.json_support import optimum
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore:load_mw is negative")

# 90 MW at bus 2. The unit at bus 1 costs 10, the one at bus 2 costs 30, and the line has no limit.
TWO_BUSES = """function mpc = two_buses
mpc.version = '2';  % it's a comment; with [brackets
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2, 1, 90, 0, 0];
%{
mpc.bus = [];
%}
mpc.gen = [
    1 0 0 0 0 1 100 1 200 0;
    2 0 0 0 0 1 100 1 ...  continued
        100 0;
];
mpc.branch = [
    1 2 0 0.1 0 0 0 0 0 0 1 -360 360;
];
mpc.gencost = [
    2 0 0 3 0 10 0;
    2 0 0 3 0 30 0;
];
"""
LINE, DEAR = "1 2 0 0.1 0 0 0 0 0 0 1 -360 360;", "2 0 0 3 0 30 0;"


def imported(folder, changes, **options):
    text = TWO_BUSES
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new) if old else text + new
    (folder / "case.m").write_text(text)
    return read_foreign(folder / "case.m", **options)


def cost_with_flow(mw):
    return 10 * mw + 30 * (90 - mw)


@pytest.mark.parametrize(
    "name", ["RTS_GMLC", "case5_", "case14_", "case73_", "case118_", "case300_", "case1354_"]
)
def test_published_costs(name):
    with shared("data/systems/reference.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if row["file"].endswith(".m") and name in row["file"])
    case = read_foreign(shared(f"data/systems/{row['file']}")).case
    assert optimum(case) == pytest.approx(float(row["best_cost"]), rel=float(row["tolerance"]))


@pytest.mark.parametrize(
    ("changes", "usd"),
    [
        ({}, 900),
        ({LINE: "1 2 0 0.1 0 40 0 0 0 0 1 0 0;"}, cost_with_flow(40)),
        ({LINE: "1 2 0 0.1 0 0 0 0 0 0 0 0 0;"}, cost_with_flow(0)),
        ({LINE: "1 2 0 0.1 0 0 0 0 2 1 1 -30 5;"}, cost_with_flow(100 / 0.2 * math.radians(5 - 1))),
        ({"90, 0, 0]": "90, 0, 7]"}, 970),
        ({"1 3 0 0 0": "1 4 55 0 0"}, 2700),
        ({"100 1 200": "100 0 200"}, 2700),
        ({"100 0;": "100 20;", DEAR: "2 99 0 3 0 30 5;"}, cost_with_flow(70) + 5),
        ({"100 0;": "100 20;", DEAR: "1 0 0 2 40 1000 50 1200;"}, 700 + 600),
        ({"100 0;": "0 -50;"}, 1400 - 1500),
        ({"100 0;": "0 -50;", DEAR: "1 0 0 3 -50 -700 -20 -600 0 0;"}, 1100 - 600),
        ({"100 0;": "0 -50;", DEAR: "2 0 0 3 0.5 30 0;"}, 1100 - 400),
        ({LINE: "", "": "mpc.dcline = [1 2 1 0 0 0 0 1 1 0 50 0 0 0 0 2 0.1];"}, 500 + 30 * (90 - 43)),
        ({LINE: "", "": "mpc.dcline = [2 1 1 0 0 0 0 1 1 -50 -20 0 0 0 0 2 0.2];"}, 500 + 30 * (90 - 60)),
        ({LINE: "", "": "mpc.dcline = [1 2 1 0 0 0 0 1 1 -Inf Inf 0 0 0 0 0 0];"}, 900),
        ({"1 200 0": "1 Inf 0", "3 0 10 0": "3 0.1 0 0"}, 0.1 * 90**2),
        ({LINE: "1 2 0 0.1 0 0 0 0 0 0 1 -1 1;", "'2'": "'1'"}, 900),
        ({LINE: "1 2 0 0.1 0 0 0 0 0 0 1 -1 1;", "mpc.version = '2';": ""}, 900),
        ({"": "define_constants;\nold.bus = [1 3 0 0 0];\ngen = [];\nA = [1 0];"}, 900),
    ],
)
def test_costs_worked_by_hand(changes, usd, tmp_path):
    assert optimum(imported(tmp_path, changes).case) == pytest.approx(usd, rel=1e-4)


def test_chords_suit_a_unit_that_is_far_larger_than_the_load(tmp_path):
    changes = {"1 200 0": "1 2000 0", "3 0 10 0": "3 0.1 0 0"}
    assert optimum(imported(tmp_path, changes).case) == pytest.approx(0.1 * 90**2, rel=3e-4)


def test_content_tells_the_format(tmp_path):
    (tmp_path / "grid.gz").write_bytes(gzip.compress(TWO_BUSES.encode()))
    assert read_foreign(tmp_path / "grid.gz").format == "MATPOWER"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"": "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;"},
            r"MATLAB statements, which are never run \('line 20'\)",
        ),
        ({"": "mpc.A = [1 0];"}, "own constraints"),
        ({DEAR: "2 0 0 4 1 0 30 0;"}, r"above the quadratic \('G2'\)"),
        ({DEAR: "2 0 0 3 -1 30 0;"}, "negative quadratic"),
        ({DEAR: "1 0 0 3 0 0 50 2000 100 3000;"}, "convex envelope"),
        ({"2, 1, 90": "2, 3, 90"}, "several reference buses"),
    ],
)
def test_what_cannot_be_carried_is_named(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, changes)
    assert "Left out" in imported(tmp_path, changes, drop_unsupported=True).case.description


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({f"{DEAR}\n];\n": "2 0"}, r"line 16: mpc.gencost has no closing \]; the file may be cut short"),
        ({"mpc.gencost": "mpc.other"}, "no mpc.gencost"),
        ({DEAR: ""}, "1 rows for 2 generators"),
        ({"1 2 0 0.1": "1 7 0 0.1"}, "line 14: mpc.branch row 1: there is no bus 7"),
        ({"1 2 0 0.1": "1 2 0 0"}, "the reactance is 0"),
        ({"1 2 0 0.1": "1 2 0 1/9"}, "column 4 is '1/9'"),
        ({"100 0;": "100;"}, "mpc.gen row 2: it has 9 columns, but row 1 has 10"),
        ({"100 0;": "100 101;"}, r"Pmin \(101\) is above Pmax"),
        ({DEAR: "2 0 0 1e9 0 30 0;"}, "it has 7 columns, but needs"),
        ({"1 3 0 0 0;": "1 3 0 0 0;" * 20_001}, "over the limit of 20,000"),
    ],
)
def test_a_broken_file_gets_one_message(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, changes)


def test_a_file_cut_anywhere_is_refused(tmp_path):
    for length in range(0, TWO_BUSES.rindex("]"), 3):
        (tmp_path / "cut.m").write_text(TWO_BUSES[:length])
        with pytest.raises(InputError):
            read_foreign(tmp_path / "cut.m")
