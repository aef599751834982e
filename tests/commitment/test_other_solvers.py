"""Solvers other than HiGHS. The tests of each are skipped where it is not installed."""

import math
import os
import signal
import subprocess
import threading
import time
from importlib.util import find_spec
from shutil import which

import pyomo.environ as pyo
import pytest

from sppy_isone.cli.main import main
from sppy_isone.commitment.commit import commit_stochastic, require_usable, scenario_costs
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime import child
from sppy_isone.runtime.clock import Clock, stopping_on_signals
from sppy_isone.twostage import other_solvers
from sppy_isone.twostage.other_solvers import cbc_bound, glpk_bound
from sppy_isone.twostage.settings import Hedging
from tests.commitment.plugged import CASE, creator
from tests.enumeration import optimum
from tests.faults.jobs import run_arguments, started
from tests.support import python_command, run_cli

pytestmark = pytest.mark.filterwarnings("ignore:the creator departs")

INSTALLED = {
    "scip": find_spec("pyscipopt"),
    "gurobi": find_spec("gurobipy"),
    "cplex": find_spec("cplex"),
    "xpress": find_spec("xpress"),
    "cbc": which("cbc"),
    "glpk": which("glpsol"),
}
# A market-split problem: within every size-limited licence, and beyond every solver for hours.
ENDLESS = """
import random
draw = random.Random(1)
m.pick = pyo.Var(range(60), within=pyo.Binary)
m.miss, m.split = pyo.Var(range(7), [1, -1], within=pyo.NonNegativeReals), pyo.ConstraintList()
for row in range(7):
    sizes = [draw.randrange(100) for _ in m.pick]
    picked = sum(size * pick for size, pick in zip(sizes, m.pick.values()))
    m.split.add(picked + m.miss[row, 1] - m.miss[row, -1] == sum(sizes) // 2)
m.total_usd.expr += 100 * sum(m.miss.values())
m._mpisppy_node_list[0].nonant_vardata_list.extend(m.pick.values())
"""
UNLICENSED = """
import pyomo.environ as pyo

@pyo.SolverFactory.register("unlicensed")
class Unlicensed:
    options = {}
    def __init__(self, **_): pass
    def available(self, **_): return True
    def solve(self, *_, **__):
        if world().is_root:
            raise RuntimeError("Licence expired\\n on 1 May")
        return pyo.SolverFactory("appsi_highs").solve(*_, **__)
"""


def each(*names):
    marks = {name: pytest.mark.skipif(not INSTALLED[name], reason=f"{name} is absent") for name in names}
    return pytest.mark.parametrize("solver", [pytest.param(name, marks=marks[name]) for name in names])


def assert_truthful(solution, settings, status):
    assert solution.status == status
    assert solution.objective == pytest.approx(scenario_costs(CASE, solution.decisions, settings).mean())
    assert 0 < solution.bound <= solution.objective


@each(*INSTALLED)
@pytest.mark.filterwarnings("error:the solver")
def test_each_solves_a_tiny_case(solver):
    for options in ({"method": "ef"}, {}, {"hedging": Hedging(fixing=False, bundle_size=2)}):
        solution = commit_stochastic(CASE, Settings(solver=solver, gap=1e-6, **options))
        assert (solution.status, solution.objective) == ("converged", pytest.approx(optimum(CASE)))


@each(*INSTALLED)
def test_each_stops_at_the_time_limit(tmp_path, solver):
    settings = Settings(
        method="ef",
        solver=solver,
        gap=0,
        time_limit_s=0.5,
        threads=1,
        creator=creator(tmp_path, "hard", ENDLESS),
    )
    assert_truthful(commit_stochastic(CASE, settings), settings, "time_limit")


@each(*INSTALLED)
@pytest.mark.parametrize("method", ["ef", "ph"])
def test_each_stops_on_sigterm(tmp_path, monkeypatch, solver, method):
    def signal_meanwhile(*arguments):
        threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGTERM)).start()
        answers.append(child.run_in_child(*arguments))
        return answers[-1]

    answers = []
    hard = creator(tmp_path, "hard", ENDLESS)
    settings = Settings(method=method, solver=solver, gap=0, threads=1, creator=hard)
    require_usable(settings)
    monkeypatch.setattr(other_solvers, "run_in_child", signal_meanwhile)
    with stopping_on_signals():
        solution = commit_stochastic(CASE, settings)
    assert_truthful(solution, settings, "interrupted")
    assert answers[0] is not None or solver in ("cbc", "glpk"), "it was killed, and could not hand over"


