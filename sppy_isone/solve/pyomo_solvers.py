"""Solvers as Pyomo and mpi-sppy see them: HiGHS on compiled matrices, or any other by its name."""

import logging
import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from sppy_isone.errors import InputError
from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.matrices.compile import CompiledModel
from sppy_isone.solve.matrices.highs import Highs, MipResult, gap_options
from sppy_isone.solve.matrices.rounding import round_relaxation
from sppy_isone.solve.settings import DEFAULT_SOLVER, Settings
from sppy_isone.system.case import Floats

COMPILED_HIGHS = "sppy_isone_highs"

# The gap, time-limit and thread options of each family of solvers.
_OPTION_NAMES = {
    "highs": ("mip_rel_gap", "time_limit", "threads"),
    "gurobi": ("MIPGap", "TimeLimit", "Threads"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads"),
    "xpress": ("miprelstop", "timelimit", "threads"),
    "cbc": ("ratioGap", "seconds", "threads"),
    "scip": ("limits/gap", "limits/time", None),
    "glpk": ("mipgap", "tmlim", None),
}


@pyo.SolverFactory.register(COMPILED_HIGHS, doc="HiGHS on matrices that are compiled once")
class CompiledHighs(PersistentSolver):
    """Hands a model to HiGHS as arrays, and re-reads only its objective and bounds for the next solve.

    Pyomo's own interfaces take longer to load a scenario than HiGHS takes to solve it, and capture the
    solver's output in a way that can freeze.
    """

    _compiled: CompiledModel

    def __init__(self, **_: Any) -> None:
        self.options: dict[str, Any] = {}
        self.clock = Clock()
        self.on_solution: Callable[[Floats, float], None] | None = None
        self.should_stop: Callable[[float], bool] | None = None
        self.is_heuristic = False
        """True for solves that only suggest commitments, and prove nothing."""
        self._values: Floats | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def set_instance(self, model: Any, **_: Any) -> None:
        """Changes nothing: `solve` finds out for itself what is new."""

    set_objective = update_var = add_constraint = set_instance

    def columns(self, variables: list[Any]) -> list[int]:
        return self._compiled.compiler.columns(variables)

    def solve(self, model: Any, **_: Any) -> SolverResults:
        if self.clock.expired:
            return _as_pyomo_results(MipResult("stopped", None, math.inf, -math.inf))
        if not (hasattr(self, "_compiled") and self._compiled.fits(model)):
            self._compiled, self._values = CompiledModel(model), None
        program = self._compiled.current_program()
        if self.is_heuristic:
            result = round_relaxation(program, self.clock, self._values, self.options)
        else:
            solver = Highs(program, **self.options)
            result = solver.solve_mip(self.clock, self._values, self.on_solution, self.should_stop)
        self._values = result.values
        return _as_pyomo_results(result)

    def load_vars(self, *_: Any) -> None:
        assert self._values is not None
        for variable, value in zip(self._compiled.compiler.variables, self._values.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)


def _as_pyomo_results(result: MipResult) -> SolverResults:
    results = SolverResults()
    results.solver.status = SolverStatus.ok
    results.solver.termination_condition = {
        "optimal": TerminationCondition.optimal,
        "infeasible": TerminationCondition.infeasible,
        "stopped": TerminationCondition.maxTimeLimit,
    }[result.outcome]
    results.problem.lower_bound, results.problem.upper_bound = result.bound, result.objective
    if result.values is not None:
        solution = Solution()
        solution.status = SolutionStatus.feasible
        results.solution.insert(solution)
    return results


def factory_name(settings: Settings) -> str:
    return COMPILED_HIGHS if settings.solver == DEFAULT_SOLVER else settings.solver


def require_solver(settings: Settings) -> None:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # Pyomo logs a traceback for an unknown name.
    try:
        is_available = pyo.SolverFactory(factory_name(settings)).available(exception_flag=False)
    finally:
        logger.setLevel(level)
    if not is_available:
        raise InputError(
            f"the solver {settings.solver!r} is unknown to Pyomo or not installed; 'highs' always works"
        )
    if settings.time_limit_s and not _option_names(settings):
        raise InputError(
            f"a time limit can be set for {', '.join(_OPTION_NAMES)}, but not for {settings.solver!r}"
        )


def set_limits(solver: Any, settings: Settings, gap: float, clock: Clock, threads: int) -> None:
    if isinstance(solver, CompiledHighs):
        solver.clock = clock
        solver.options.update(gap_options(gap))
        return
    seconds = max(1, math.ceil(clock.remaining_s)) if math.isfinite(clock.remaining_s) else None
    for name, value in zip(_option_names(settings), (gap, seconds, threads), strict=False):
        if name and value is not None:
            solver.options[name] = value


def usable_bound(reported: object) -> float:
    """A solver's own bound. Some give none, or infinity in its place."""
    return float(reported) if isinstance(reported, int | float) and abs(reported) < 1e19 else -math.inf


def _option_names(settings: Settings) -> tuple[str | None, ...]:
    return next((names for family, names in _OPTION_NAMES.items() if family in settings.solver), ())
