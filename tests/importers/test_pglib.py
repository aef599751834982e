import json

import pytest

from sppy_isone.casefiles.folder import InputWarning, read_case
from sppy_isone.cli.main import main
from sppy_isone.errors import InputError
from sppy_isone.importers.formats import import_case, read_foreign
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("error::sppy_isone.notices.InputWarning")


def points(*pairs):
    return [{"mw": mw, "cost": usd} for mw, usd in pairs]


THERMAL = {
    "must_run": 0,
    "power_output_minimum": 10,
    "power_output_maximum": 50,
    "ramp_up_limit": 15,
    "ramp_down_limit": 25,
    "ramp_startup_limit": 40,
    "ramp_shutdown_limit": 30,
    "time_up_minimum": 2,
    "time_down_minimum": 3,
    "power_output_t0": 0,
    "unit_on_t0": 0,
    "time_up_t0": 0,
    "time_down_t0": 7,
    "startup": [{"lag": 3, "cost": 5}, {"lag": 6, "cost": 9}],
    "piecewise_production": points((10, 100), (30, 400), (50, 900)),
}
RENEWABLES = {
    "hydro": {"power_output_minimum": [4, 5], "power_output_maximum": [4, 5]},
    "wind": {"power_output_minimum": [0, 1], "power_output_maximum": [10, 20]},
}


@pytest.fixture
def file(tmp_path):
    def file(top=None, **changes):
        day = {"time_periods": 2, "demand": [40, 60], "reserves": [1, 2], "renewable_generators": RENEWABLES}
        day |= {"thermal_generators": {"G": THERMAL | changes}} | (top or {})
        (tmp_path / "day.json").write_text(json.dumps(day))
        return tmp_path / "day.json"

    return file


def test_a_day_becomes_one_zone_with_a_hard_balance(file):
    case = import_case(file())
    (unit,), (scenario,) = case.generators, case.scenarios
    assert (case.name, case.hours_per_day, case.hard_balance, case.spinning_reserve_mw) == (
        "day",
        2,
        True,
        (1, 2),
    )
    assert scenario.load_mw.tolist() == [[40, 60]]
    assert scenario.wind_mw.tolist() == [[14, 25]]
    assert scenario.curtailable_mw.tolist() == [[10, 19]]
    assert (unit.min_up_h, unit.min_down_h, unit.initial_h, unit.initial_mw) == (2, 3, -7, 0)
    assert (unit.startup_ramp_mw, unit.shutdown_ramp_mw) == (25, 30)
    assert unit.start_costs == ((3, 5), (6, 9))
    assert unit.cost_points == ((10, 100), (30, 400), (50, 900))


def test_a_unit_that_can_restart_before_its_cold_lag_is_named(file):
    # On in hour 1, off in hour 2, on again in hour 3: one hour off, which the library takes for nine.
    day = {"time_periods": 3, "demand": [40, 0, 40], "reserves": [0, 0, 0], "renewable_generators": {}}
    quick = {"time_up_minimum": 1, "time_down_minimum": 1}
    with pytest.warns(InputWarning, match="hot start, where pglib-uc's own model charges a cold one .'G'"):
        import_case(file(day, startup=[{"lag": 1, "cost": 5}, {"lag": 4, "cost": 9}], **quick))
    import_case(file(day, startup=[{"lag": 1, "cost": 5}, {"lag": 3, "cost": 9}], **quick))


def test_a_spare_key_is_named(file):
    with pytest.warns(InputWarning, match="passed over: keys: 'fuel'"):
        import_case(file(fuel="gas"))


def test_numbers_in_quotes_are_numbers(file):
    assert import_case(file(must_run="0", ramp_up_limit="15")).generators == import_case(file()).generators


