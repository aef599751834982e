"""A program written against the public names of release 0.1.0, with that release's answers."""

import json
import runpy
import warnings
from dataclasses import FrozenInstanceError, asdict, fields, replace
from inspect import signature

import pandas as pd
import pytest
from pytest import approx

from sppy_isone import (
    Case,
    DemandBid,
    Generator,
    Hedging,
    InfeasibleError,
    InputError,
    InputWarning,
    Line,
    PlanComparison,
    Risk,
    Scenario,
    Settings,
    Simulation,
    SolveError,
    StudyResult,
    build_cases,
    builtin_case,
    compare_plans,
    example_case,
    make_scenarios,
    market,
    read_case,
    read_data_file,
    run_study,
    simulate,
    write_case,
)
from sppy_isone.market import LearningGenCo, LearningLoadServingEntity, Outcome, RothErev
from tests.release.comparing import assert_same_data, assert_same_table
from tests.release.program import STORED, full_case, island_case, plain_case

FIELDS = {
    Generator: "name zone fuel p_min_mw p_max_mw min_up_h min_down_h ramp_up_mw ramp_down_mw startup_ramp_mw "
    "shutdown_ramp_mw hot_start_usd cold_start_usd cold_after_h shutdown_usd no_load_usd_per_h a_usd_per_mwh "
    "b_usd_per_mw2h initial_h initial_mw must_run cost_points start_costs",
    Line: "name from_zone to_zone reactance_pu limit_mw",
    DemandBid: "zone hour mw usd_per_mwh",
    Scenario: "name probability load_mw wind_mw curtailable_mw",
    Case: "name zones hours_per_day base_mva penalty_usd_per_mwh cost_segments generators lines scenarios "
    "description wind_penetration_percent stand_in hard_balance free_units_on spinning_reserve_mw "
    "demand_bids",
}
HEDGING = {"fixing": True, "spokes": False, "bundle_size": 1, "rho_rule": "fixed-cost", "rho_scale": 1.0}
HEDGING |= {"proximal": "linear"}
SETTINGS = {"method": "ph", "gap": None, "time_limit_s": None, "max_iterations": None, "solver": "highs"}
SETTINGS |= {"creator": "scenario_creators.scuc", "formulation": "tight", "threads": None, "verbose": False}
SETTINGS |= {"merit_order": True, "risk": None}
EXACT = Settings(method="lshaped", gap=0)


@pytest.mark.parametrize("kind", FIELDS, ids=lambda kind: kind.__name__)
def test_fields_keep_their_names_and_positions(kind):
    names = FIELDS[kind].split()
    assert [field.name for field in fields(kind)][: len(names)] == names
    assert list(signature(kind).parameters)[: len(names)] == names


def test_a_date_with_look_ahead_is_one_long_day_to_all_but_a_creator():
    case, date = example_case(), "2030-06-21"
    spread = make_scenarios(case, date, count=2, look_ahead_h=24)
    for horizon in (spread, case.forecast_for(date, 24), case.actuals_for(date, 24)):
        assert (horizon.hours, horizon.hours_per_day, horizon.days) == (48, 48, 1)
        assert replace(horizon, hours_per_day=24).days == 2
        assert horizon.day(1).for_creator().timeline.day_ends == (24, 48)


def test_settings_keep_their_keywords_and_defaults():
    assert Settings(**SETTINGS, hedging=Hedging(**HEDGING)) == Settings()
    assert Risk(weight=0.5) == Risk(weight=0.5, level=0.9)
    rule = RothErev(recency=0.1, experimentation=0.06, initial_propensity=None, cooling=0.1, scale_usd=None)
    assert rule == RothErev()
    with pytest.raises(FrozenInstanceError):
        Settings().gap = 0.1


def test_a_day_and_the_expected_scenario():
    day = full_case().day(2)
    assert day.scenarios[0].load_mw.tolist() == [[42, 47, 44], [75, 131, 166]]
    assert (day.demand_bids, day.spinning_reserve_mw) == ((DemandBid("N", 2, 8, 26),), (5, 5, 8))
    (mean,) = day.expected().scenarios
    assert (mean.name, mean.probability) == ("expected", 1)
    assert mean.wind_mw[0].tolist() == [73.75, 22.5, 14.5]
    assert mean.curtailable_mw[0].tolist() == [36.875, 11.25, 7.25]


