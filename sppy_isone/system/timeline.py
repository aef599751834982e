"""The time axis of a case, and the one place that knows how long a step is.

A case states its equipment in physical units: hours, MW an hour, dollars an hour and dollars a MWh. An array
"by hour" has one value for each step. The model and the checker each turn the one into the other with this.
"""

import math
from dataclasses import dataclass
from typing import TypeVar

from sppy_isone.system.arrays import Floats

_Amount = TypeVar("_Amount", float, Floats)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Timeline:
    """Steps of equal length. The first one begins a day."""

    steps: int = 24
    steps_per_day: int = 24
    step_minutes: int = 60

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def day_ends(self) -> tuple[int, ...]:
        """The number of steps up to the end of each day. A look-ahead makes the last day short."""
        return (*range(self.steps_per_day, self.steps, self.steps_per_day), self.steps)

    def steps_in(self, hours: float) -> int:
        """The whole steps that it takes to serve so many hours, and 0 for hours that are already served."""
        return max(0, math.ceil(hours / self.step_h - _ROUNDING))

    def per_step(self, rate_per_h: _Amount) -> _Amount:
        """What a rate comes to in one step: MWh from MW, dollars from $/h, or MW from MW an hour."""
        return rate_per_h * self.step_h

    def per_hour(self, amount_per_step: _Amount) -> _Amount:
        """The inverse of `per_step`. It turns the dual of a row in MW into a price in $/MWh."""
        return amount_per_step / self.step_h

    def share_kept(self, loss_per_h: _Amount) -> _Amount:
        """The share of a stock that is left after one step, if it loses this share in each hour."""
        return (1 - loss_per_h) ** self.step_h