@each(*INSTALLED)
def test_a_time_limit_before_any_solution_gives_the_rounded_plan(monkeypatch, solver):
    def solve_without_time(interface, request, *rest, solve=other_solvers._solve):
        family = other_solvers._family(interface)
        family.options[family.seconds] = 0
        request.clock._limit_s = 0
        return solve(interface, request, *rest)

    def expire_afterwards(work, clock, verbose):
        result = child.run_in_child(work, clock, verbose)  # Its own clock still runs, so a failure raises.
        clock._limit_s = 0
        return result

    settings = Settings(method="ef", solver=solver, gap=0)
    require_usable(settings)
    monkeypatch.setattr(other_solvers, "_solve", solve_without_time)
    monkeypatch.setattr(other_solvers, "run_in_child", expire_afterwards)
    solution = commit_stochastic(CASE, settings)
    assert solution.bound - 1e-6 <= optimum(CASE) <= solution.objective + 1e-6
    assert solution.objective == pytest.approx(scenario_costs(CASE, solution.decisions, settings).mean())


@each("cbc", "glpk")
@pytest.mark.filterwarnings("error:the solver")
def test_a_stop_on_the_gap_reports_the_solvers_final_bound(tmp_path, solver):
    hard = creator(tmp_path, "hard", ENDLESS)
    solution = commit_stochastic(CASE, Settings(method="ef", solver=solver, gap=0.7, creator=hard))
    assert solution.status == "converged" and solution.gap > 0
    assert solution.bound <= optimum(CASE) + 1e-3


def test_bounds_are_read_from_logs():
    assert cbc_bound("Result - Stopped on time limit\nLower bound:      90.125\n", 100) == pytest.approx(
        90.1245
    )
    assert cbc_bound("Result - Optimal solution found\n", 100) == 100
    restarted = "Cbc0011I Exiting as integer gap of 2.5 less than 1e-10\nResult - Optimal solution found\n"
    assert cbc_bound(restarted, 100) == pytest.approx(97.5)
    search = "+  12: mip =  not found yet >=  -inf  (1; 0)\n+  40: mip =  1.0e+02 >=  9.5e+01  5.0% (3; 1)\n"
    assert glpk_bound(search, 100) == pytest.approx(95)
    assert glpk_bound(search + "INTEGER OPTIMAL SOLUTION FOUND\n", 100) == 100
    assert cbc_bound("", 100) == glpk_bound("", 100) == -math.inf


def test_a_solver_that_gives_no_bound_is_named(monkeypatch):
    monkeypatch.setattr(other_solvers, "usable_bound", lambda _: -math.inf)
    with pytest.warns(UserWarning, match="'appsi_highs' gave no usable bound.*HiGHS takes over"):
        assert commit_stochastic(CASE, Settings(method="ef", solver="appsi_highs")).status == "converged"


@each("gurobi", "cplex")
def test_a_size_limited_licence_gives_one_message(tmp_path, capfd, solver):
    status = main([str(word) for word in run_arguments(tmp_path, "--method", "ef", "--solver", solver)])
    if status == 0:
        pytest.skip("this licence has no size limit")
    (message,) = capfd.readouterr().err.splitlines()
    assert status == 1 and message.startswith(f"error: the solver '{solver}' failed") and "size" in message


@pytest.mark.parametrize("variant", ["--no-fixing", "--spokes"])
def test_a_licence_error_on_one_rank_gives_one_message(tmp_path, variant):
    options = ("--method", "ph", variant, "--solver", "unlicensed", "--gap", 0.2)
    result = run_cli(*run_arguments(tmp_path, *options, creator=UNLICENSED), ranks=2)
    (message,) = result.stderr.splitlines()
    assert result.returncode == 1 and "'unlicensed' failed: Licence expired on 1 May" in message


def test_a_missing_solver_names_its_package(monkeypatch):
    monkeypatch.setattr(pyo, "SolverFactory", lambda _, real=pyo.SolverFactory: real("absent"))
    with pytest.raises(InputError, match="pip install pyscipopt"):
        other_solvers.find_interface.__wrapped__("scip")


def test_a_solver_that_crashes_is_reported():
    with pytest.raises(SolveError, match="ended with the signal"):
        child.run_in_child(lambda: os.kill(os.getpid(), signal.SIGKILL), Clock())


def test_a_solver_that_ignores_interrupts_is_ended(monkeypatch):
    monkeypatch.setattr(child, "_OVERRUN_S", 0)
    monkeypatch.setattr(child, "_INTERRUPTS", 1)
    assert child.run_in_child(lambda: time.sleep(3600), Clock(0.01)) is None


def test_a_solver_does_not_outlive_a_job_that_is_killed():
    script = (
        "import subprocess\n"
        "from sppy_isone.runtime.child import Clock, run_in_child\n"
        "run_in_child(lambda: subprocess.run('echo SOLVING; sleep 600', shell=True), Clock(), verbose=True)"
    )
    with started(python_command("-c", script)) as job:
        job.value_after("SOLVING")
        job.process.kill()
        try:
            job.process.communicate(timeout=60)  # The output closes when its last writer has ended.
        except subprocess.TimeoutExpired:
            pytest.fail("the solver is still running")
