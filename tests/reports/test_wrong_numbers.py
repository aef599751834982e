"""Made-up cases and creators for which a command once reported a wrong number."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sppy_isone import (
    InputError,
    InputWarning,
    Plant,
    ReserveProduct,
    Settings,
    compare_plans,
    read_case,
    run_study,
    simulate,
    write_case,
)
from sppy_isone.cli.main import main
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.merit_order import capacity_cuts
from sppy_isone.report.market.figures import market_figures
from sppy_isone.report.run.headline import cautions, headline
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.lshaped.search import open_pool
from tests.backtest.systems import EXACT, backtest, history_case
from tests.commitment.plugged import CASE, creator
from tests.release.program import plain_case, pool_case
from tests.support import shared, tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
HELD_RESERVE = Path(__file__).parent / "held-reserve"


def test_real_time_spends_the_spinning_reserve_before_it_sheds_load():
    for real_time in ("day", "hourly"):
        days = simulate(HELD_RESERVE, truth="hot", policy="deterministic", real_time=real_time).days
        assert days[["total_usd", "shed_mwh"]].values.tolist() == [[3802, 0]]
    study = run_study(HELD_RESERVE, reserves_mw=[0], gap=0)
    assert study.costs.query("truth == 'hot'").total_usd.tolist() == [3802, 3802]
    assert study.information[["stochastic_usd", "evpi_usd", "evpi_low_usd"]].values.tolist() == [
        pytest.approx([2902, 0, 0], abs=1e-6)
    ]


@pytest.mark.parametrize(
    "reserve",
    [{"spinning_reserve_mw": (20,)}, {"reserve_products": (ReserveProduct(name="R", requirement_mw=20),)}],
)
def test_run_headlines_the_saving_that_real_time_would_see(reserve):
    spare = unit("spare", a_usd_per_mwh=50, no_load_usd_per_h=500, initial_h=-5)
    case = tiny_case([unit(no_load_usd_per_h=1), spare], [50], [95], **reserve)
    summary = compare_plans(case, reserves_mw=[0], settings=Settings(method="lshaped", gap=0)).summary
    (other,), shortfall_usd = summary["deterministic"], 0.5 * 15 * 500 * ("reserve_products" in reserve)
    assert (summary["objective"], other["expected_cost"]) == pytest.approx((1951, 8801))
    assert (summary["real_time_cost"], other["real_time_cost"]) == pytest.approx((1951, 1451 + shortfall_usd))
    assert headline(summary).startswith("In real time")
    assert f"{abs(other['real_time_saving_percent']):.2f}%" in headline(summary)
    assert "load was shed to hold the case's reserve" in cautions(summary)[0]


def test_run_says_nothing_of_real_time_where_no_load_is_shed_for_reserve():
    case = tiny_case([unit()], [50], [60], spinning_reserve_mw=(20,))
    assert (
        "real_time_cost"
        not in compare_plans(case, reserves_mw=[0], settings=Settings(method="lshaped")).summary
    )


def study(case, path, out, *options):
    arguments = [
        "study",
        "--case",
        case,
        "--creator",
        path,
        "--reserves",
        0,
        "--days",
        1,
        "--out",
        out,
        *options,
    ]
    assert main(list(map(str, arguments))) == 0
    return json.loads((out / "summary.json").read_text())["information"][0]


STRANDED = """
if {test}:
    zone = next(unit.zone for unit in keywords["case"].generators if unit.name == "G4")
    for hour in m.hours:
        balance = m.power_balance[zone, hour]
        balance.set_value(balance.body - m.output_mw["G4", hour] == balance.upper)
