"""Scale factors that bring a program's numbers to the sizes that a solver's absolute tolerances suit."""

import math
from dataclasses import dataclass

import numpy as np

from sppy_isone.twostage.arrays import Floats

_USUAL_COSTS = (1e-2, 1e5)
_TYPICAL_COST = 32.0


@dataclass(frozen=True, eq=False)
class ScaleFactors:
    """What 1 means to the solver, in the objective and in each column. Powers of two lose no digits."""

    cost: float = 1.0
    columns: Floats | float = 1.0


def power_of_two(size: float) -> float:
    return 2.0 ** round(math.log2(size))


def natural_scale(cost: Floats) -> ScaleFactors:
    """No scaling, unless the typical cost is very large or very small."""
    sizes = np.unique(np.abs(cost[cost != 0]))
    typical = float(np.quantile(sizes, 0.5, method="lower")) if sizes.size else _TYPICAL_COST
    return (
        ScaleFactors()
        if _USUAL_COSTS[0] <= typical <= _USUAL_COSTS[1]
        else ScaleFactors(power_of_two(typical / _TYPICAL_COST))
    )
