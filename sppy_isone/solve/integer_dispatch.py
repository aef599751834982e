"""A dispatch whose second stage has integer decisions, such as the statuses of fast-start units."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.dive import dive, fractional_columns
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.highs import WARM_LP, MipResult, SolveStatus
from sppy_isone.solve.matrices.matrix_lp import Indices, MatrixLP
from sppy_isone.solve.matrices.mip import QUICK_MIP, gap_options, solve_mip
from sppy_isone.solve.matrices.outage_rows import SecureHighs
from sppy_isone.solve.solution import relative_gap
from sppy_isone.system.case import Floats

FEW_INTEGERS = 150
"""A dispatch with no more is solved exactly. A larger one can take minutes to prove."""
_NODES = 50
_SHARE_OF_GAP = 0.5
_SHARE_OF_GAP_ALONE = 0.05
"""For the units in doubt in a lone scenario, as in real time, where the dispatch is itself the result."""
_HASTY_SHARE_OF_GAP = 2
"""While a search compares commitments. Only the scenarios' mean has to come within the gap."""


def is_solved_exactly(matrices: DayMatrices) -> bool:
    model = matrices.compiled()
    return bool(model.base.integer[model.first_stage :].sum() <= FEW_INTEGERS or not matrices.target_gap)


def dispatch_options(matrices: DayMatrices) -> dict[str, Any]:
    if is_solved_exactly(matrices):
        return gap_options(0)
    share = _SHARE_OF_GAP if len(matrices.day.scenarios) > 1 else _SHARE_OF_GAP_ALONE
    # HiGHS's own sub-MIPs took longer here than the one that `integer_dispatch` starts with, and found less.
    no_sub_mips = {"mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False}
    return gap_options(share * matrices.target_gap) | QUICK_MIP | no_sub_mips


def integer_dispatch(
    matrices: DayMatrices, scenario: int, program: MatrixLP, relaxed: Floats, is_hasty: bool
) -> MipResult:
    """Solves `program`, the scenario's with its first stage fixed. `relaxed` is the optimum of its LP.

    The result's values are those of the integer columns alone.
    """
    least_usd = float(program.cost @ relaxed + program.offset)
    is_fractional = fractional_columns(program, relaxed)
    if not is_fractional.any():
        return MipResult("optimal", relaxed[program.integer].round(), least_usd, least_usd)
    # Most units are plainly on or off. Searching the others alone usually comes close enough.
    statuses = matrices.compiled(scenario).reports["on"][0].indices.reshape(-1, matrices.day.hours)
    is_open = is_fractional[statuses].any(axis=1)
    settled = statuses[~is_open].ravel()
    near = program.fixing(settled, relaxed[settled].round())
    start = None if is_solved_exactly(matrices) else _dive_secure(matrices, scenario, near, statuses[is_open])
    start_usd = math.inf if start is None else float(program.cost @ start + program.offset)
    best = MipResult("optimal", start, start_usd, least_usd)
    for mip, gap in zip((near, program), _gaps_worth_a_mip(matrices, is_hasty), strict=True):
        is_close = relative_gap(best.objective, least_usd) <= gap
        if best.values is None or not (is_close or _is_out_of_time(matrices)):
            found = _solve_secure(matrices, scenario, mip, best.values, dispatch_options(matrices))
            best = min(best, found, key=lambda result: result.objective)
            best = replace(best, bound=max(found.bound, least_usd) if mip is program else least_usd)
    if best.values is None:
        return best
    integers = best.values[program.integer].round()
    if best.values is start:
        return replace(best, values=integers)
    # A MIP that stopped on its gap may not have dispatched its own decisions at least cost.
    if (fixed := solve_with_integers_fixed(matrices, scenario, program, integers)) is None:
        return replace(best, values=None, objective=math.inf)
    return replace(best, values=integers, objective=fixed.objective)


def _is_out_of_time(matrices: DayMatrices) -> bool:
    """A small MIP is over in a moment, so it may use the clock's grace to make its cost exact."""
    return not matrices.clock.grace_s if is_solved_exactly(matrices) else matrices.clock.expired


def _gaps_worth_a_mip(matrices: DayMatrices, is_hasty: bool) -> tuple[float, float]:
    """How far above its LP a dispatch must be for a MIP over the units in doubt, and for one over all."""
    if is_solved_exactly(matrices):
        return 0, 0
    if is_hasty:
        return _HASTY_SHARE_OF_GAP * matrices.target_gap, _HASTY_SHARE_OF_GAP * matrices.target_gap
    return dispatch_options(matrices)["mip_rel_gap"], _SHARE_OF_GAP * matrices.target_gap


def _dive_secure(matrices: DayMatrices, scenario: int, program: MatrixLP, statuses: Indices) -> Floats | None:
    if not (outages := matrices.outage_rows(scenario)):
        return dive(program, statuses)
    if (values := dive(program.with_upper_rows(*outages.monitored()), statuses)) is None:
        return None
    fixed = solve_with_integers_fixed(matrices, scenario, program, values[program.integer].round())
    return None if fixed is None else fixed.values()


def solve_with_integers_fixed(
    matrices: DayMatrices, scenario: int, program: MatrixLP, integers: Floats
) -> SecureHighs | None:
    """The solved LP that is left once the integer columns have these values, or None if it is infeasible."""
    fixed = program.fixing(np.flatnonzero(program.integer), integers).relaxed()
    solver = SecureHighs(fixed, matrices.outage_rows(scenario))
    return solver if solver.solve(doubt_infeasible=True) == "optimal" else None


def _solve_secure(
    matrices: DayMatrices, scenario: int, program: MatrixLP, start: Floats | None, options: dict[str, Any]
) -> MipResult:
    """Solves the MIP, and again whenever its flows break an outage limit that it did not have.

    It heeds the time limit, signals and the node limit only once it has some solution to give.
    """
    outages, found = matrices.outage_rows(scenario), [] if start is None else [start]
    limits: dict[str, Any] = {"mip_max_nodes": _NODES} if options["mip_rel_gap"] > 0 else {}
    while True:
        known = len(matrices.monitored)
        secured = program.with_upper_rows(*outages.monitored()) if outages else program
        result = solve_mip(
            secured,
            None,
            options | limits,
            start=start,
            on_solution=lambda values, _: found.append(values),
            should_stop=lambda _: bool(found) and _is_out_of_time(matrices),
        )
        if result.values is None and result.outcome == "stopped":
            result = solve_mip(secured, None, options | {"mip_max_improving_sols": 1})
        if (
            result.values is None
            or not (outages and outages.broken_by(result.values))
            or len(matrices.monitored) == known
        ):
            return result


class PricedMip(SecureHighs):
    """Each solve is a MIP, and then the LP with its integer decisions fixed, whose duals are the prices."""

    def __init__(self, program: MatrixLP, matrices: DayMatrices) -> None:
        super().__init__(program.relaxed(), matrices.outage_rows(0), **WARM_LP, **dispatch_options(matrices))
        self._integer, self._lower, self._upper = program.integer, program.lower.copy(), program.upper.copy()

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        super().set_bounds(columns, lower, upper)

    def solve(self, clock: Clock | None = None, doubt_infeasible: bool = False) -> SolveStatus:
        undecided = np.flatnonzero(self._integer & (self._lower < self._upper))
        if undecided.size:
            super().set_bounds(undecided, self._lower[undecided], self._upper[undecided])
            self.set_integer(undecided, True)
            self.set(presolve="on")
            status = super().solve(clock, doubt_infeasible)
            decided = self.values()[undecided].round()
            self.set_integer(undecided, False)
            self.set(**WARM_LP)
            if status != "optimal":
                return status
            super().set_bounds(undecided, decided, decided)
        return super().solve(clock, doubt_infeasible)
