"""Who pays whom for one day."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.errors import CheckError
from sppy_isone.market.accounts import equipment_costs
from sppy_isone.market.cents import Cents, rounded_to_total, to_cents
from sppy_isone.market.positions import Clearing
from sppy_isone.system.case import Floats

_IMBALANCE_USD = 0.005
_IMBALANCE_MW = 1e-7
"""The solver's tolerance on each balance, which at a penalty price can be worth more than a cent."""
_NO_ENERGY_MWH = 1e-6


@dataclass(frozen=True, eq=False)
class Settlement:
    """Money received, by each of the day's `traders` and last by the operator."""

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


def settle(day_ahead: Clearing, real_time: Clearing) -> Settlement:
    """Day-ahead quantities at day-ahead prices, and their real-time changes at real-time prices."""
    sold = _quantities(day_ahead)
    day_ahead_cents = _payments("day-ahead", day_ahead, *sold)
    changes = (now - before for now, before in zip(_quantities(real_time), sold, strict=True))
    real_time_cents = _payments("real-time", real_time, *changes)
    return Settlement(day_ahead_cents, real_time_cents, _uplift(real_time, day_ahead_cents + real_time_cents))


def _quantities(market: Clearing) -> tuple[Floats, Floats, Floats]:
    return market.injection_mw, market.delivered_mw, market.schedule.award_mw


def _payments(
    market: str, prices: Clearing, injection_mw: Floats, delivered_mw: Floats, award_mw: Floats
) -> Cents:
    received_usd = (injection_mw * prices.trader_usd_per_mwh).sum(axis=1)
    # The rent comes from the lines and links, not as the remainder, so that the sum below is a real check.
    rent_usd = float((delivered_mw * prices.schedule.price_usd_per_mwh).sum())
    imbalance_usd = received_usd.sum() + rent_usd
    tolerance_usd = _IMBALANCE_USD + _IMBALANCE_MW * np.abs(prices.schedule.price_usd_per_mwh).sum()
    if not abs(imbalance_usd) <= tolerance_usd:
        raise CheckError(f"the {market} payments and congestion rent sum to ${imbalance_usd:,.2f}, not 0")
    reserve_usd = prices.reserve_usd(award_mw)
    received_usd += reserve_usd
    received_usd[-len(prices.day.zones) :] -= reserve_usd.sum() * _load_shares(prices)
    rent_cents = round(100 * rent_usd)
    return np.append(rounded_to_total(received_usd, -rent_cents), rent_cents)


def _uplift(real_time: Clearing, revenue_cents: Cents) -> Cents:
    """Only units are made whole, since only they are committed."""
    day, units = real_time.day, slice(len(real_time.day.generators))
    offered_cents = to_cents(equipment_costs(day, real_time.scenario, real_time.schedule).total_usd)
    uplift_cents = np.zeros_like(revenue_cents)
    uplift_cents[units] = (offered_cents[units] - revenue_cents[units]).clip(min=0)
    total_cents = int(uplift_cents.sum())
    uplift_cents[-len(day.zones) - 1 : -1] = rounded_to_total(
        -total_cents / 100 * _load_shares(real_time), -total_cents
    )
    return uplift_cents


def _load_shares(market: Clearing) -> Floats:
    """By energy served. If there is none, by energy demanded; if there is none of that, equal."""
    for load_mw in (market.served_mw, market.demand_mw):
        energy_mwh = load_mw.sum(axis=1).clip(min=0)
        if energy_mwh.sum() > _NO_ENERGY_MWH:
            return energy_mwh / energy_mwh.sum()
    return np.full(len(energy_mwh), 1 / len(energy_mwh))
