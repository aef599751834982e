"""Solvers other than the built-in HiGHS, through Pyomo's interfaces, with the workarounds that they need."""

import contextlib
import functools
import importlib
import logging
import math
import re
import signal
import tempfile
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.child import run_in_child
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import confirmed
from sppy_isone.twostage.matrices.highs import MipResult

NO_ANSWER = MipResult("stopped", None, math.inf, -math.inf)

_INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
_INTEGRALITY = 1e-4
"""Looser than any of these solvers' own tolerances."""
_NUMBER = r"([-+]?\d[\d.]*(?:e[-+]?\d+)?)"


def cbc_bound(log: str, objective: float) -> float:
    """Pyomo reports CBC's root bound, or the objective itself. The final bound is only in the log."""
    if stated := re.findall(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE):
        return float(stated[-1]) - 5e-4  # It is rounded to three decimals.
    if "Result - Optimal solution found" not in log:
        return -math.inf
    # A search that CBC restarts can stop on the gap, and still be called optimal.
    gaps = re.findall(rf"Exiting as integer gap of {_NUMBER}", log)
    return objective - max(map(float, gaps), default=0.0) * (1 + 1e-6)


def glpk_bound(log: str, objective: float) -> float:
    """GLPK's solution file holds no bound. Each line of its search shows one, to ten digits."""
    if re.search(r"^INTEGER OPTIMAL SOLUTION FOUND", log, re.MULTILINE):
        return objective
    shown = re.findall(rf"^\+.*>=\s+{_NUMBER}", log, re.MULTILINE)
    return float(shown[-1]) - 1e-9 * abs(float(shown[-1])) if shown else -math.inf


def _stop_xpress_on_interrupt(solver: Any) -> None:
    """SIGINT would kill Xpress, and lose its best solution. A thread takes the signal and asks it to stop."""

    def relay() -> None:
        while signal.sigwait({signal.SIGINT}):
            with contextlib.suppress(Exception):  # The problem may not be loaded yet.
                solver._solver_model.interrupt(importlib.import_module("xpress").StopType.USER)

    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    threading.Thread(target=relay, daemon=True).start()


@dataclass(frozen=True)
class _Family:
    """What the interfaces of one solver share: the names of its options, and its quirks."""

    gap: str | None = None
    seconds: str | None = None
    threads: str | None = None
    package: str | None = None
    """The Python package that `<name>_direct` uses."""
    options: dict[str, Any] = field(default_factory=dict)
    bound_from_log: Callable[[str, float], float] | None = None


_FAMILIES = {
    "highs": _Family("mip_rel_gap", "time_limit", "threads"),
    "gurobi": _Family("MIPGap", "TimeLimit", "Threads", "gurobipy"),
    "cplex": _Family("mip_tolerances_mipgap", "timelimit", "threads", "cplex"),
    # By default Xpress discards nodes close to its best solution, and so cannot prove a small gap.
    "xpress": _Family(
        "miprelstop", "timelimit", "threads", "xpress", {"miprelcutoff": 0.0, "mipaddcutoff": 0.0}
    ),
    "scip": _Family("limits/gap", "limits/time", None, "pyscipopt"),
    # CBC's limit otherwise counts the CPU time of all its threads.
    "cbc": _Family("ratioGap", "seconds", "threads", None, {"timeMode": "elapsed"}, cbc_bound),
    "glpk": _Family("mipgap", "tmlim", bound_from_log=glpk_bound),
}


def _family(name: str) -> _Family:
    return next((family for word, family in _FAMILIES.items() if word in re.split("[_:]", name)), _Family())


