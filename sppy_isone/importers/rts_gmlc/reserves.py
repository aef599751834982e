"""Reserve products. RTS-GMLC describes each in full; in Prescient a name such as Spin_Up_R1 implies it."""

import math
import re
from dataclasses import replace
from typing import Any

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.rts_gmlc.folder import Folder
from sppy_isone.importers.rts_gmlc.network import Buses
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.rows import Row, listed, named_rows
from sppy_isone.notices import listing, quoted
from sppy_isone.tables.columns import Table

_SHORTFALL_USD_PER_MWH = {"Reg": 2_500.0, "Spin": 2_000.0, "Flex": 1_100.0, "": 1_000.0}
"""Each service's price, as Egret derives it from Prescient's default price cap. The last is any other's."""
_RESPONSE_MIN = {"Spin": 10.0, "Reg": 5.0, "Flex": 20.0}
_STANDARD_NAME = re.compile(r"(?P<type>(?P<service>Spin|Reg|Flex)_(?P<direction>Up|Down))(_R(?P<area>.+))?")
_REQUIRED = ("Reserve Product", "Requirement (MW)")
_OPTIONAL = ("Timeframe (sec)", "Eligible Regions", "Eligible Device SubCategories", "Direction")


def add_reserves(folder: Folder, buses: Buses, pointers: Pointers, assembly: Assembly) -> None:
    """Adds the products and the areas that they are held in, and adds their requirements to the history."""
    table = _with_implied_rows(
        folder.table("reserves.csv", _REQUIRED, _OPTIONAL, is_required=False), pointers
    )
    fuels, areas = {record.fuel for record in assembly.suppliers()}, set()
    for row in named_rows(table, "Reserve Product", assembly.log):
        source = pointers.take("Reserve", "Requirement", row.name)
        if not source and not _is_scheduled(row.name, pointers.scheduled.get("DAY_AHEAD")):
            row.assumed("a reserve product that simulation_objects.csv does not schedule is not held")
        elif product := _product(row, buses, fuels):
            for area in (area for area in product["areas"] if area not in areas):
                zones = [bus for bus, its in zip(buses.names, buses.areas, strict=True) if its == area]
                assembly.add("areas", area, zones=zones)
                areas.add(area)
            name = assembly.add("reserve_products", row.name, **product)
            row.assumed(f"a shortfall of reserve costs {product['shortfall_usd_per_mwh']:,.0f} $/MWh")
            if not _is_scheduled(row.name, pointers.scheduled.get("REAL_TIME")):
                row.assumed("a reserve product that is scheduled only a day ahead is held in real time too")
            pointers.add_series(("reserve_products", name, "requirement_mw"), source)


def _with_implied_rows(table: Table, pointers: Pointers) -> Table:
    """Prescient holds a product that has a series, even if `reserves.csv` does not list it."""
    given = table.texts("Reserve Product")
    names = [n for n in pointers.objects("Reserve") if n not in given and _STANDARD_NAME.fullmatch(n)]
    added = {"Reserve Product": names, "Requirement (MW)": ["0"] * len(names)}
    cells = {column: [*own, *added.get(column, [""] * len(names))] for column, own in table.cells.items()}
    return replace(table, cells=cells, row_numbers=[*table.row_numbers, *[1] * len(names)])


def _is_scheduled(name: str, scheduled: list[str] | None) -> bool:
    parts = _STANDARD_NAME.fullmatch(name)
    return scheduled is None or name in scheduled or (parts is not None and parts["type"] in scheduled)


def _product(row: Row, buses: Buses, fuels: set[str]) -> dict[str, Any] | None:
    """The product's columns, or None if Prescient would pass it over."""
    implied = parts.groupdict("") if (parts := _STANDARD_NAME.fullmatch(row.name)) else {}
    direction = (row.text("Direction") or implied.get("direction", "")).casefold()
    if not direction:
        row.log.spare("reserve products with neither a Direction nor a name such as Spin_Up_R1", [row.name])
        return None
    if not row.text("Eligible Regions") and implied.get("area") and implied["area"] not in buses.areas:
        row.log.spare("reserve products of an area that is not in bus.csv", [row.name])
        return None
    if direction not in ("up", "down"):
        raise row.error("Direction", f"{quoted(direction)} is neither Up nor Down")
    response_min = row.signed("Timeframe (sec)", math.nan) / 60
    if math.isnan(response_min):
        response_min = _RESPONSE_MIN.get(implied.get("service", ""), 60.0)
        row.assumed(f"a reserve product with no Timeframe is due within {response_min:g} minutes")
    if response_min <= 0:
        raise row.error("Timeframe (sec)", "it must be above 0")
    areas = dict.fromkeys(listed(row.text("Eligible Regions") or implied.get("area", "")))
    for area in areas:
        if area not in buses.areas:
            cause = f"the area {area!r} is not in bus.csv, which has {listing(dict.fromkeys(buses.areas))}"
            raise row.error("Eligible Regions", cause)
    categories = listed(row.text("Eligible Device SubCategories"))
    eligible = tuple(category for category in dict.fromkeys(categories) if category in fuels)
    if categories and not eligible:
        row.assumed("a reserve product whose categories are not in gen.csv is held by thermal units")
    return {
        "direction": direction,
        "requirement_mw": row.number("Requirement (MW)"),
        "areas": () if areas.keys() == set(buses.areas) else tuple(areas),
        "eligible": eligible,
        "response_min": response_min,
        "shortfall_usd_per_mwh": _SHORTFALL_USD_PER_MWH[implied.get("service", "")],
    }
