"""Those who trade. Each class as it stands tells the truth; a subclass is another behaviour."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sppy_isone.market.offers import Offer
from sppy_isone.operation.traders import LSE, WIND
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import DemandBid


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """One participant's day. Arrays are by hour, and prices are those of its zone."""

    participant: str
    kind: str
    day: int
    received_usd: float
    """The money from both markets and uplift. It is negative for a buyer."""
    cost_usd: float
    """The true cost of a unit, plant or store."""
    worth_usd: float
    """What the price-sensitive demand served is truly worth to its buyer."""
    day_ahead_mw: Floats
    real_time_mw: Floats
    day_ahead_usd_per_mwh: Floats
    real_time_usd_per_mwh: Floats

    @property
    def net_earnings_usd(self) -> float:
        return self.received_usd + self.worth_usd - self.cost_usd


class Participant:
    kind: ClassVar[str]

    def start(self, random: np.random.Generator) -> None:
        """Called before day 1, with a stream that depends only on the seed and the participant's name."""

    def learn(self, outcome: Outcome) -> None:
        """Called once each day is settled."""


class GenCo(Participant):
    """The owner of one unit, after which it is named."""

    kind = "genco"

    def offer(self, day: int, cost: Offer) -> Offer:
        """The offer for both markets. `cost` is the one that equals the unit's true costs."""
        return cost


class WindOwner(Participant):
    """The owner of a zone's wind, named `wind:<zone>`. It takes any price."""

    kind = WIND

    def sale_mw(self, day: int, expected_mw: Floats) -> Floats:
        """What it sells day-ahead in each hour. The rest of its output settles in real time."""
        return expected_mw


class LoadServingEntity(Participant):
    """The buyer of a zone's load, named `lse:<zone>`."""

    kind = LSE

    def purchase_mw(self, day: int, expected_mw: Floats) -> Floats:
        """The fixed demand that it buys day-ahead in each hour, at any price."""
        return expected_mw

    def bids(self, day: int, worth: tuple[DemandBid, ...]) -> Sequence[DemandBid]:
        """Its price-sensitive bids for both markets. `worth` is the case's, which are the true values."""
        return worth
