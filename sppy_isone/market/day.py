"""One settled day."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sppy_isone.errors import CheckError, SolveError
from sppy_isone.market.participants import Outcome
from sppy_isone.operation.accounts import EquipmentCosts, equipment_costs, operator_cost_usd, worth_usd
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.settlement import Settlement, settle
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case


@dataclass(frozen=True, eq=False)
class MarketDay:
    number: int
    case_day: int
    """The day of the case whose series it uses."""
    case: Case
    """This day with its true costs and values, from the state that the day before left."""
    solution: Solution
    """The commitment over the horizon, look-ahead included, with its objective and bound in offered costs."""
    day_ahead: DayDispatch
    real_time: DayDispatch
    settlement: Settlement

    @property
    def markets(self) -> dict[str, DayDispatch]:
        return {"day_ahead": self.day_ahead, "real_time": self.real_time}

    @cached_property
    def true_costs(self) -> EquipmentCosts:
        return equipment_costs(replace(self.real_time, day=self.case))

    @property
    def costs_usd(self) -> dict[str, float]:
        """The true cost of what happened in real time, by the terms of (2), and any that a creator adds."""
        schedule = self.real_time.schedule
        costs = {name: float(usd.sum()) for name, usd in vars(self.true_costs).items()}
        costs["dispatch_usd"] += operator_cost_usd(self.real_time)
        costs["penalty_usd"] = schedule.usd("penalty_usd")
        return costs | {"other_usd": other_usd} if (other_usd := schedule.usd("other_usd")) else costs

    def outcomes(self) -> list[Outcome]:
        none = np.zeros(len(self.case.zones))
        cost_usd = np.concatenate([self.true_costs.total_usd, none, none])
        worth = np.zeros_like(cost_usd)
        worth[-len(none) :] = worth_usd(self.case, self.real_time.bid_served_mw)
        traded_mw = [market.traded_mw for market in self.markets.values()]
        zones = [self.case.rows("zones")[trader.zone] for trader in self.real_time.traders]
        prices = [market.schedule.price_usd_per_mwh[zones] for market in self.markets.values()]
        received_usd = self.settlement.received_usd
        return [
            Outcome(
                participant=trader.name,
                kind=trader.kind,
                day=self.number,
                received_usd=float(received_usd[row]),
                cost_usd=float(cost_usd[row]),
                worth_usd=float(worth[row]),
                day_ahead_mw=traded_mw[0][row],
                real_time_mw=traded_mw[1][row],
                day_ahead_usd_per_mwh=prices[0][row],
                real_time_usd_per_mwh=prices[1][row],
            )
            for row, trader in enumerate(self.real_time.traders)
        ]


def settle_day(
    number: int,
    case_day: int,
    today: Case,
    solution: Solution,
    day_ahead: DayDispatch,
    real_time: DayDispatch,
    settings: Settings,
) -> MarketDay:
    """Settles a commitment's two dispatches. `today` has the true costs, and the dispatches those offered."""
    markets = _priced(day_ahead), _priced(real_time)
    if settings.creator == DEFAULT_CREATOR:
        _check_accounts(markets[1])
    return MarketDay(number, case_day, today, solution, *markets, settle(*markets))


def _priced(dispatched: DayDispatch) -> DayDispatch:
    if not np.isfinite(dispatched.schedule.price_usd_per_mwh).all():
        raise SolveError(
            "the dispatch has no duals, so there are no prices: "
            "the model needs a linear second stage with the rows power_balance[zone, hour]"
        )
    return dispatched


def _check_accounts(market: DayDispatch) -> None:
    """The participants' offered costs must add up to the schedule's, which the checker has passed."""
    accounts_usd = equipment_costs(market).total_usd.sum() + operator_cost_usd(market)
    stated_usd = market.schedule.total_usd - market.schedule.usd("penalty_usd")
    if not math.isclose(accounts_usd, stated_usd, rel_tol=1e-6, abs_tol=0.05):
        raise CheckError(
            f"the participants' costs sum to ${accounts_usd:,.2f}, but the schedule's to ${stated_usd:,.2f}"
        )
