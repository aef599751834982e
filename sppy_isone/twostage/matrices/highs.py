"""The one place that calls HiGHS, with the workarounds that it needs.

What is taken from HiGHS here was checked against the source of its release 1.16. Check it again before
raising the version limit in pyproject.toml.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from sppy_isone.errors import SolveError
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.scaling import ScaleFactors, natural_scale

_log = logging.getLogger(__name__)
_Status = highspy.HighsModelStatus
_Basis = highspy.HighsBasisStatus
_BASIS_STATUSES = np.array([_Basis.kLower, _Basis.kUpper, _Basis.kBasic], dtype=object)


OnSolution: TypeAlias = Callable[[Floats, float], None]
"""Is given each better point of a MIP, and its objective."""
ShouldStop: TypeAlias = Callable[[float], bool]
"""Is given a MIP's bound so far, and says whether to stop."""
SolveStatus = Literal["optimal", "infeasible", "unbounded", "stopped"]
_OUTCOMES: dict[Any, SolveStatus] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kObjectiveBound: "infeasible",  # Only `solve_below` sets a cutoff.
    _Status.kUnbounded: "unbounded",
    _Status.kUnboundedOrInfeasible: "unbounded",  # Without presolve, it means an unbounded relaxation.
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
    _Status.kSolutionLimit: "stopped",
    _Status.kIterationLimit: "stopped",
}

WARM_LP: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
"""For LPs that re-solve in a few pivots, where exact edge weights cost more than they save."""
PRIMAL_LP: dict[str, Any] = WARM_LP | {"simplex_strategy": 4}
"""For LPs whose last solution stays feasible, since only their costs change or they gain columns."""


@dataclass
class _Process:
    """HiGHS keeps one thread pool a process, so these cannot differ between its solver objects."""

    threads: int = 1
    verbose: bool = False


_process = _Process()


def configure(threads: int, verbose: bool) -> None:
    if threads != _process.threads:
        highspy.Highs.resetGlobalScheduler(True)
    _process.threads, _process.verbose = threads, verbose


@dataclass(frozen=True, eq=False)
class MipResult:
    outcome: SolveStatus
    values: Floats | None
    objective: float
    bound: float
    """A lower limit on the program that was solved, which may be a restriction of the caller's problem."""


def _require(status: Any, what: str) -> None:
    """HiGHS leaves its program as it was when it refuses a change, and says so only by this status."""
    if status == highspy.HighsStatus.kError:
        raise SolveError(f"HiGHS refused {what}; a cost or a limit in the model is too large for it")


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))


