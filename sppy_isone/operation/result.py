"""The result of one operated day."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sppy_isone.errors import SolveError
from sppy_isone.operation.accounts import EquipmentCosts, equipment_costs, operator_cost_usd, worth_usd
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.planner import Plan
from sppy_isone.operation.settlement import Settlement
from sppy_isone.operation.totals import Totals, totals_of
from sppy_isone.system.case import Case, Floats


@dataclass(frozen=True, eq=False)
class DayResult:
    number: int
    case: Case
    """The day's own hours, with true costs and values. The plan and the dispatches have those offered."""
    plan: Plan
    real_time: DayDispatch
    settled: Settlement | SolveError
    """The settlement, or the reason why there is none."""
    seconds: float

    @property
    def settlement(self) -> Settlement:
        if isinstance(self.settled, SolveError):
            raise self.settled
        return self.settled

    @property
    def day_ahead(self) -> DayDispatch:
        return self.settlement.day_ahead

    @property
    def markets(self) -> dict[str, DayDispatch]:
        return {"day_ahead": self.day_ahead, "real_time": self.real_time}

    @cached_property
    def totals(self) -> Totals:
        """The totals of real time, at true costs."""
        totals = totals_of(self.real_time)
        if self.case is self.real_time.day:
            return totals
        usd = {account: float(own_usd.sum()) for account, own_usd in vars(self._true_costs).items()}
        usd["dispatch_usd"] += operator_cost_usd(self.real_time)
        return replace(totals, usd=totals.usd | usd | {"bid_value_usd": float(self.worth_usd.sum())})

    @property
    def cost_usd(self) -> Floats:
        """Each trader's true cost."""
        return np.pad(self._true_costs.total_usd, (0, 2 * len(self.case.zones)))

    @cached_property
    def worth_usd(self) -> Floats:
        """What the price-sensitive demand served is truly worth to each trader."""
        by_zone = worth_usd(self.case, self.real_time.bid_served_mw)
        return np.pad(by_zone, (len(self.real_time.traders) - len(by_zone), 0))

    @cached_property
    def _true_costs(self) -> EquipmentCosts:
        if self.case is self.real_time.day:
            return self.settlement.offered_costs
        return equipment_costs(replace(self.real_time, day=self.case))
