"""Reserve products. RTS-GMLC describes each in full; in Prescient a name such as Spin_Up_R1 implies it."""

import math
import re

from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc import folder
from sppy_isone.importers.rts_gmlc.network import Buses
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.resources import Resources
from sppy_isone.notices import listing, quoted
from sppy_isone.system.equipment import Area, ReserveProduct
from sppy_isone.tables.columns import Table

_SHORTFALL_USD_PER_MWH = {"Reg": 2_500.0, "Spin": 2_000.0, "Flex": 1_100.0, "": 1_000.0}
"""By service, the prices that Egret derives from Prescient's default price cap. The last is any other's."""
_RESPONSE_MIN = {"Spin": 10.0, "Reg": 5.0, "Flex": 20.0}
_STANDARD_NAME = re.compile(r"(?P<type>(?P<service>Spin|Reg|Flex)_(?P<direction>Up|Down))(_R(?P<area>.+))?")
_REQUIRED = ("Reserve Product", "Requirement (MW)")
_OPTIONAL = ("Timeframe (sec)", "Eligible Regions", "Eligible Device SubCategories", "Direction")


def read_reserves(
    tables: folder.Folder, buses: Buses, resources: Resources, pointers: Pointers, log: ImportLog
) -> tuple[tuple[Area, ...], tuple[ReserveProduct, ...]]:
    """The products, and the areas that they are held in. Also adds their requirements to the history."""
    table = _with_implied_rows(tables.optional("reserves.csv", _REQUIRED, _OPTIONAL), pointers)
    products = []
    for row, name in enumerate(folder.distinct_names(table, "Reserve Product")):
        source = pointers.take("Reserve", "Requirement", name)
        if not source and not _is_scheduled(name, pointers.day_ahead_products):
            log.assumed("a reserve product that simulation_objects.csv does not schedule is not held", name)
        elif product := _product(table, row, buses, resources, log):
            products.append(product)
            log.assumed(f"a shortfall of reserve costs {product.shortfall_usd_per_mwh:,.0f} $/MWh", name)
            if not _is_scheduled(name, pointers.real_time_products):
                log.assumed(
                    "a reserve product that is scheduled only a day ahead is held in real time too", name
                )
            if source:
                pointers.add(("reserve_products", name, "requirement_mw"), source)
    areas = tuple(
        Area(
            name=area,
            zones=tuple(bus for bus, its in zip(buses.names, buses.areas, strict=True) if its == area),
        )
        for area in dict.fromkeys(area for product in products for area in product.areas)
    )
    return areas, tuple(products)


def _with_implied_rows(table: Table, pointers: Pointers) -> Table:
    """Prescient holds a product that has a series, even if `reserves.csv` does not list it."""
    listed = table.texts("Reserve Product")
    names = [
        name for name in pointers.objects("Reserve") if name not in listed and _STANDARD_NAME.fullmatch(name)
    ]
    added = dict.fromkeys(table.cells, [""] * len(names)) | {
        _REQUIRED[0]: names,
        _REQUIRED[1]: ["0"] * len(names),
    }
    cells = {column: [*table.cells[column], *added[column]] for column in table.cells}
    return Table(
        table.source, cells, [*table.row_numbers, *[1] * len(names)], table.separator, table.name_columns
    )


def _is_scheduled(name: str, scheduled: list[str] | None) -> bool:
    parts = _STANDARD_NAME.fullmatch(name)
    return scheduled is None or name in scheduled or (parts is not None and parts["type"] in scheduled)


def _product(
    table: Table, row: int, buses: Buses, resources: Resources, log: ImportLog
) -> ReserveProduct | None:
    def text(column: str) -> str:
        return table.texts(column, allow_empty=True)[row]

    name = text("Reserve Product")
    implied = parts.groupdict("") if (parts := _STANDARD_NAME.fullmatch(name)) else {}
    direction = (text("Direction") or implied.get("direction", "")).casefold()
    if not direction:
        log.spare("reserve products with neither a Direction nor a name such as Spin_Up_R1", [name])
        return None
    if not text("Eligible Regions") and implied.get("area") and implied["area"] not in buses.areas:
        log.spare("reserve products of an area that is not in bus.csv", [name])
        return None
    if direction not in ("up", "down"):
        raise table.error(row, "Direction", f"{quoted(direction)} is neither Up nor Down")
    response_min = float(folder.numbers(table, "Timeframe (sec)")[row]) / 60
    if math.isnan(response_min):
        response_min = _RESPONSE_MIN.get(implied.get("service", ""), 60.0)
        log.assumed(f"a reserve product with no Timeframe is due within {response_min:g} minutes", name)
    if response_min <= 0:
        raise table.error(row, "Timeframe (sec)", "it must be above 0")
    if (requirement_mw := table.number(row, "Requirement (MW)")) < 0:
        raise table.error(row, "Requirement (MW)", f"{requirement_mw:g} is negative")
    areas = dict.fromkeys(folder.listed(text("Eligible Regions") or implied.get("area", "")))
    for area in areas:
        if area not in buses.areas:
            cause = f"the area {area!r} is not in bus.csv, which has {listing(dict.fromkeys(buses.areas))}"
            raise table.error(row, "Eligible Regions", cause)
    categories = folder.listed(text("Eligible Device SubCategories"))
    fuels = {record.fuel for record in resources.records}
    eligible = tuple(category for category in dict.fromkeys(categories) if category in fuels)
    if categories and not eligible:
        log.assumed("a reserve product whose categories are not in gen.csv is held by thermal units", name)
    return ReserveProduct(
        name=name,
        direction=direction,
        requirement_mw=requirement_mw,
        areas=() if areas.keys() == set(buses.areas) else tuple(areas),
        eligible=eligible,
        response_min=response_min,
        shortfall_usd_per_mwh=_SHORTFALL_USD_PER_MWH[implied.get("service", "")],
    )