class Highs:
    """A program held in HiGHS, which stays warm between changes."""

    def __init__(self, program: MatrixLP, scale: ScaleFactors | None = None, **options: Any) -> None:
        """Everything passes in and out in the program's own terms, whatever `scale` HiGHS sees it in."""
        self._highs = highspy.Highs()
        # HiGHS writes its log itself: capturing it through Python can freeze the solve.
        self.set(output_flag=_process.verbose, **options)
        scale = scale or natural_scale(program.cost)
        self._cost_scale, self._column_scale = scale.cost, np.broadcast_to(scale.columns, len(program.cost))
        matrix, factors = program.matrix, self._column_scale
        status = self._highs.passModel(
            *(matrix.shape[1], matrix.shape[0], matrix.nnz),
            *(
                int(highspy.MatrixFormat.kRowwise),
                int(highspy.ObjSense.kMinimize),
                program.offset / scale.cost,
            ),
            *(program.cost * factors / scale.cost, program.lower / factors, program.upper / factors),
            *(program.row_lower, program.row_upper),
            *(
                matrix.indptr,
                matrix.indices,
                matrix.data * factors[matrix.indices],
                program.integer.astype(np.int32),
            ),
        )
        _require(status, "the model")
        self._is_mip = bool(program.integer.any())

    def __del__(self) -> None:
        # highspy's callbacks refer back to their solver, whose memory would wait for the garbage collector.
        self._highs.callbacks.clear()

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise SolveError(f"HiGHS refused the option {name} = {value!r}")

    def option(self, name: str) -> Any:
        return self._highs.getOptionValue(name)[1]

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        factors = self._column_scale[columns]
        limits = lower / factors, upper / factors
        _require(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *limits), "new bounds")

    def set_integer(self, columns: Indices, is_integer: bool) -> None:
        """For a program that has no other integer columns."""
        kinds = np.full(len(columns), is_integer, dtype=np.uint8)
        _require(self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds), "integers")
        self._is_mip = is_integer

    def set_costs(self, cost: Floats, columns: Indices | None = None) -> None:
        columns = np.arange(len(cost)) if columns is None else columns
        scaled = cost * self._column_scale[columns] / self._cost_scale
        _require(self._highs.changeColsCost(len(cost), columns.astype(np.int32), scaled), "new costs")

    def add_columns(self, matrix: csc_array, cost: Floats) -> None:
        """Continuous, and at least 0."""
        count = len(cost)
        limits = np.zeros(count), np.full(count, np.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        _require(self._highs.addCols(count, cost / self._cost_scale, *limits, *entries), "new columns")
        self._column_scale = np.append(self._column_scale, np.ones(count))

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        _require(self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper), "new limits")

    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        scaled = matrix.data * self._column_scale[matrix.indices]
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, scaled
        _require(self._highs.addRows(len(lower), lower, upper, *entries), "new rows")

    def delete_rows(self, rows: Indices) -> None:
        _require(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "to delete rows")

    def basic(self) -> Mask:
        """Which columns, and then which rows, are in the basis. Unlike `basis`, this can be sent."""
        columns, (status, listed) = self._highs.getNumCol(), self._highs.getBasicVariables()
        _require(status, "to list its basis")
        basic = np.zeros(columns + self._highs.getNumRow(), dtype=bool)
        basic[np.where(listed >= 0, listed, columns - 1 - listed)] = True
        return basic

    def set_basic(self, basic: Mask, at_upper: Mask) -> None:
        """Any rows beyond those that are given start with their slack in the basis."""
        basis, columns = highspy.HighsBasis(), self._highs.getNumCol()
        statuses = _BASIS_STATUSES[np.where(basic, 2, at_upper)].tolist()
        statuses += [_Basis.kBasic] * (columns + self._highs.getNumRow() - len(statuses))
        basis.col_status, basis.row_status = statuses[:columns], statuses[columns:]
        basis.valid, basis.alien = True, False
        self._start_from(basis)

    def basis(self) -> tuple[Any, int]:
        return self._highs.getBasis(), self._highs.getNumRow()

    def set_basis(self, saved: tuple[Any, int]) -> None:
        """Rows that were added since it was saved start with their slack in the basis."""
        basis, rows = saved
        if (total := self._highs.getNumRow()) > rows:
            basis.row_status = [*basis.row_status[:rows], *[_Basis.kBasic] * (total - rows)]
        self._start_from(basis)

    def _start_from(self, basis: Any) -> None:
        # A basis only saves time, so a refusal is no failure.
        if self._highs.setBasis(basis) == highspy.HighsStatus.kError:
            _log.info("HiGHS refused a basis, and starts from the one that it had")

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue()) * self._cost_scale

    @property
    def pivots(self) -> int:
        """How many the last solve took."""
        return int(self._highs.getInfo().simplex_iteration_count)

    def values(self) -> Floats:
        return _floats(self._highs.getSolution().col_value) * self._column_scale

    def values_and_duals(self) -> tuple[Floats, Floats, Floats]:
        """Column values, reduced costs and row duals."""
        solution = self._highs.getSolution()
        if not solution.dual_valid:
            raise SolveError("HiGHS returned no duals, so there are no prices or cuts")
        reduced_costs = _floats(solution.col_dual) * self._cost_scale / self._column_scale
        return (
            _floats(solution.col_value) * self._column_scale,
            reduced_costs,
            _floats(solution.row_dual) * self._cost_scale,
        )

    def solve(self, clock: Clock | None = None, doubt_infeasible: bool = False) -> SolveStatus:
        status = self._run(clock)
        # Presolve can wrongly find a program infeasible, and a warm start can wrongly find it unbounded.
        outcome = _OUTCOMES.get(status)
        if outcome == "unbounded" or (outcome == "infeasible" and doubt_infeasible):
            _log.info("HiGHS reports no optimum; trying once more, from scratch and with presolve off")
            status = self._run_afresh(clock, presolve="off")
        # A warm start can end in numerical trouble that a cold one avoids.
        for options in ({"presolve": "on"}, {"presolve": "off", "simplex_strategy": 4}, {"solver": "ipm"}):
            if status not in _OUTCOMES:
                status = self._run_afresh(clock, **options)
        if status not in _OUTCOMES:
            raise SolveError(f"HiGHS ended with the status '{self._highs.modelStatusToString(status)}'")
        return _OUTCOMES[status]

    def solve_below(self, cutoff: float, clock: Clock) -> SolveStatus:
        """For an LP. It counts as infeasible as soon as its cost is known to exceed `cutoff`."""
        self.set(objective_bound=cutoff / self._cost_scale)
        outcome = self.solve(clock)
        if self._highs.getModelStatus() != _Status.kInfeasible:
            return outcome
        # From a warm start, steep cuts can make HiGHS call a feasible LP infeasible, which would prune it.
        self._highs.clearSolver()
        return self.solve(clock)

    def search(
        self,
        clock: Clock | None,
        start: Floats | None = None,
        on_solution: OnSolution | None = None,
        should_stop: ShouldStop | None = None,
        doubt_infeasible: bool = True,
    ) -> MipResult:
        """A solve with its values and bound. A MIP goes through `mip.solve_mip`, which vets its start."""

        def poll(event: Any) -> None:
            # Python's signal handlers run only when Python does, so this also lets Ctrl-C through.
            bound = event.data_out.mip_dual_bound * self._cost_scale
            event.interrupt(bool(should_stop and should_stop(bound)) or bool(clock and clock.expired))

        self._highs.cbMipInterrupt.subscribe(poll)
        if on_solution:
            self._highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(
                    np.array(event.data_out.mip_solution) * self._column_scale,
                    event.data_out.objective_function_value * self._cost_scale,
                )
            )
        if start is not None:
            columns = np.arange(len(start), dtype=np.int32)
            _require(
                self._highs.setSolution(len(start), columns, start / self._column_scale[columns]), "a start"
            )
        outcome = self.solve(clock, doubt_infeasible)
        self._highs.clearCallbacks()  # They refer back to this object, which would then outlive its use.
        info = self._highs.getInfo()
        if outcome in ("infeasible", "unbounded"):
            return MipResult(outcome, None, math.inf, math.inf if outcome == "infeasible" else -math.inf)
        if self._is_mip:
            # The bound is 0, and not minus infinity, until a search has set it.
            bound = info.mip_dual_bound * self._cost_scale if info.valid else -math.inf
        else:
            bound = self.objective if outcome == "optimal" else -math.inf
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return MipResult(outcome, None, math.inf, bound)
        return MipResult(outcome, self.values(), self.objective, bound)

    def _run(self, clock: Clock | None) -> Any:
        limit_s = math.inf if clock is None else clock.remaining_s
        # An LP's time limit counts every earlier run of the same object; a MIP's does not.
        self.set(
            time_limit=limit_s + (0 if self._is_mip else self._highs.getRunTime()), threads=_process.threads
        )
        if (
            self._highs.run() == highspy.HighsStatus.kError
            and self._highs.getModelStatus() == _Status.kNotset
        ):
            # Other code in this process has started the thread pool at another size.
            highspy.Highs.resetGlobalScheduler(True)
            self._highs.run()
        return self._highs.getModelStatus()

    def _run_afresh(self, clock: Clock | None, **options: Any) -> Any:
        usual = {name: self.option(name) for name in options}
        self._highs.clearSolver()
        self.set(**options)
        status = self._run(clock)
        self.set(**usual)
        return status