@functools.cache
def find_interface(name: str) -> str:
    """Pyomo's name for this solver as it is installed: a program, or else a Python package."""
    package = _family(name).package
    if package:
        # Imported here once, and not by each solve's process. The licence is taken only there.
        with contextlib.suppress(Exception):
            importlib.import_module(package)
    candidates = [name, f"{name}_direct"] if package and name in _FAMILIES else [name]

    def first_available() -> str | None:
        logging.disable()  # Pyomo logs a traceback for an unknown name.
        return next((c for c in candidates if pyo.SolverFactory(c).available(exception_flag=False)), None)

    try:
        interface = run_in_child(first_available, Clock())
    except SolveError as error:
        raise InputError(f"the solver {name!r} cannot start: {error}") from error
    if interface is None:
        remedy = f"`pip install {package}` provides it, and " if package else ""
        raise InputError(
            f"the solver {name!r} is unknown to Pyomo, not installed or not licensed; "
            f"{remedy}'highs' always works"
        )
    return interface


@dataclass(frozen=True)
class Request:
    """Which solver to run, and its limits."""

    solver: str
    gap: float
    clock: Clock
    threads: int


def solve_with(request: Request, model: Any, variables: Sequence[Any], verbose: bool) -> MipResult:
    """The result's values are those of `variables`. The model is left as it was."""
    interface = find_interface(request.solver)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:

        def solve() -> MipResult:
            TempfileManager.tempdir = folder  # A process that is killed cannot remove its own files.
            return _solve(interface, request, model, variables, verbose)

        try:
            result = run_in_child(solve, request.clock, verbose)
        except SolveError as error:
            message = f"the solver {request.solver!r} failed: {str(error).rstrip('.')}"
            if re.search("licen[cs]e|size limit", message, re.IGNORECASE):
                message += "; 'highs' needs no licence and has no size limit"
            raise SolveError(message) from error
    # CBC calls a model infeasible when its time runs out in preprocessing.
    if result is None or (result.outcome == "infeasible" and request.clock.expired):
        return NO_ANSWER
    return result


def _solve(
    interface: str, request: Request, model: Any, variables: Sequence[Any], verbose: bool
) -> MipResult:
    if not verbose:
        logging.disable()
    solver, family = pyo.SolverFactory(interface), _family(interface)
    if family is _FAMILIES["xpress"]:
        _stop_xpress_on_interrupt(solver)
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    remaining_s = request.clock.remaining_s
    seconds = max(1, math.ceil(remaining_s)) if math.isfinite(remaining_s) else None
    limits = {family.gap: request.gap, family.seconds: seconds, family.threads: request.threads}
    for name, value in (limits | family.options).items():
        if name and value is not None:
            solver.options[name] = value
    results = solver.solve(model, tee=verbose, load_solutions=False)
    condition = results.solver.termination_condition
    if condition in _INFEASIBLE:
        return MipResult("infeasible", None, math.inf, math.inf)
    values = _values(model, results, variables)
    if values is None:
        if not request.clock.expired:
            raise SolveError(f"it ended with the status '{condition}' and no solution")
        return NO_ANSWER
    objective = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
    log = getattr(solver, "_log", None)
    if family.bound_from_log and log:
        bound = family.bound_from_log(log, objective)
    else:
        bound = usable_bound(results.problem[0].lower_bound)
    outcome: Any = "optimal" if condition == TerminationCondition.optimal else "stopped"
    return MipResult(outcome, values, objective, confirmed(bound, objective))


def _values(model: Any, results: Any, variables: Sequence[Any]) -> Floats | None:
    """None unless they are integer where they should be: short of time, solvers return an LP's or none."""
    if not len(results.solution) or not len(results.solution(0).variable):
        return None
    for variable in variables:
        if not variable.fixed:
            # A variable that is in no row gets no value from the solver.
            variable.set_value(next((b for b in variable.bounds if b is not None), 0), skip_validation=True)
    results.solver.status = SolverStatus.ok  # Pyomo refuses to load what an interrupted solver found.
    model.solutions.load_from(results)
    values = np.array([variable.value for variable in variables], dtype=float)
    integer = np.array([variable.is_integer() for variable in variables])
    if (
        not np.isfinite(values).all()
        or np.abs(values - values.round())[integer].max(initial=0) > _INTEGRALITY
    ):
        return None
    return np.where(integer, values.round(), values)


def usable_bound(reported: object) -> float:
    """A solver's own bound. Some give none, or infinity in its place."""
    return float(reported) if isinstance(reported, int | float) and abs(reported) < 1e19 else -math.inf
