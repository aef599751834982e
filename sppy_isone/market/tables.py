"""One day as data frames. Each is also the file `day<N>/<name>.csv`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sppy_isone.market.day import MarketDay
from sppy_isone.market.offers import offer_at_cost
from sppy_isone.model.unit_terms import cost_points
from sppy_isone.operation.accounts import equipment_costs
from sppy_isone.operation.traders import ISO_NAME, traders
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers

_DECIMALS = 9
"""Drops the solver's noise, yet lets a payment be worked out again to the cent at any likely price."""


def commitment_table(day: MarketDay) -> pd.DataFrame:
    names = [unit.name for unit in day.case.committed_units]
    return _by_hour(day, "generator", names, {"on": day.solution.commitment[:, : day.case.hours]})


def dispatch_table(day: MarketDay) -> pd.DataFrame:
    """Units, plants and stores. A store's is what it gives less what it takes."""
    outputs = {f"{name}_mw": market.equipment_mw for name, market in day.markets.items()}
    names = [trader.name for trader in day.real_time.traders[: len(outputs["real_time_mw"])]]
    return _by_hour(day, "generator", names, outputs)


def price_table(day: MarketDay) -> pd.DataFrame:
    """The energy part is the reference zone's price. Lines have no losses, so the rest is congestion."""
    prices = {name: market.schedule.price_usd_per_mwh for name, market in day.markets.items()}
    columns = {f"{name}_usd_per_mwh": price for name, price in prices.items()}
    for name, price in prices.items():
        columns[f"{name}_energy_usd_per_mwh"] = np.broadcast_to(price[0], price.shape)
        columns[f"{name}_congestion_usd_per_mwh"] = price - price[0]
    return _by_hour(day, "zone", day.case.zones, columns)


def flow_table(day: MarketDay) -> pd.DataFrame:
    columns = {f"{name}_mw": market.schedule.flow_mw for name, market in day.markets.items()}
    columns["limit_mw"] = day.case.values("lines", "limit_mw", day.real_time.scenario)
    for cost in KINDS["lines"].costs:
        if not np.isnan(day.case.values("lines", cost.price_column)).all():
            columns |= _in_both_markets(day, [cost.quantity])
    return _by_hour(day, "line", day.case.names("lines"), columns)


def congestion_table(day: MarketDay) -> pd.DataFrame:
    """For each line that was congested: for how many hours, and its flow times its price spread in those."""
    columns = {}
    for name, market in day.markets.items():
        spread = market.congestion_usd_per_mwh
        columns[f"{name}_hours"] = np.count_nonzero(spread, axis=1)
        columns[f"{name}_rent_usd"] = (spread * market.schedule.flow_mw).sum(axis=1).round(2) + 0.0
    table = pd.DataFrame({"line": day.case.names("lines"), **columns})
    return table[table["day_ahead_hours"] + table["real_time_hours"] > 0]


def equipment_table(day: MarketDay, table: str) -> pd.DataFrame:
    """Every quantity that the kind declares."""
    columns = _in_both_markets(day, KINDS[table].quantities)
    if table == "plants":
        columns |= {f"{name}_curtailed_mw": market.curtailed_plant_mw for name, market in day.markets.items()}
    if table == "reserve_products":
        columns |= {
            f"{name}_usd_per_mwh": market.schedule.reserve_usd_per_mwh for name, market in day.markets.items()
        }
    return _by_hour(day, "name", day.case.names(table), columns)


def award_table(day: MarketDay) -> pd.DataFrame:
    case, holders = day.case, providers(day.case)
    awards = {f"{name}_mw": market.schedule.award_mw for name, market in day.markets.items()}
    table = _by_hour(
        day, "participant", [case.records(own.table)[own.record].name for own in holders], awards
    )
    table.insert(
        0, "product", np.repeat([case.reserve_products[own.product].name for own in holders], case.hours)
    )
    return table


def _in_both_markets(day: MarketDay, quantities: Sequence[str]) -> dict[str, NDArray]:
    return {
        f"{name}_{quantity}": market.schedule.quantities[quantity]
        for name, market in day.markets.items()
        for quantity in quantities
    }


def balance_table(day: MarketDay) -> pd.DataFrame:
    columns: dict[str, NDArray] = {}
    for name, market in day.markets.items():
        quantities = {
            "load": market.scenario.load_mw,
            "bid_served": market.bid_served_mw,
            "shed": market.schedule.shed_mw,
            "wind": market.scenario.wind_mw,
            "curtailed": market.schedule.curtailed_mw,
            "surplus": market.schedule.surplus_mw,
            "spilled_wind": market.spilled_wind_mw,
        }
        columns |= {f"{name}_{quantity}_mw": mw for quantity, mw in quantities.items()}
    return _by_hour(day, "zone", day.case.zones, columns)


def settlement_table(day: MarketDay) -> pd.DataFrame:
    trading = day.real_time.traders
    return pd.DataFrame(
        {
            "participant": [*(trader.name for trader in trading), ISO_NAME],
            "kind": [*(trader.kind for trader in trading), "iso"],
            "day_ahead_usd": day.settlement.day_ahead_cents / 100,
            "real_time_usd": day.settlement.real_time_cents / 100,
            "uplift_usd": day.settlement.uplift_cents / 100,
        }
    )