def test_a_changed_case_is_written_and_read(tmp_path):
    case = plain_case()
    units = tuple(replace(unit, a_usd_per_mwh=2 * unit.a_usd_per_mwh) for unit in case.generators)
    lines = (replace(case.lines[0], limit_mw=70),)
    write_case(case=replace(case, name="dear", generators=units, lines=lines), path=str(tmp_path / "dear"))
    back = read_case(path=str(tmp_path / "dear"))
    assert (back.name, back.generators, back.lines) == ("dear", units, lines)


def test_the_built_in_case():
    case = builtin_case(penetration_percent=10)
    assert (case.name, case.stand_in, len(case.generators)) == ("builtin-wind10", True, 76)
    assert case.zones == ("ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
    assert [scenario.name for scenario in case.scenarios] == [f"s{number:02}" for number in range(1, 11)]
    assert case.scenarios[0].load_mw.shape == (8, 48)
    assert case.scenarios[0].load_mw.sum() == approx(565983.9)
    assert signature(builtin_case).parameters["penetration_percent"].default == 20


def test_compare_plans(tmp_path):
    old = STORED / "results/run"
    result = compare_plans(case=STORED / "cases/full", reserves_mw=[0, 60], settings=EXACT)
    assert isinstance(result, PlanComparison)
    table = {
        "policy": ["stochastic", "deterministic", "deterministic"],
        "objective": [9380.88125, 8422.1, 9102.6],
        "bound": [9380.88125, 8422.1, 9102.6],
        "gap": [0.0] * 3,
        "expected_cost": [9380.88125, 14608.475, 9668.63125],
        "status": ["converged"] * 3,
    }
    assert_same_data(table, result.table.to_dict("list"), "table")
    assert result.table.reserve_mw[1:].tolist() == [0, 60]
    assert result.table.saving_percent[1:].tolist() == approx([35.784664, 2.976119])
    assert result.summary["objective"] == approx(9380.88125)
    assert_same_table(old / "commitment.csv", result.commitment())
    assert_same_table(old / "deterministic/60/commitment.csv", result.commitment(reserve_mw=60))
    assert_same_table(old / "progress.csv", result.progress)
    result.save(folder=tmp_path / "out")
    with pytest.raises(InputError):
        result.save(tmp_path / "out")
    result.save(tmp_path / "out", overwrite=True)
    assert_same_table(old / "scenario_costs.csv", pd.read_csv(tmp_path / "out/scenario_costs.csv"))
    assert json.loads((tmp_path / "out/summary.json").read_text())["objective"] == approx(9380.88125)


@pytest.mark.parametrize("method", ["ph", "ef", "lshaped"])
def test_risk(method):
    settings = Settings(method=method, gap=0, risk=Risk(weight=0.5, level=0.6))
    summary = compare_plans(plain_case(), reserves_mw=[], settings=settings).summary
    assert (summary["objective"], summary["expected_cost"]) == approx((26829.340625, 25042.63125))


@pytest.mark.parametrize(("method", "formulation"), [("lshaped", "tight"), ("ef", "paper"), ("ph", "tight")])
def test_a_creator_that_uses_every_public_part(method, formulation):
    settings = Settings(
        method=method, gap=0, formulation=formulation, creator=str(STORED / "inputs/limits.py")
    )
    result = compare_plans(plain_case(), reserves_mw=[0], settings=settings)
    assert result.table.objective.tolist() == approx([30612.09375, 13541.78125])
    assert result.table.expected_cost.tolist() == approx([30612.09375, 31134.675])
    assert result.summary["checked"]


@pytest.mark.parametrize("method", ["lshaped", "ef"])
def test_a_creator_that_adds_a_first_stage_variable(method):
    settings = Settings(method=method, gap=0, creator=str(STORED / "inputs/imports.py"))
    with pytest.warns(UserWarning, match="standard model"):
        result = compare_plans(plain_case(), reserves_mw=[0], settings=settings)
    assert result.table.expected_cost.tolist() == approx([21142.4375, 30082.35])
    assert result.summary["checked"] is False


def test_the_creators_keep_mpi_sppys_conventions():
    from scenario_creators import expected, scuc

    for module in (scuc, expected):
        assert module.scenario_names_creator(2, start=1) == ["scen1", "scen2"]
        assert all(map(callable, (module.inparser_adder, module.kw_creator, module.scenario_denouement)))
        model = module.scenario_creator("scen1", plain_case().day(1), "tight", 10)
        assert model._mpisppy_probability == 0.75
        assert list(map(id, model._mpisppy_node_list[0].nonant_vardata_list)) == [
            id(model.on[unit, hour]) for unit in ("Base", "Mid", "Peak") for hour in (1, 2, 3)
        ]


def test_simulate():
    run = simulate(case=STORED / "cases/full", truth="windy", gap=0)
    assert isinstance(run, Simulation) and market.simulate is simulate and market.Simulation is Simulation
    assert run.days.total_usd.tolist() == approx([8378.55, 8345.35])
    for name in ("commitment", "dispatch", "prices", "settlement", "flows", "balance", "offers", "earnings"):
        assert_same_table(STORED / f"results/simulate/day2/{name}.csv", getattr(run, name).query("day == 2"))


def test_participants():
    case = full_case()
    traders = runpy.run_path(STORED / "inputs/traders.py")["participants"](case)
    rules = {"truth": "calm", "policy": "deterministic", "reserve_mw": 60, "real_time": "hourly", "days": 3}
    run = simulate(
        case, **rules, participants=traders, seed=3, method="ef", gap=0, time_limit_s=600, solver="highs"
    )
    assert run.days.total_usd.tolist() == approx([14906.625, 15089.25, 14985.875])
    assert run.offers.query("generator == 'Mid'").usd_per_mwh.tolist() == approx([45, 51.25, 39, 44, 39, 44])
    assert traders["Mid"].draw == approx(0.5051624821636466)
    outcome = traders["Mid"].outcomes[0]
    assert isinstance(outcome, Outcome) and outcome.net_earnings_usd == approx(1499.18)
    told = {
        **{"participant": "Mid", "kind": "genco", "day": 1},
        **{"received_usd": 7104.18, "cost_usd": 5605.0, "worth_usd": 0.0},
        **{"day_ahead_mw": [0.0, 41.75, 59.5], "real_time_mw": [0.0, 55.0, 80.0]},
        **{"day_ahead_usd_per_mwh": [20.1, 45.0, 51.25], "real_time_usd_per_mwh": [21.9, 48.0, 75.125]},
    }
    assert_same_data(told, asdict(outcome), "outcome")


def test_learners():
    rule = RothErev(recency=0.2, experimentation=0.1, initial_propensity=1.0, cooling=0.5, scale_usd=1e4)
    learners = {
        "Peak": LearningGenCo(markups=(0, 0.1, 0.3), rule=rule),
        "lse:S": LearningLoadServingEntity(markups=(0, -0.2), rule=rule),
    }
    run = simulate(full_case(), truth="calm", days=4, gap=0, seed=1, participants=learners)
    assert run.earnings.query("participant == 'Peak'").markup_percent.tolist() == approx([10, 30, 0, 0])


@pytest.mark.usefixtures("reserve_held_in_real_time")
def test_run_study():
    result = run_study(cases=[STORED / "cases/full"], reserves_mw=[0, 30, 60], gap=0)
    assert isinstance(result, StudyResult)
    for name in ("costs", "savings", "commitments", "findings", "information", "solves"):
        assert_same_table(next((STORED / "results/study").glob(f"{name}.csv*")), getattr(result, name))
    for name in ("held_out_costs", "held_out_savings", "scenarios_kept", "frontier", "optimality_gap"):
        assert getattr(result, name).empty


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
def test_build_cases_and_read_data_file(raw):
    cases = build_cases(recipe_path=raw / "recipe.toml", data=raw).cases
    assert {name: len(case.scenarios) for name, case in cases.items()} == {"wind02.5": 4, "wind02.5-all": 26}
    first = cases["wind02.5-all"].scenarios[0]
    assert (first.load_mw[:, 24].tolist(), first.wind_mw[:, 24].tolist()) == ([575, 400], [5, 7.5])
    assert (
        read_data_file(path=raw / "wind.csv").values.loc[pd.Timestamp("2021-02-02", tz="UTC"), "HIL"] == 5.5
    )


def test_errors(stored):
    island = island_case()
    assert compare_plans(island, reserves_mw=[], settings=EXACT).summary["objective"] == approx(4494)
    too_much = replace(island.scenarios[0], load_mw=3 * island.scenarios[0].load_mw)
    with pytest.raises(InfeasibleError) as caught:
        compare_plans(replace(island, scenarios=(too_much,)), reserves_mw=[], settings=EXACT)
    assert isinstance(caught.value, SolveError)
    with pytest.raises(InputError):
        Settings(method="guess")
    with open("cases/plain/case.toml", "a") as file:
        file.write("colour = 1\n")
    with warnings.catch_warnings(action="error", category=InputWarning), pytest.raises(InputWarning):
        read_case("cases/plain")
