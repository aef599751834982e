"""Lower bounds, each with the part of the problem for which it holds."""

import math
from dataclasses import dataclass
from typing import Literal

from sppy_isone.errors import CheckError

_TOLERANCE = 1e-6
_SMALLEST_COST = 1e4
"""The tolerance is a share of the cost, or of this if the cost is smaller."""


@dataclass(frozen=True)
class Bound:
    """No plan within `scope` costs less than `value`."""

    value: float
    scope: Literal["whole problem", "node", "restriction"]
    outside: float = -math.inf
    """For a node or a restriction: no plan outside it costs less. Without this, it proves nothing."""

    @property
    def on_whole_problem(self) -> float:
        return self.value if self.scope == "whole problem" else min(self.value, self.outside)


def confirmed(bound: float, cost: float) -> float:
    """The bound, less any rounding error that puts it above a known cost. More than that is an error."""
    if bound - cost > _TOLERANCE * max(abs(cost), _SMALLEST_COST):
        raise CheckError(
            f"the bound {bound:,.2f} exceeds the known cost {cost:,.2f}, so it cannot be trusted "
            "and nothing is reported; costs of very different sizes can cause this"
        )
    return min(bound, cost)
