"""A quick, good solution of a MIP whose relaxation is nearly whole."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.matrices.first_stage import INTEGRALITY
from sppy_isone.solve.matrices.highs import QUICK_MIP, Highs, MipResult
from sppy_isone.solve.matrices.matrix_lp import MatrixLP
from sppy_isone.system.case import Floats

_NODES = 20


def round_relaxation(
    program: MatrixLP, clock: Clock, start: Floats | None, options: dict[str, Any]
) -> MipResult:
    """Keeps what the LP leaves whole and searches the rest; failing that, searches everything."""
    relaxation = Highs(program.relaxed()).solve_mip(clock)
    if relaxation.outcome != "optimal" or relaxation.values is None:
        return replace(relaxation, values=None, objective=math.inf)
    values = relaxation.values
    is_whole = np.abs(values - values.round()) <= INTEGRALITY
    if is_whole[program.integer].all():
        return relaxation
    settled = np.flatnonzero(is_whole & program.integer)
    for searched, first in ((program.fixing(settled, values[settled].round()), None), (program, start)):
        solver = Highs(searched, **options, **QUICK_MIP, mip_max_nodes=_NODES)
        result = solver.solve_mip(clock, first, doubt_infeasible=False)
        if result.values is not None:
            break
    return replace(result, bound=relaxation.bound)
