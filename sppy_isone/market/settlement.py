"""Who pays whom for one day."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.errors import CheckError
from sppy_isone.market.accounts import unit_costs
from sppy_isone.market.cents import Cents, rounded_to_total, to_cents
from sppy_isone.market.positions import Clearing
from sppy_isone.system.case import Floats

_IMBALANCE_USD = 0.005
_IMBALANCE_MW = 1e-7
"""The solver's tolerance on each balance, which at a penalty price can be worth more than a cent."""
_NO_ENERGY_MWH = 1e-6


@dataclass(frozen=True, eq=False)
class Settlement:
    """Money received, by participant: units, each zone's wind, each zone's load, and last the operator."""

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
    sold_mw, flow_mw = day_ahead.injection_mw, day_ahead.schedule.flow_mw
    day_ahead_cents = _payments("day-ahead", day_ahead, sold_mw, flow_mw)
    real_time_cents = _payments(
        "real-time", real_time, real_time.injection_mw - sold_mw, real_time.schedule.flow_mw - flow_mw
    )
    return Settlement(day_ahead_cents, real_time_cents, _uplift(real_time, day_ahead_cents + real_time_cents))


def _payments(market: str, prices: Clearing, injection_mw: Floats, flow_mw: Floats) -> Cents:
    received_usd = (injection_mw * prices.participant_usd_per_mwh).sum(axis=1)
    # The rent comes from the lines, not as the remainder, so that the sum below is a real check.
    rent_usd = float((flow_mw * prices.line_usd_per_mwh).sum())
    imbalance_usd = received_usd.sum() + rent_usd
    tolerance_usd = _IMBALANCE_USD + _IMBALANCE_MW * np.abs(prices.schedule.price_usd_per_mwh).sum()
    if not abs(imbalance_usd) <= tolerance_usd:
        raise CheckError(f"the {market} payments and congestion rent sum to ${imbalance_usd:,.2f}, not 0")
    rent_cents = round(100 * rent_usd)
    return np.append(rounded_to_total(received_usd, -rent_cents), rent_cents)


def _uplift(real_time: Clearing, revenue_cents: Cents) -> Cents:
    offered_cents = to_cents(unit_costs(real_time.day, real_time.schedule).total_usd)
    paid_cents = (offered_cents - revenue_cents[: len(offered_cents)]).clip(min=0)
    total_cents = int(paid_cents.sum())
    charged_cents = rounded_to_total(-total_cents / 100 * _load_shares(real_time), -total_cents)
    return np.concatenate([paid_cents, np.zeros_like(charged_cents), charged_cents, [0]])


def _load_shares(real_time: Clearing) -> Floats:
    """By energy served. If there is none, by energy demanded; if there is none of that, equal."""
    for load_mw in (real_time.served_mw, real_time.demand_mw):
        energy_mwh = load_mw.sum(axis=1).clip(min=0)
        if energy_mwh.sum() > _NO_ENERGY_MWH:
            return energy_mwh / energy_mwh.sum()
    return np.full(len(energy_mwh), 1 / len(energy_mwh))
