"""Solvers as Pyomo and mpi-sppy see them: HiGHS on compiled matrices, or any other by its name."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from sppy_isone.errors import SolveError
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.matrices.compile import Compiler, all_variables, compile_model
from sppy_isone.twostage.matrices.highs import MipResult
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.mip import gap_options, solve_mip
from sppy_isone.twostage.other_solvers import NO_ANSWER, Request, solve_with
from sppy_isone.twostage.settings import DEFAULT_SOLVER, SolverSettings

COMPILED_HIGHS = "sppy_isone_highs"
OTHER_SOLVER = "sppy_isone_other"
_EMPTY_ROW_TOLERANCE = 1e-7


class Adapter(PersistentSolver):
    """What mpi-sppy asks of a persistent solver."""

    def __init__(self, **_: Any) -> None:
        self.options: dict[str, Any] = {}
        self.failure: SolveError | None = None
        """Kept for the caller to raise on all ranks. mpi-sppy would solve again, and raise on this one."""
        self._variables: Sequence[Any] = ()
        self._values: Floats | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def set_instance(self, model: Any, **_: Any) -> None:
        """Changes nothing: `solve` finds out for itself what is new."""

    set_objective = update_var = add_constraint = set_instance

    def load_vars(self, *_: Any) -> None:
        assert self._values is not None
        for variable, value in zip(self._variables, self._values.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)


@pyo.SolverFactory.register(COMPILED_HIGHS, doc="HiGHS on compiled matrices")
class CompiledHighs(Adapter):
    """Hands a model to HiGHS as arrays.

    Pyomo's own interfaces take longer to load a scenario than HiGHS takes to solve it, and capture the
    solver's output in a way that can freeze.
    """

    _compiler: Compiler

    def __init__(self, **_: Any) -> None:
        super().__init__()
        self.clock = Clock()
        self.on_solution: Callable[[Floats, float], None] | None = None
        self.should_stop: Callable[[float], bool] | None = None

    def values_of(self, variables: Sequence[Any], values: Floats) -> Floats:
        """Picks these variables out of a solution. A fixed one need not have a column."""
        columns = iter(self._compiler.columns(v for v in variables if not v.fixed))
        return np.array([v.value if v.fixed else values[next(columns)] for v in variables], dtype=float)

    def solve(self, model: Any, **_: Any) -> SolverResults:
        if self.clock.expired:
            return as_pyomo_results(NO_ANSWER)
        program, self._compiler = compile_model(model)
        self._variables = self._compiler.variables
        result = solve_mip(
            program,
            self.clock,
            self.options,
            on_solution=self.on_solution,
            should_stop=self.should_stop,
        )
        self._values = result.values
        return as_pyomo_results(result)


@pyo.SolverFactory.register(OTHER_SOLVER, doc="Any Pyomo solver, in a process that can be stopped")
class OtherSolver(Adapter):
    request: Request

    def solve(self, model: Any, tee: bool = False, **_: Any) -> SolverResults:
        self._variables, result = all_variables(model), NO_ANSWER
        if not (self.request.clock.expired or self.failure):
            try:
                result = solve_with(self.request, model, self._variables, tee)
            except SolveError as error:
                self.failure = error
        self._values = result.values
        return as_pyomo_results(result)


def solve_matrices(request: Request, program: MatrixLP, squares: Floats | None, verbose: bool) -> MipResult:
    """Hands `program` to another solver as a Pyomo model. `squares` adds its columns' squares to the cost."""
    if (model := as_pyomo_model(program, squares)) is None:
        return MipResult("infeasible", None, np.inf, np.inf)
    return solve_with(request, model, list(model.x.values()), verbose)


def as_pyomo_model(program: MatrixLP, squares: Floats | None = None) -> Any:
    """A model with the columns `x`, or None if a bound or an empty row cannot be met."""
    matrix, is_empty = program.matrix, np.diff(program.matrix.indptr) == 0
    is_unmet = (program.row_lower > _EMPTY_ROW_TOLERANCE) | (program.row_upper < -_EMPTY_ROW_TOLERANCE)
    if (program.lower > program.upper).any() or (is_empty & is_unmet).any():
        return None

    def linear(columns: Any, coefficients: Floats, constant: float = 0.0) -> Any:
        return LinearExpression(
            constant=constant, linear_coefs=coefficients.tolist(), linear_vars=[x[j] for j in columns]
        )

    def limits(lower: Any, upper: Any) -> list[float | None]:
        return [float(limit) if np.isfinite(limit) else None for limit in (lower, upper)]

    def row(_: Any, i: int) -> Any:
        entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
        lower, upper = limits(program.row_lower[i], program.row_upper[i])
        if is_empty[i] or lower is upper is None:
            return pyo.Constraint.Skip
        body = linear(matrix.indices[entries], matrix.data[entries])
        return body == lower if lower == upper else (lower, body, upper)

    with PauseGC():
        model = pyo.ConcreteModel()
        model.x = pyo.Var(
            range(len(program.cost)),
            domain=lambda _, j: pyo.Integers if program.integer[j] else pyo.Reals,
            bounds=lambda _, j: tuple(limits(program.lower[j], program.upper[j])),
        )
        x, costly = list(model.x.values()), np.flatnonzero(program.cost)
        model.rows = pyo.Constraint(range(matrix.shape[0]), rule=row)
        cost = linear(costly, program.cost[costly], float(program.offset))
        if squares is not None:
            cost += sum(float(squares[j]) * x[j] ** 2 for j in np.flatnonzero(squares))
        model.cost = pyo.Objective(expr=cost)
    return model


def as_pyomo_results(result: MipResult) -> SolverResults:
    results = SolverResults()
    results.solver.status = SolverStatus.ok
    results.solver.termination_condition = {
        "optimal": TerminationCondition.optimal,
        "infeasible": TerminationCondition.infeasible,
        "unbounded": TerminationCondition.unbounded,
        "stopped": TerminationCondition.maxTimeLimit,
    }[result.outcome]
    results.problem.lower_bound, results.problem.upper_bound = result.bound, result.objective
    if result.values is not None:
        solution = Solution()
        solution.status = SolutionStatus.feasible
        results.solution.insert(solution)
    return results


def factory_name(settings: SolverSettings) -> str:
    return COMPILED_HIGHS if settings.solver == DEFAULT_SOLVER else OTHER_SOLVER


def set_limits(solver: Any, settings: SolverSettings, gap: float, clock: Clock, threads: int) -> None:
    if isinstance(solver, CompiledHighs):
        solver.clock = clock
        solver.options.update(gap_options(gap))
    else:
        solver.request = Request(settings.solver, gap, clock, threads)
