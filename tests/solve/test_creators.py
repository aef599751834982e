"""Plugged-in creators, and mpi-sppy's own driver on ours."""

import re
import textwrap
from dataclasses import replace

import pytest

from sppy_isone.casefiles.folder import write_case
from sppy_isone.errors import InputError
from sppy_isone.solve.commit import commit_deterministic, commit_stochastic, require_usable
from sppy_isone.solve.settings import Hedging, Settings
from tests.enumeration import optimum, random_case
from tests.support import run_python, tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore:the creator departs")

CASE = tiny_case(
    [
        unit("coal", p_min_mw=30, ramp_up_mw=40, no_load_usd_per_h=100),
        unit(
            "gas", a_usd_per_mwh=45, no_load_usd_per_h=300, hot_start_usd=50, cold_start_usd=50, initial_h=-1
        ),
    ],
    [40, 70, 130],
    [20, 110, 60],
)
HEAD = """
import pyomo.environ as pyo
from scenario_creators import scuc

def scenario_creator(name, **keywords):
    m = scuc.scenario_creator(name, **keywords)
"""
STORAGE = """
m.release = pyo.Var(m.hours, bounds=(-25, 25))
m.stored = pyo.Constraint(expr=sum(m.release.values()) == 0)
for t in m.hours:
    m.power_balance["A", t].set_value(m.power_balance["A", t].body + m.release[t] == 0)
"""
CHANGES = {
    "storage": STORAGE,
    "fuel_price_by_scenario": "m.total_usd.expr += int(name[-1]) * 40 * sum(m.output_mw['coal', :])",
    "fuel_limit": "m.fuel = pyo.Constraint(expr=sum(m.output_mw['coal', :]) <= 80)",
    "first_stage_by_scenario": """
if name == "scen1":
    m.on["gas", 1].fix(1)
    m.total_usd.expr += 900 * m.on["gas", 3]
""",
    "output_floor": "m.floor = pyo.Constraint(expr=m.segment_mw['gas', 0, 3] >= 45)",
    "contract": """
m.contract = pyo.Var(bounds=(0, 50))
m.take = pyo.Var(m.hours, bounds=(0, 50))
m.within_contract = pyo.Constraint(m.hours, rule=lambda m, t: m.take[t] <= m.contract)
for t in m.hours:
    m.power_balance["A", t].set_value(m.power_balance["A", t].body + m.take[t] == 0)
m.total_usd.expr += 70 * m.contract
m._mpisppy_node_list[0].nonant_vardata_list.append(m.contract)
""",
}
INTEGER_RECOURSE = """
m.block = pyo.Var(m.hours, within=pyo.Binary)
for t in m.hours:
    m.power_balance["A", t].set_value(m.power_balance["A", t].body + 35 * m.block[t] == 0)
m.total_usd.expr += 900 * sum(m.block.values())
"""


def creator(folder, name, change):
    path = folder / f"plugged_{name}.py"
    path.write_text(HEAD + textwrap.indent(change, "    ") + "\n    return m\n")
    return str(path)


@pytest.mark.parametrize("name", CHANGES)
def test_every_method_solves_the_changed_model(tmp_path, name):
    settings = Settings(method="ef", gap=1e-7, creator=creator(tmp_path, name, CHANGES[name]))
    best = commit_stochastic(CASE, settings).objective
    assert best != pytest.approx(optimum(CASE))
    for method in ("lshaped", "ph"):
        solution = commit_stochastic(CASE, replace(settings, method=method))
        assert (solution.status, solution.objective) == ("converged", pytest.approx(best))
        assert max(step.bound for step in solution.progress) <= best + 1e-4
    by_form = (
        commit_deterministic(CASE, 10, replace(settings, formulation=form)) for form in ("tight", "paper")
    )
    assert next(by_form).objective == pytest.approx(next(by_form).objective)


def test_the_checker_vouches_only_for_what_it_can_check(tmp_path):
    stricter = Settings(method="lshaped", creator=creator(tmp_path, "stricter", CHANGES["fuel_limit"]))
    assert commit_stochastic(CASE, stricter).is_checked
    with pytest.warns(UserWarning, match="cannot vouch"):
        solution = commit_stochastic(CASE, replace(stricter, creator=creator(tmp_path, "looser", STORAGE)))
    assert not solution.is_checked


def test_integer_recourse_is_refused_by_the_cuts_and_solved_without_them(tmp_path):
    settings = Settings(method="ef", gap=0, creator=creator(tmp_path, "integer", INTEGER_RECOURSE))
    best = commit_stochastic(CASE, settings).objective
    for method in ("lshaped", "ph"):
        with pytest.raises(InputError, match="integer variables"):
            commit_stochastic(CASE, replace(settings, method=method))
    textbook = commit_stochastic(
        CASE, replace(settings, method="ph", max_iterations=3, hedging=Hedging(fixing=False))
    )
    assert textbook.bound - 1e-6 <= best <= textbook.objective + 1e-6
    assert commit_deterministic(CASE, 0, settings).status == "converged"


@pytest.mark.parametrize(
    ("name", "cause"), [("no_such_module", "cannot be imported"), ("math", "no function scenario_creator")]
)
def test_a_bad_creator_is_named(name, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        require_usable(Settings(creator=name))


@pytest.fixture
def stock_driver(tmp_path):
    case = random_case(3)
    write_case(case, tmp_path / "case")

    def run(module, *options, ranks=None):
        common = (
            "-m",
            "mpisppy.generic_cylinders",
            "--module-name",
            f"scenario_creators.{module}",
            "--case",
            "case",
        )
        ended = run_python(*common, *options, ranks=ranks, cwd=tmp_path)
        assert ended.returncode == 0, ended.stdout + ended.stderr
        return ended.stdout

    return case, run


def test_the_stock_driver_solves_the_extensive_form(stock_driver):
    case, run = stock_driver
    form = ("--EF", "--EF-solver-name", "appsi_highs")
    for output, expected in (
        (run("scuc", "--num-scens", len(case.scenarios), *form), optimum(case)),
        (run("expected", "--num-scens", 1, "--reserve-mw", 5, *form), optimum(case.expected(), 5)),
    ):
        assert float(re.search(r"EF objective: (\S+)", output)[1]) == pytest.approx(expected, rel=2e-4)


def test_the_stock_driver_runs_a_hub_and_spokes(stock_driver):
    case, run = stock_driver
    output = run(
        *("scuc", "--num-scens", len(case.scenarios), "--solver-name", "appsi_highs", "--max-iterations", 5),
        *("--default-rho", 100, "--linearize-proximal-terms", "--lagrangian", "--xhatshuffle"),
        ranks=3,
    )
    last_row = output.split("Statistics at termination")[1].splitlines()[2]
    bound, cost = map(float, re.findall(r"-?\d+\.\d{4}\b", last_row)[:2])
    assert bound - 0.01 <= optimum(case) <= cost + 0.01
