"""A second stage with integer decisions, for a given plan."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats, Indices
from sppy_isone.twostage.matrices.dive import dive, fractional_columns
from sppy_isone.twostage.matrices.highs import WARM_LP, MipResult, SolveStatus
from sppy_isone.twostage.matrices.lazy_rows import LazyHighs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.mip import QUICK_MIP, gap_options, solve_mip
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.result import relative_gap

FEW_INTEGERS = 150
"""A second stage with no more is solved exactly. A larger one can take minutes to prove."""
_NODES = 50
_SHARE_OF_GAP = 0.5
_SHARE_OF_GAP_ALONE = 0.05
"""For the blocks in doubt in a lone scenario, whose second stage is itself the result."""
_ROUGH_SHARE_OF_GAP = 2
"""While a search compares plans. Only the scenarios' mean has to come within the gap."""


def is_solved_exactly(problem: Problem) -> bool:
    return problem.compiled().recourse_integers <= FEW_INTEGERS or not problem.settings.target_gap


def recourse_options(problem: Problem) -> dict[str, Any]:
    if is_solved_exactly(problem):
        return gap_options(0)
    share = _SHARE_OF_GAP if problem.scenarios > 1 else _SHARE_OF_GAP_ALONE
    # HiGHS's own sub-MIPs took longer here than the one over the blocks in doubt, and found less.
    no_sub_mips = {"mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False}
    return gap_options(share * problem.settings.target_gap) | QUICK_MIP | no_sub_mips


def solve_integer_recourse(
    problem: Problem, scenario: int, program: MatrixLP, relaxed: Floats, is_rough: bool
) -> MipResult:
    """Solves `program`, the scenario's with its first stage fixed. `relaxed` is the optimum of its LP.

    The result's values are those of the integer columns alone.
    """
    least = float(program.cost @ relaxed + program.offset)
    is_fractional = fractional_columns(program, relaxed)
    if not is_fractional.any():
        return MipResult("optimal", relaxed[program.integer].round(), least, least)
    # Most blocks are integer already. Searching the others alone usually comes close enough.
    blocks = problem.compiled(scenario).integer_blocks
    is_open = is_fractional[blocks].any(axis=1)
    settled = blocks[~is_open].ravel()
    near = program.fixing(settled, relaxed[settled].round())
    start = None if is_solved_exactly(problem) else _dive(problem, scenario, near, blocks[is_open])
    start_cost = math.inf if start is None else float(program.cost @ start + program.offset)
    best = MipResult("optimal", start, start_cost, least)
    for mip, gap in zip((near, program), _gaps_worth_a_mip(problem, is_rough), strict=True):
        is_close = relative_gap(best.objective, least) <= gap
        if best.values is None or not (is_close or _is_out_of_time(problem)):
            found = _solve_mip(problem, scenario, mip, best.values, recourse_options(problem))
            best = min(best, found, key=lambda result: result.objective)
            best = replace(best, bound=max(found.bound, least) if mip is program else least)
    if best.values is None:
        return best
    integers = best.values[program.integer].round()
    if best.values is start:
        return replace(best, values=integers)
    # A MIP that stopped on its gap may not have the best continuous values for its own integers.
    if (fixed := solve_with_integers_fixed(problem, scenario, program, integers)) is None:
        return replace(best, values=None, objective=math.inf)
    return replace(best, values=integers, objective=fixed.objective)


def _is_out_of_time(problem: Problem) -> bool:
    """A small MIP is over in a moment, so it may use the clock's grace to make its cost exact."""
    return not problem.clock.grace_s if is_solved_exactly(problem) else problem.clock.expired


def _gaps_worth_a_mip(problem: Problem, is_rough: bool) -> tuple[float, float]:
    """How far above its LP a solution must be for a MIP over the blocks in doubt, and for one over all."""
    if is_solved_exactly(problem):
        return 0, 0
    if is_rough:
        gap = _ROUGH_SHARE_OF_GAP * problem.settings.target_gap
        return gap, gap
    return recourse_options(problem)["mip_rel_gap"], _SHARE_OF_GAP * problem.settings.target_gap


def _dive(problem: Problem, scenario: int, program: MatrixLP, blocks: Indices) -> Floats | None:
    if not (lazy := problem.lazy_rows(scenario)):
        return dive(program, blocks)
    if (values := dive(program.with_upper_rows(*lazy.monitored()), blocks)) is None:
        return None
    fixed = solve_with_integers_fixed(problem, scenario, program, values[program.integer].round())
    return None if fixed is None else fixed.values()


def solve_with_integers_fixed(
    problem: Problem, scenario: int, program: MatrixLP, integers: Floats
) -> LazyHighs | None:
    """The solved LP that is left once the integer columns have these values, or None if it is infeasible."""
    fixed = program.fixing(np.flatnonzero(program.integer), integers).relaxed()
    solver = LazyHighs(fixed, problem.lazy_rows(scenario))
    return solver if solver.solve(doubt_infeasible=True) == "optimal" else None


def _solve_mip(
    problem: Problem, scenario: int, program: MatrixLP, start: Floats | None, options: dict[str, Any]
) -> MipResult:
    """Solves the MIP, and again whenever it breaks a lazy row that it did not have.

    It heeds the time limit, signals and the node limit only once it has some solution to give.
    """
    lazy, found = problem.lazy_rows(scenario), [] if start is None else [start]
    limits: dict[str, Any] = {"mip_max_nodes": _NODES} if options["mip_rel_gap"] > 0 else {}
    while True:
        known = len(problem.monitored)
        extended = program.with_upper_rows(*lazy.monitored()) if lazy else program
        result = solve_mip(
            extended,
            None,
            options | limits,
            start=start,
            on_solution=lambda values, _: found.append(values),
            should_stop=lambda _: bool(found) and _is_out_of_time(problem),
        )
        if result.values is None and result.outcome == "stopped":
            result = solve_mip(extended, None, options | {"mip_max_improving_sols": 1})
        if (
            result.values is None
            or not (lazy and lazy.broken_by(result.values))
            or len(problem.monitored) == known
        ):
            return result


class PricedMip(LazyHighs):
    """Each solve is a MIP, and then the LP with its integer decisions fixed, whose duals are the prices."""

    def __init__(self, program: MatrixLP, problem: Problem) -> None:
        super().__init__(program.relaxed(), problem.lazy_rows(0), **WARM_LP, **recourse_options(problem))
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