"""


@pytest.mark.parametrize(
    "test", ['keywords["case"].scenarios[int(name[4:])].name == "s2"', 'name == "scen1"']
)
def test_a_study_gives_a_creator_each_scenario_under_its_own_name_and_number(tmp_path, test):
    path = creator(tmp_path, "stranded", STRANDED.format(test=test))
    values = study(shared("cases/small1"), path, tmp_path / "out", "--gap", 0)
    assert values["evpi_usd"] == pytest.approx(14_068, abs=1)


def test_out_of_sample_each_scenario_keeps_one_number_too(tmp_path):
    log = tmp_path / "seen"
    change = f'print(name, keywords["case"].scenarios[int(name[4:])].name, file=open({str(log)!r}, "a"))'
    write_case(plain_case(), tmp_path / "case")
    write_case(pool_case(), tmp_path / "pool")
    options = "--pool", tmp_path / "pool", "--gap-batches", 2, "--gap", 0.05
    study(tmp_path / "case", creator(tmp_path, "logging", change), tmp_path / "out", *options)
    names = [*plain_case().names("scenarios"), *pool_case().names("scenarios")]
    expected = {"scen0 expected", *(f"scen{number} {name}" for number, name in enumerate(names))}
    assert set(log.read_text().splitlines()) == expected


def test_a_creator_can_tell_where_each_day_of_a_backtests_horizon_ends(tmp_path):
    change = """
assert (keywords["case"].hours, keywords["case"].hours_per_day) == (6, 4)
assert {day: list(m.hours_of_day[day]) for day in m.days} == {1: [1, 2, 3, 4], 2: [5, 6]}
m.c = pyo.Constraint(m.days, rule=lambda m, d: sum(m.output_mw["Base", t] for t in m.hours_of_day[d]) <= 350)
"""
    settings = replace(EXACT, creator=creator(tmp_path, "daily", change))
    fuels = backtest(days=1, settings=settings).generation
    assert fuels.query("fuel == 'coal'").real_time_mwh.tolist() == pytest.approx([350] * 3)


def test_a_creators_variable_by_day_is_open_until_that_day_ends_and_is_paid_for_by_it(tmp_path):
    change = """
m.burnt = pyo.Var(m.days, bounds=(0, 1e4))
m.c = pyo.Constraint(
    m.days, rule=lambda m, d: sum(m.output_mw["Base", t] for t in m.hours_of_day[d]) == m.burnt[d]
)
m.total_usd.expr += 0.001 * sum(m.burnt.values())
"""
    options = {
        "case": history_case(stores=()),
        "days": 1,
        "policies": ["deterministic"],
        "real_time": "hourly",
    }
    plain = backtest(**options)
    counted = backtest(**options, settings=replace(EXACT, creator=creator(tmp_path, "counting", change)))
    burnt_usd = 0.001 * plain.generation.query("fuel == 'coal'").real_time_mwh.sum()
    assert counted.days.total_usd[0] == pytest.approx(plain.days.total_usd[0] + burnt_usd, abs=0.01)


CONTRACT = """
m.signed = pyo.Var(domain=pyo.Binary)
m.called_mw = pyo.Var(m.zones, m.hours, bounds=(0, None))
m.most = pyo.Constraint(m.hours, rule=lambda m, t: sum(m.called_mw[z, t] for z in m.zones) <= 2000 * m.signed)
for key, balance in m.power_balance.items():
    balance.set_value(balance.body + m.called_mw[key] == balance.upper)
m.total_usd.expr += 60000 * m.signed
m._mpisppy_node_list[0].nonant_vardata_list.append(m.signed)
"""


@pytest.mark.parametrize("method", ["lshaped", "ph"])
def test_a_first_stage_binary_that_the_relaxation_leaves_fractional(tmp_path, method):
    settings = Settings(method=method, gap=1e-6, creator=creator(tmp_path, "contract", CONTRACT))
    solution = commit_stochastic(read_case(shared("cases/small1")).day(1), settings)
    assert solution.objective == pytest.approx(81_942.51, abs=0.1)


RESTATED = {
    "swapped": "for row in m.power_balance.values(): row.set_value(-row.body == 0)",
    "doubled": "for row in m.power_balance.values(): row.set_value(2 * row.body == 0)",
    "backward": """
