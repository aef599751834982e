"""A settled day as data frames. Every kind of equipment gets its rows and columns from its declaration."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sppy_isone.model.unit_terms import cost_points
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.totals import percent
from sppy_isone.operation.traders import ISO_NAME, equipment_traders, traders
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers

DECIMALS = 9
"""Rounding to these drops the solver's noise, yet lets a payment be worked out again to the cent."""

TableMaker: TypeAlias = Callable[[DayResult], pd.DataFrame]


def tables_of(case: Case) -> dict[str, TableMaker]:
    """The usual tables by name, and one for each further kind of equipment that the case has."""
    tables: dict[str, TableMaker] = {
        "dispatch": _dispatch_table,
        "prices": _price_table,
        "settlement": _settlement_table,
        "flows": _flow_table,
        "balance": _balance_table,
        "earnings": earnings_table,
    }
    for table, kind in KINDS.items():
        if kind.quantities and kind.format > 1 and case.records(table):
            tables[table] = partial(_equipment_table, table)
    return tables | ({"reserve_awards": _award_table} if case.reserve_products else {})


def labelled(table: pd.DataFrame, case: Case) -> pd.DataFrame:
    """A table may travel without its summary, so each says if it comes from the stand-in."""
    return table.assign(stand_in=True) if case.stand_in else table


def by_hour(day: DayResult, key: str, names: Sequence[str], columns: Mapping[str, NDArray]) -> pd.DataFrame:
    """A row for each name and hour, from columns by [name, hour]."""
    hours = day.case.hours
    labels = {key: [name for name in names for _ in range(hours)]}
    # Adding 0 turns -0.0 into 0.0.
    values = {name: np.round(array, DECIMALS).ravel() + 0 for name, array in columns.items()}
    return pd.DataFrame({**labels, "hour": np.tile(np.arange(1, hours + 1), len(names)), **values})


def _each_market(
    day: DayResult, columns: Callable[[DayDispatch], Mapping[str, NDArray]]
) -> dict[str, NDArray]:
    """The columns of both markets, each after its market's name."""
    return {
        f"{name}_{column}": values
        for name, market in day.markets.items()
        for column, values in columns(market).items()
    }


def _quantities(day: DayResult, names: Sequence[str]) -> dict[str, NDArray]:
    return _each_market(day, lambda market: {name: market.schedule.quantities[name] for name in names})


def _dispatch_table(day: DayResult) -> pd.DataFrame:
    names = [trader.name for trader in equipment_traders(day.case)]
    return by_hour(day, "generator", names, _each_market(day, lambda market: {"mw": market.equipment_mw}))


def _price_table(day: DayResult) -> pd.DataFrame:
    def parts(market: DayDispatch) -> dict[str, NDArray]:
        """The energy part is the reference zone's price. Lines have no losses, so the rest is congestion."""
        price = market.schedule.price_usd_per_mwh
        energy = np.broadcast_to(price[0], price.shape)
        return {"energy_usd_per_mwh": energy, "congestion_usd_per_mwh": price - energy}

    prices = _each_market(day, lambda market: {"usd_per_mwh": market.schedule.price_usd_per_mwh})
    return by_hour(day, "zone", day.case.zones, prices | _each_market(day, parts))


def _flow_table(day: DayResult) -> pd.DataFrame:
    columns = _each_market(day, lambda market: {"mw": market.schedule.flow_mw})
    columns["limit_mw"] = day.case.values("lines", "limit_mw", day.real_time.scenario)
    for cost in KINDS["lines"].costs:
        if not np.isnan(day.case.values("lines", cost.price_column)).all():
            columns |= _quantities(day, [cost.quantity])
    return by_hour(day, "line", day.case.names("lines"), columns)


def congestion_table(day: DayResult) -> pd.DataFrame:
    """A row for each line that was congested: for how many hours, and its flow times its price spread."""

    def columns(market: DayDispatch) -> dict[str, NDArray]:
        spread = market.congestion_usd_per_mwh
        rent_usd = market.mwh(spread * market.schedule.flow_mw)
        return {"hours": np.count_nonzero(spread, axis=1), "rent_usd": rent_usd.round(2) + 0.0}

    table = pd.DataFrame({"line": day.case.names("lines"), **_each_market(day, columns)})
    return table[table["day_ahead_hours"] + table["real_time_hours"] > 0]


def _equipment_table(table: str, day: DayResult) -> pd.DataFrame:
    """Every quantity that the kind declares, and two columns that are no quantity of a schedule."""
    columns = _quantities(day, KINDS[table].quantities)
    if table == "plants":
        columns |= _each_market(day, lambda market: {"curtailed_mw": market.curtailed_plant_mw})
    if table == "reserve_products":
        columns |= _each_market(day, lambda market: {"usd_per_mwh": market.schedule.reserve_usd_per_mwh})
    return by_hour(day, "name", day.case.names(table), columns)


def _award_table(day: DayResult) -> pd.DataFrame:
    case, holders = day.case, providers(day.case)
    names = [case.records(own.table)[own.record].name for own in holders]
    table = by_hour(
        day, "participant", names, _each_market(day, lambda market: {"mw": market.schedule.award_mw})
    )
    products = [case.reserve_products[own.product].name for own in holders]
    table.insert(0, "product", np.repeat(products, case.hours))
    return table


def _balance_table(day: DayResult) -> pd.DataFrame:
    def columns(market: DayDispatch) -> dict[str, NDArray]:
        return {
            "load_mw": market.scenario.load_mw,
            "bid_served_mw": market.bid_served_mw,
            "shed_mw": market.schedule.shed_mw,
            "wind_mw": market.scenario.wind_mw,
            "curtailed_mw": market.schedule.curtailed_mw,
            "surplus_mw": market.schedule.surplus_mw,
            "spilled_wind_mw": market.spilled_wind_mw,
        }

    return by_hour(day, "zone", day.case.zones, _each_market(day, columns))


def _settlement_table(day: DayResult) -> pd.DataFrame:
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


def earnings_table(day: DayResult) -> pd.DataFrame:
    market, received_usd = day.real_time, day.settlement.received_usd[:-1]
    asked = zip(_asked_usd(market.day), _asked_usd(day.case), strict=True)
    numbers = {
        "energy_mwh": market.mwh(market.traded_mw),
        "markup_percent": np.array([percent(usd - true, true) for usd, true in asked]),
        "received_usd": received_usd,
        "offered_cost_usd": np.pad(day.settlement.offered_costs.total_usd, (0, 2 * len(day.case.zones))),
        "true_cost_usd": day.cost_usd,
        "worth_usd": day.worth_usd,
        "net_earnings_usd": received_usd + day.worth_usd - day.cost_usd,
    }
    return pd.DataFrame(
        {
            "participant": [trader.name for trader in market.traders],
            "kind": [trader.kind for trader in market.traders],
            **{name: own.round(2 if name.endswith("_usd") else 6) + 0.0 for name, own in numbers.items()},
        }
    )


def _asked_usd(day: Case) -> list[float]:
    """For each trader: what a unit asks for an hour at capacity, or what a buyer bids for all its blocks."""
    units = [cost_points(unit, day.cost_segments)[-1][1] for unit in day.generators]
    buyers = dict.fromkeys(day.zones, 0.0)
    for bid in day.demand_bids:
        buyers[bid.zone] += bid.mw * bid.usd_per_mwh
    return [*units, *[0.0] * (len(traders(day)) - len(units) - len(buyers)), *buyers.values()]
