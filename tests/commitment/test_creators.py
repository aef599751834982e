"""Plugged-in creators, and mpi-sppy's own driver on ours."""

import re
import shutil
from dataclasses import replace

import pytest

from scenario_creators import scuc
from sppy_isone.casefiles.folder import write_case
from sppy_isone.commitment.commit import commit_deterministic, commit_stochastic, require_usable
from sppy_isone.commitment.settings import DEFAULT_CREATOR, Settings
from sppy_isone.errors import InputError
from sppy_isone.twostage.settings import Hedging
from tests.commitment.plugged import CASE, creator
from tests.enumeration import optimum, random_case
from tests.support import ROOT, run_python

pytestmark = pytest.mark.filterwarnings("ignore:the creator departs")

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


def test_integer_recourse_is_solved_by_every_method(tmp_path):
    settings = Settings(method="ef", gap=0, creator=creator(tmp_path, "integer", INTEGER_RECOURSE))
    best = commit_stochastic(CASE, settings).objective
    for method in ("lshaped", "ph"):
        assert commit_stochastic(CASE, replace(settings, method=method)).objective == pytest.approx(best)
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


def test_every_spelling_of_the_standard_creator_is_the_standard_model(tmp_path, monkeypatch):
    source = ROOT / "scenario_creators" / "scuc.py"
    monkeypatch.chdir(ROOT)
    (tmp_path / "link.py").symlink_to(source)
    paths = ["scenario_creators/scuc.py", "./scenario_creators/scuc", "tests/../scenario_creators/scuc.py"]
    for name in (*paths, source, tmp_path / "link.py", "scenario_creators.expected"):
        assert Settings(creator=name).creator == DEFAULT_CREATOR
    monkeypatch.chdir(tmp_path)
    shutil.copy(source, "scuc.py")
    assert Settings(creator="scuc").creator == Settings(creator="scuc.py").creator == DEFAULT_CREATOR
    (tmp_path / "scuc.py").write_text(source.read_text().replace("reserve_mw)", "None)"))
    assert Settings(creator="scuc.py").creator == "scuc.py"


def test_files_of_one_name_are_different_creators(tmp_path):
    costs = []
    for folder, usd in (("first", 1000), ("second", 2000)):
        (tmp_path / folder).mkdir()
        path = creator(tmp_path / folder, "twin", f"m.total_usd.expr += {usd}")
        costs.append(commit_stochastic(CASE, Settings(method="lshaped", gap=0, creator=path)).objective)
    assert costs == pytest.approx([optimum(CASE) + 1000, optimum(CASE) + 2000])
    with pytest.raises(InputError, match="no such file"):
        require_usable(Settings(creator=str(tmp_path / "plugged_twin.py")))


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


def test_the_stock_driver_hedges_bundles(stock_driver, tmp_path):
    _, run = stock_driver
    halves = [replace(s, name=f"{s.name}{copy}", probability=0.25) for s in CASE.scenarios for copy in "ab"]
    write_case(replace(CASE, scenarios=tuple(halves)), tmp_path / "four")
    output = run(
        *("scuc", "--case", "four", "--num-scens", 4, "--scenarios-per-bundle", 2, "--max-iterations", 2),
        *("--solver-name", "appsi_highs", "--default-rho", 100, "--linearize-proximal-terms"),
    )
    bound = float(
        re.search(r"-?\d+\.\d{4}\b", output.split("Statistics at termination")[1].splitlines()[2])[0]
    )
    assert 0 < bound <= optimum(CASE) + 0.01


def test_the_stock_drivers_sampling_options_are_refused_with_the_reason():
    with pytest.raises(InputError, match=r"whole distribution.*--gap-batches"):
        scuc.kw_creator({"mmw_num_batches": 2, "mmw_batch_size": 1, "mmw_start": 3})
