"""Made-up cases that once gave a wrong answer, misled or were refused, and more of the same kinds."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from sppy_isone import InputError, InputWarning, Line, Settings, compare_plans, read_case
from sppy_isone.casefiles.folder import checked_case
from tests.support import tiny_case, unit

pytestmark = pytest.mark.filterwarnings("error::sppy_isone.InputWarning")
METHODS = pytest.mark.parametrize("method", ["lshaped", "ef", "ph"])


def cost(case, method="lshaped"):
    summary = compare_plans(case, reserves_mw=[], settings=Settings(method=method, gap=0)).summary
    assert summary["status"] == "converged"
    return round(summary["objective"], 2)


@pytest.fixture
def copy(tmp_path):
    """A reported case, with some text in its files replaced."""

    def edited(name, *edits):
        folder = shutil.copytree(Path(__file__).parent / name, tmp_path / name, dirs_exist_ok=True)
        for file, old, new in edits:
            text = (folder / file).read_text()
            assert old in text
            (folder / file).write_text(text.replace(old, new))
        return folder

    return edited


@METHODS
def test_a_binding_angle_bound_is_named_with_its_remedy(copy, method):
    with pytest.warns(InputWarning, match="angle bound .* zone 'H'.* format = 2 and angle_bounds = false"):
        assert round(cost(copy("angle-cap"), method)) == 45_168
    assert (
        cost(copy("angle-cap", ("case.toml", "format = 1", "format = 2\nangle_bounds = false")), method)
        == 24_000
    )


def test_format_1_does_not_lift_the_angle_bound_and_says_so(copy):
    with pytest.warns(InputWarning, match="angle_bounds is ignored, because it needs format = 2"):
        assert read_case(
            copy("angle-cap", ("case.toml", "format = 1", "format = 1\nangle_bounds = false"))
        ).angle_bounds


def test_an_angle_bound_that_keeps_a_unit_off_is_named(copy):
    """The cheap unit's minimum is more than the bound lets through, so no angle is at its bound."""
    folder = copy(
        "angle-cap",
        (
            "generators.csv",
            "cheap,A,gas,0,800,1,1,800,800,800,800,0,0,1,0,0,20,0,5,0,1",
            "cheap,A,gas,600,800,1,1,800,800,800,800,0,0,1,0,0,20,0,-5,0,0",
        ),
    )
    with pytest.warns(InputWarning, match="angle bound .* angle_bounds = false"):
        assert cost(folder) == 108_000


@METHODS
@pytest.mark.parametrize("reactance", ["1e-10", "1e-15", "-1e-10"])
def test_a_bus_tie(copy, method, reactance):
    assert cost(copy("tiny-reactance", ("lines.csv", "1e-10", reactance)), method) == 14_395


def test_parallel_bus_ties_share_their_flow_by_reactance():
    ties = [Line("one", "A", "B", 1e-11, 30), Line("two", "A", "B", 3e-11, 500)]
    case = tiny_case(
        [unit("cheap"), unit("dear", "B", a_usd_per_mwh=50)], [[0], [100]], zones="AB", lines=ties
    )
    assert cost(case) == 40 * 20 + 60 * 50


def test_a_line_rated_0_is_named_with_its_remedies(copy):
    with pytest.warns(InputWarning, match="line 'L1' has limit_mw 0.* unlimited, write inf.* in_service"):
        assert cost(copy("zero-line-limit")) == 18_000
    for word in ("inf", "", "Unlimited", "1e30"):
        assert cost(copy("zero-line-limit", ("lines.csv", "0.05,0\n", f"0.05,{word}\n"))) == 4000
    out_of_service = [
        ("lines.csv", "limit_mw", "limit_mw,in_service"),
        ("lines.csv", "0.05,0\n", "0.05,0,0\n"),
    ]
    assert cost(copy("zero-line-limit", ("case.toml", "format = 1", "format = 2"), *out_of_service)) == 4000


@METHODS
@pytest.mark.parametrize("cells", [",,,,,", ",inf,INF,Infinity,+inf,"])
def test_ramps_with_no_limit(copy, method, cells):
    assert cost(copy("no-ramp-limit", ("generators.csv", ",,,,,", cells)), method) == 2000


@METHODS
def test_a_series_capacitor(copy, method):
    assert cost(copy("negative-reactance"), method) == 12_666.67


def test_a_straight_cost_line_rounded_to_cents(copy):
    with pytest.warns(InputWarning, match="'nuke', a point that only rounding puts above"):
        assert cost(copy("rounded-cost-line")) == 6092.25


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        (((0, 0), (50, 1000), (150, 4000)), ((20, 400), (50, 1000), (100, 2500))),
        (((0, 0), (20, 900), (100, 2500)), ((20, 900), (100, 2500))),
        (((20, 0), (20, 900), (100, 2500), (100, 0)), ((20, 900), (100, 2500))),
        (((20, 900), (20, 900), (100, 2500)), ((20, 900), (100, 2500))),
        (((20.01, 400.2), (99.99, 1999.8)), ((20, 400), (100, 2000))),
        (((20, 400), (47, 934), (73, 1467), (100, 2000)), ((20, 400), (47, 934), (100, 2000))),
    ],
    ids=["past both limits", "from the origin", "steps at its edges", "repeated", "rounded ends", "whole MW"],
)
def test_a_published_curve_is_read_as_meant(points, expected):
    with pytest.warns(InputWarning, match="in the cost points of unit 'G'"):
        case = checked_case(tiny_case([unit(p_min_mw=20, cost_points=points)], [50]))
    assert list(case.generators[0].cost_points) == [pytest.approx(point) for point in expected]


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (((20, 400), (60, 1300), (100, 2000)), "not convex"),
        (((20, 400), (90, 1800)), "run from 20 to 90 MW, but p_max_mw is 100"),
        (((20, 400), (60, 1000), (60, 1100), (100, 2000)), "mw 60 is repeated"),
    ],
)
def test_a_contradictory_curve_is_refused(points, cause):
    with pytest.raises(InputError, match=cause):
        checked_case(tiny_case([unit(p_min_mw=20, cost_points=points)], [50]))


def test_a_cost_curve_may_dip_below_zero():
    assert cost(tiny_case([unit(cost_points=((0, 0), (40, -200), (100, 1000)))], [40, 70])) == -200 + 400


@pytest.mark.parametrize("name", ["maintenance.csv", "Outages.xlsx", "stores.csv"])
def test_a_table_that_is_not_read_gets_a_note(copy, name):
    folder = copy("no-ramp-limit")
    (folder / name).write_text("name,hour\ng,1\n")
    (folder / "README.txt").write_text("About this case")
    with pytest.warns(InputWarning, match=f"{name} .*ignored"):
        read_case(folder)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"ramp_up_mw": 0}, "never raise its output.*leave the cell empty"),
        ({"a_usd_per_mwh": 2000}, "load is shed before"),
    ],
)
def test_other_limits_that_may_not_be_meant_get_a_note(changes, note):
    with pytest.warns(InputWarning, match=note):
        checked_case(tiny_case([replace(unit(ramp_down_mw=math.inf), **changes)], [50]))
