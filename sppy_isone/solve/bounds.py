"""Lower bounds, each with the part of the problem for which it holds."""

import math
from dataclasses import dataclass
from typing import Literal

from sppy_isone.errors import CheckError

_TOLERANCE = 1e-6
_SMALLEST_COST_USD = 1e4
"""The tolerance is a share of the cost, or of this if the cost is smaller."""


@dataclass(frozen=True)
class Bound:
    """No commitment within `scope` costs less than `usd`."""

    usd: float
    scope: Literal["whole problem", "node", "restriction"]
    outside_usd: float = -math.inf
    """For a node or a restriction: no commitment outside it costs less. Without this, it proves nothing."""

    @property
    def whole_problem_usd(self) -> float:
        return self.usd if self.scope == "whole problem" else min(self.usd, self.outside_usd)


def confirmed(bound_usd: float, cost_usd: float) -> float:
    """The bound, less any rounding error that puts it above a known cost. More than that is an error."""
    if bound_usd - cost_usd > _TOLERANCE * max(abs(cost_usd), _SMALLEST_COST_USD):
        raise CheckError(
            f"the bound {bound_usd:,.2f} exceeds the known cost {cost_usd:,.2f}, so it cannot be trusted "
            "and nothing is reported; costs of very different sizes can cause this"
        )
    return min(bound_usd, cost_usd)
