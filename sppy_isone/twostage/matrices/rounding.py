"""A quick, good solution of a MIP whose relaxation is nearly integer."""

from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.matrices.highs import MipResult
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY, MatrixLP
from sppy_isone.twostage.matrices.mip import QUICK_MIP, solve_mip

_NODES = 20


def round_relaxation(
    program: MatrixLP, relaxation: MipResult, clock: Clock, options: dict[str, Any]
) -> MipResult:
    """Keeps what the LP's optimum leaves integer and searches the rest; failing that, searches everything."""
    assert relaxation.values is not None
    values = relaxation.values
    is_integral = np.abs(values - values.round()) <= INTEGRALITY
    if is_integral[program.integer].all():
        return relaxation
    settled = np.flatnonzero(is_integral & program.integer)
    for searched, limit in (
        (program.fixing(settled, values[settled].round()), {"mip_max_nodes": _NODES}),
        (program, {"mip_max_nodes": _NODES}),
        (program, {"mip_max_improving_sols": 1}),
    ):
        result = solve_mip(searched, clock, options | QUICK_MIP | limit, doubt_infeasible=False)
        if result.values is not None:
            break
    return replace(result, bound=relaxation.bound)
