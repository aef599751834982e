"""Solves a MIP on HiGHS, so that every bound that comes out holds for the whole of that MIP."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.matrices.highs import Highs, MipResult, OnSolution, ShouldStop
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY, MatrixLP
from sppy_isone.twostage.matrices.scaling import ScaleFactors

_START_NODES = 500
"""The most nodes that go to completing a start, as in HiGHS itself."""

QUICK_MIP: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""For small MIPs that are solved many times, where these steps cost more than they find."""


def gap_options(gap: float) -> dict[str, Any]:
    # At a gap near 0, columns that are integer only to the usual 1e-6 leave the bound short of the cost.
    return {
        "mip_rel_gap": gap,
        "mip_abs_gap": 1e-7,
        "mip_feasibility_tolerance": 1e-6 if gap > 1e-5 else 1e-8,
    }


def solve_mip(
    program: MatrixLP,
    clock: Clock | None,
    options: dict[str, Any] | None = None,
    *,
    scale: ScaleFactors | None = None,
    start: Floats | None = None,
    on_solution: OnSolution | None = None,
    should_stop: ShouldStop | None = None,
    doubt_infeasible: bool = True,
) -> MipResult:
    """`start` may give only the first columns. With no `clock`, not even a signal stops the solve."""
    options, has_searched = options or {}, False

    def poll(bound: float) -> bool:
        nonlocal has_searched
        has_searched = True
        return bool(should_stop and should_stop(bound))

    def complete(restriction: MatrixLP) -> Floats | None:
        solver = Highs(restriction, scale, **(options | {"mip_max_nodes": _START_NODES}))
        stop = should_stop and (lambda _: should_stop(-math.inf))
        return solver.search(clock, None, on_solution, stop, doubt_infeasible=False).values

    if start is not None:
        start = _with_every_integer(program, start, complete)
    result = Highs(program, scale, **options).search(clock, start, on_solution, poll, doubt_infeasible)
    # If presolve wrongly finds a MIP infeasible, HiGHS calls the start optimal.
    if start is not None and not has_searched and result.outcome == "optimal" and result.values is not None:
        integers = np.flatnonzero(program.integer)
        if np.array_equal(result.values[integers].round(), start[integers]):
            solver = Highs(program, scale, **(options | {"presolve": "off"}))
            return solver.search(clock, start, on_solution, should_stop, doubt_infeasible)
    return result


def _with_every_integer(
    program: MatrixLP, start: Floats, complete: Callable[[MatrixLP], Floats | None]
) -> Floats | None:
    """The start, with a valid value in each integer column, or None if `complete` finds none.

    HiGHS would complete it too. But it does so in a MIP of its own, in which the given integers are fixed,
    and passes that MIP's bound to the callbacks as if it held for the whole program.
    """
    integers = np.flatnonzero(program.integer)
    given = integers[integers < len(start)]
    rounded = start[given].round()
    is_valid = (np.abs(start[given] - rounded) <= INTEGRALITY) & (
        (program.lower[given] <= rounded) & (rounded <= program.upper[given])
    )
    if is_valid.sum() == len(integers):
        values: Floats | None = start.copy()
    else:
        values = complete(program.fixing(given[is_valid], rounded[is_valid]))
    if values is not None:
        values[integers] = values[integers].round()
    return values