def earnings_table(day: MarketDay) -> pd.DataFrame:
    outcomes, offered = day.outcomes(), day.real_time.day
    offered_usd = equipment_costs(day.real_time).total_usd
    asked = zip(_asked_usd(offered), _asked_usd(day.case), strict=True)
    table = pd.DataFrame(
        {
            "participant": [outcome.participant for outcome in outcomes],
            "kind": [outcome.kind for outcome in outcomes],
            "energy_mwh": [outcome.real_time_mw.sum() for outcome in outcomes],
            "markup_percent": [100 * (usd - true) / abs(true) if true else math.nan for usd, true in asked],
            "received_usd": [outcome.received_usd for outcome in outcomes],
            "offered_cost_usd": np.pad(offered_usd, (0, len(outcomes) - len(offered_usd))),
            "true_cost_usd": [outcome.cost_usd for outcome in outcomes],
            "worth_usd": [outcome.worth_usd for outcome in outcomes],
            "net_earnings_usd": [outcome.net_earnings_usd for outcome in outcomes],
        }
    )
    for name in table.columns[2:]:
        table[name] = table[name].round(2 if name.endswith("_usd") else 6) + 0.0
    return table


def offer_table(day: MarketDay) -> pd.DataFrame:
    offered = day.real_time.day
    rows = [
        (unit.name, block, round(up_to_mw, _DECIMALS), round(usd_per_mwh, _DECIMALS))
        for unit in offered.generators
        for block, (up_to_mw, usd_per_mwh) in enumerate(offer_at_cost(unit, offered.cost_segments).blocks, 1)
    ]
    return pd.DataFrame(rows, columns=["generator", "block", "up_to_mw", "usd_per_mwh"])


_TABLES: dict[str, Callable[[MarketDay], pd.DataFrame]] = {
    "commitment": commitment_table,
    "dispatch": dispatch_table,
    "prices": price_table,
    "settlement": settlement_table,
    "flows": flow_table,
    "balance": balance_table,
    "earnings": earnings_table,
    "offers": offer_table,
}


def table_names(case: Case) -> list[str]:
    """The usual tables, and one for each further kind of equipment that the case has."""
    kinds = [
        table for table, kind in KINDS.items() if kind.quantities and kind.format > 1 and case.records(table)
    ]
    return [*_TABLES, *kinds, *["reserve_awards"] * bool(case.reserve_products)]


def day_table(day: MarketDay, name: str) -> pd.DataFrame:
    if name in KINDS:
        return labelled(equipment_table(day, name), day.case)
    return labelled(award_table(day) if name == "reserve_awards" else _TABLES[name](day), day.case)


def labelled(table: pd.DataFrame, case: Case) -> pd.DataFrame:
    """A table may travel without its summary, so each says if it comes from the stand-in."""
    return table.assign(stand_in=True) if case.stand_in else table


def day_summary(day: MarketDay) -> dict[str, Any]:
    costs_usd = {name: round(usd, 6) + 0.0 for name, usd in day.costs_usd.items()}
    solution, market = day.solution, day.real_time
    return {
        "day": day.number,
        "case_day": day.case_day,
        **costs_usd,
        "total_usd": round(sum(costs_usd.values()), 6),
        "congestion_rent_usd": day.settlement.congestion_rent_usd,
        "uplift_usd": day.settlement.uplift_usd,
        "shed_mwh": round(float(market.schedule.shed_mw.sum()), 6) + 0.0,
        "surplus_mwh": round(float(market.schedule.surplus_mw.sum()), 6) + 0.0,
        "spilled_wind_mwh": round(float(market.spilled_wind_mw.sum()), 6) + 0.0,
        "curtailed_plant_mwh": round(float(market.curtailed_plant_mw.sum()), 6) + 0.0,
        "status": solution.status,
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": solution.gap,
        "seconds": solution.seconds,
    }


def _asked_usd(day: Case) -> list[float]:
    """By participant: what a unit asks for an hour at capacity, and what a buyer bids for all its blocks."""
    units = [cost_points(unit, day.cost_segments)[-1][1] for unit in day.generators]
    buyers = dict.fromkeys(day.zones, 0.0)
    for bid in day.demand_bids:
        buyers[bid.zone] += bid.mw * bid.usd_per_mwh
    return [*units, *[0.0] * (len(traders(day)) - len(units) - len(buyers)), *buyers.values()]


def _by_hour(day: MarketDay, key: str, names: Sequence[str], columns: Mapping[str, NDArray]) -> pd.DataFrame:
    hours = day.case.hours
    labels = {key: [name for name in names for _ in range(hours)]}
    # Adding 0 turns -0.0 into 0.0.
    values = {name: np.round(array, _DECIMALS).ravel() + 0 for name, array in columns.items()}
    return pd.DataFrame({**labels, "hour": np.tile(np.arange(1, hours + 1), len(names)), **values})