bodies = [row.body for row in m.power_balance.values()][::-1]
m.del_component("power_balance")
m.power_balance = pyo.Constraint(range(3), rule=lambda m, i: -bodies[i] == 0)
""",
    "slackless": """
for key, row in m.power_balance.items():
    row.set_value(m.shed_mw[key] - m.surplus_mw[key] - row.body == 0)
""",
}


@pytest.mark.parametrize("name", RESTATED)
def test_prices_keep_their_sign_and_size_however_the_balance_is_stated(tmp_path, name):
    def prices(**own):
        return compare_plans(CASE, reserves_mw=[], settings=Settings(method="lshaped", gap=0, **own)).prices

    restated = prices(creator=creator(tmp_path, name, RESTATED[name]))
    assert restated.usd_per_mwh.tolist() == pytest.approx(prices().usd_per_mwh.tolist())
    assert restated.usd_per_mwh.max() == pytest.approx(45)


def test_a_reserve_row_gives_capacity_cuts_either_way_round(tmp_path):
    case = tiny_case([unit(name, ramp_up_mw=40, no_load_usd_per_h=9) for name in "ab"], [40, 70, 90])

    def cuts(**own):
        settings = Settings(method="lshaped", **own)
        pool, _ = open_pool(DayMatrices(case, settings, 30.0), Ranks())
        return capacity_cuts(pool.problem.compiled(), pool, np.ones(pool.problem.compiled().first_stage))

    swapped = cuts(
        creator=creator(tmp_path, "reserve", "for row in m.reserve.values(): row.set_value(-row.body <= 0)")
    )
    assert len(swapped) == len(cuts()) > 0
    assert swapped.lower == pytest.approx(cuts().lower)


def with_hooks(tmp_path, rho):
    path = Path(creator(tmp_path, f"hooks{abs(rho)}", "pass"))
    hooks = f"""
from scenario_creators.scuc import kw_creator
def _rho_setter(model): return [(id(model.on["gas", 2]), {rho})]
def scenario_denouement(rank, name, model): pass
"""
    path.write_text(path.read_text() + hooks)
    return str(path)


def test_hedging_takes_a_creators_rho(tmp_path):
    settings = Settings(creator=with_hooks(tmp_path, 77))
    assert np.flatnonzero(DayMatrices(CASE, settings).rho() == 77).tolist() == [4]
    settings = Settings(creator=with_hooks(tmp_path, -1))
    with pytest.raises(InputError, match="rho above 0"):
        DayMatrices(CASE, settings).rho()


@pytest.mark.parametrize(
    ("method", "unused"), [("ph", "scenario_denouement"), ("lshaped", "_rho_setter, scenario_denouement")]
)
def test_a_creators_functions_that_are_not_called_are_named(tmp_path, method, unused):
    with pytest.warns(InputWarning, match=f"defines {unused}, which"):
        compare_plans(CASE, reserves_mw=[], settings=Settings(method=method, creator=with_hooks(tmp_path, 5)))


def test_simulate_counts_curtailed_plants_and_does_not_call_load_net_load(tmp_path, capsys):
    wind = {("plants", "Wind", "p_max_mw"): np.array([80.0, 20.0])}
    case = tiny_case([unit()], [50, 50], plants=(Plant(name="Wind", zone="A", p_max_mw=100),), hourly=wind)
    write_case(case, tmp_path / "case")
    assert main(f"simulate --case {tmp_path}/case --truth s1 --no-figures --out {tmp_path}/out".split()) == 0
    header, row = (
        line for line in capsys.readouterr().out.splitlines() if "Gap" in line or "converged" in line
    )
    assert "Curtailed MWh" in header and row.split()[5] == "30.0"
    labels = [
        text.get_text()
        for text in market_figures(simulate(case, truth="s1")._days)["dispatch"].legends[0].texts
    ]
    assert "load" in labels and not any("net" in label for label in labels)
