"""What a solve of a day returns."""

from dataclasses import dataclass

from sppy_isone.system.arrays import Commitment
from sppy_isone.twostage.result import (
    Result,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Result):
    """The objective is (2) or (28). The decisions are the statuses, and then any that a creator adds."""

    commitment: Commitment
    """By [committed unit, hour]. Fast-start units have no rows."""
    is_checked: bool = False
    """Whether the checker passed every schedule. False only for a creator that changes the model."""
