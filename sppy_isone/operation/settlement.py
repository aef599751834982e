"""Who pays whom, to the cent. Each column of money sums to 0."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sppy_isone.errors import CheckError, SolveError
from sppy_isone.operation.accounts import EquipmentCosts, equipment_costs, operator_cost_usd
from sppy_isone.operation.cents import Cents, rounded_to_total, to_cents
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers

_IMBALANCE_USD = 0.005
_IMBALANCE_MW = 1e-7
"""The solver's tolerance on each balance, which at a penalty price can be worth more than a cent."""
_NO_ENERGY_MWH = 1e-6


@dataclass(frozen=True, eq=False)
class Settlement:
    """Each array of cents is money received, by each of the day's `traders` and last by the operator."""

    day_ahead: DayDispatch
    offered_costs: EquipmentCosts
    """The costs of real time, as they were offered."""
    day_ahead_cents: Cents
    real_time_cents: Cents
    uplift_cents: Cents

    @property
    def received_usd(self) -> Floats:
        return (self.day_ahead_cents + self.real_time_cents + self.uplift_cents) / 100

    @property
    def congestion_rent_usd(self) -> float:
        return int(self.day_ahead_cents[-1] + self.real_time_cents[-1]) / 100

    @property
    def uplift_usd(self) -> float:
        return int(self.uplift_cents.clip(min=0).sum()) / 100


def settle(day_ahead: DayDispatch, real_time: DayDispatch) -> Settlement:
    """Pays day-ahead quantities at day-ahead prices, and their real-time changes at real-time prices."""
    day_ahead_cents = _payments("day-ahead", day_ahead)
    real_time_cents = _payments("real-time", real_time, earlier=day_ahead)
    offered = equipment_costs(real_time)
    uplift_cents = _uplift(real_time, to_cents(offered.total_usd), day_ahead_cents + real_time_cents)
    return Settlement(day_ahead, offered, day_ahead_cents, real_time_cents, uplift_cents)


def require_prices(market: DayDispatch) -> DayDispatch:
    if not np.isfinite(market.schedule.price_usd_per_mwh).all():
        raise SolveError(
            "the dispatch has no duals, so there are no prices: "
            "the model needs a linear second stage with the rows power_balance[zone, hour]"
        )
    return market


def check_accounts(settlement: Settlement, real_time: DayDispatch) -> None:
    """The participants' offered costs must add up to the schedule's, which the checker has passed."""
    accounts_usd = settlement.offered_costs.total_usd.sum() + operator_cost_usd(real_time)
    stated_usd = real_time.schedule.total_usd - real_time.schedule.usd("penalty_usd")
    if not math.isclose(accounts_usd, stated_usd, rel_tol=1e-6, abs_tol=0.05):
        raise CheckError(
            f"the participants' costs sum to ${accounts_usd:,.2f}, but the schedule's to ${stated_usd:,.2f}"
        )


def _payments(name: str, market: DayDispatch, earlier: DayDispatch | None = None) -> Cents:
    """The payments for what a market trades beyond the `earlier` one."""
    (owners, zones, mw), award_mw = _positions(market), market.schedule.award_mw
    if earlier:
        mw, award_mw = mw - _positions(earlier)[2], award_mw - earlier.schedule.award_mw
    prices = market.schedule.price_usd_per_mwh
    # The rent comes from the lines and links, not as the remainder, so that the sum below is a real check.
    all_usd = np.bincount(owners, market.mwh(mw * prices[zones]), minlength=len(market.traders) + 1)
    if not abs(all_usd.sum()) <= _IMBALANCE_USD + _IMBALANCE_MW * market.mwh(np.abs(prices)).sum():
        raise CheckError(f"the {name} payments and congestion rent sum to ${all_usd.sum():,.2f}, not 0")
    reserve_usd, rent_cents = _reserve_usd(market, award_mw), round(100 * all_usd[-1])
    received_usd = all_usd[:-1] + reserve_usd
    received_usd[-len(market.day.zones) :] -= reserve_usd.sum() * _load_shares(market)
    return np.append(rounded_to_total(received_usd, -rent_cents), rent_cents)


def _positions(market: DayDispatch) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The owner, the zone and the MW by hour of every injection. The operator owns those of no trader."""
    operator, first, every_zone = len(market.traders), 0, np.arange(len(market.day.zones))
    parts: list[tuple[NDArray[np.intp], NDArray[np.intp], Floats]] = []
    for kind in KINDS.values():
        count = len(market.day.records(kind.table))
        owners = first + np.arange(count) if kind.participant else np.full(count, operator)
        parts += [(owners, np.array(zones, dtype=int), mw) for zones, mw in market.injections(kind)]
        first += count if kind.participant else 0
    parts.append((first + every_zone, every_zone, market.wind_sold_mw))
    parts.append((first + len(every_zone) + every_zone, every_zone, -market.served_mw))
    owners, zones, mw = map(np.concatenate, zip(*parts, strict=True))
    return owners, zones, mw


def _reserve_usd(market: DayDispatch, award_mw: Floats) -> Floats:
    """What each trader earns for these awards, by [provider, hour], at the market's reserve prices."""
    rows = {trader.name: row for row, trader in enumerate(market.traders)}
    earned_usd = np.zeros(len(market.traders))
    for provider, mw in zip(providers(market.day), award_mw, strict=True):
        name = market.day.records(provider.table)[provider.record].name
        earned_usd[rows[name]] += market.mwh(mw * market.schedule.reserve_usd_per_mwh[provider.product])
    return earned_usd


def _uplift(real_time: DayDispatch, offered_cents: Cents, revenue_cents: Cents) -> Cents:
    """Only units are made whole, since only they are committed."""
    day, units = real_time.day, slice(len(real_time.day.generators))
    uplift_cents = np.zeros_like(revenue_cents)
    uplift_cents[units] = (offered_cents[units] - revenue_cents[units]).clip(min=0)
    total_cents = int(uplift_cents.sum())
    uplift_cents[-len(day.zones) - 1 : -1] = rounded_to_total(
        -total_cents / 100 * _load_shares(real_time), -total_cents
    )
    return uplift_cents


def _load_shares(market: DayDispatch) -> Floats:
    """Each zone's share of the energy served; if none is, of that demanded; or else an equal share."""
    for load_mw in (market.served_mw, market.demand_mw):
        energy_mwh = market.mwh(load_mw).clip(min=0)
        if energy_mwh.sum() > _NO_ENERGY_MWH:
            return energy_mwh / energy_mwh.sum()
    return np.full(len(energy_mwh), 1 / len(energy_mwh))