@pytest.mark.parametrize(
    ("p_max_mw", "given", "kept"),
    [
        (10, [(10, 100)], [(10, 100)]),
        (10, [(10, 100), (10, 100)], [(10, 100)]),
        (50, [(10, 100), (30, 300.01), (50, 500)], [(10, 100), (50, 500)]),
        (50, [(10, 100), (30, 200), (30, 200), (49.999999, 500)], [(10, 100), (30, 200), (50, 500)]),
    ],
)
def test_single_repeated_and_rounded_cost_points(file, p_max_mw, given, kept):
    case = import_case(file(power_output_maximum=p_max_mw, piecewise_production=points(*given)))
    assert case.generators[0].cost_points == tuple(kept)


@pytest.mark.parametrize(
    ("changes", "field", "value", "notice"),
    [
        ({"time_down_t0": 0}, "initial_h", -0.001, "0 hours"),
        ({"unit_on_t0": 1, "time_up_t0": 4}, "initial_mw", 10, "power_output_t0 was moved"),
        ({"ramp_shutdown_limit": 45}, "shutdown_ramp_mw", 35, "reserve in the hour before a stop"),
        (
            {"piecewise_production": points((10, 100), (30, 450), (50, 500))},
            "cost_points",
            ((10, 100), (50, 500)),
            "not convex",
        ),
    ],
)
def test_a_unit_that_had_to_be_adjusted_is_named(file, changes, field, value, notice):
    with pytest.warns(InputWarning, match=f"{notice}.*'G'"):
        assert getattr(import_case(file(**changes)).generators[0], field) == value


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"top": {"demand": [1]}}, "key demand: it has 1 values for 2 hours"),
        ({"top": {"demand": [1, None]}}, "key demand, hour 2: 'None' is not a finite number"),
        ({"top": {"time_periods": 10**9}}, "key time_periods: .* from 1 to 100,000"),
        ({"top": {"thermal_generators": {"G": {}}}}, "G.power_output_minimum: it is missing"),
        ({"top": {"thermal_generators": []}}, "key thermal_generators: .* is not an object"),
        ({"ramp_up_limit": float("nan")}, "G.ramp_up_limit: 'nan' is not a finite number"),
        ({"unit_on_t0": 2}, "G.unit_on_t0: .* is not 0 or 1"),
        ({"piecewise_production": points((10, 1), (40, 2))}, "G.piecewise_production: the points must run"),
        ({"must_run": 1, "time_down_t0": 1}, "unit 'G': it must run"),
    ],
)
def test_bad_input_is_refused_by_key(file, changes, message):
    with pytest.raises(InputError, match=f"day.json.*{message}"):
        import_case(file(**changes))


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"a": ', "not valid JSON"), ("{}", "none of the formats"), ('{"a": 1, "a": 2}', "'a' appears twice")],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "day.json").write_text(text)
    with pytest.raises(InputError, match=message):
        import_case(tmp_path / "day.json")


def test_names_and_huge_limits_follow_the_rules_of_every_format(file):
    huge = THERMAL | {"power_output_maximum": 1e9, "piecewise_production": points((10, 10), (1e9, 1e9))}
    imported = read_foreign(file({"thermal_generators": {"G": THERMAL, "G ": huge}}))
    _, unit = imported.case.generators
    assert (unit.name, unit.p_max_mw, unit.cost_points) == ("G (unit)", 1e7, ((10, 10), (1e7, 1e7)))
    assert any("unlimited capacity became 10,000,000 MW" in note for note in imported.log.notes)


def test_the_command_imports_a_published_day_and_does_not_overwrite_it(tmp_path, capsys):
    source = shared("data/pglib-uc/rts_gmlc-2020-06-09.json")
    command = ["import", str(source), "--out", str(tmp_path)]
    assert (main(command), capsys.readouterr().err) == (0, "")
    case = read_case(tmp_path)
    assert (len(case.generators), case.hours, case.days) == (73, 48, 1)
    assert case.generators == read_foreign(source).case.generators
    assert main(command) == 2 and "--overwrite" in capsys.readouterr().err
