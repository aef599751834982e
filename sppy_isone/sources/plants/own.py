"""The user's own list of sites. A case's `turbines.csv` has the same form, and can be read back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.sources.dates import read_dates
from sppy_isone.sources.new_england import ZONE_CENTRES, is_on_land, zone_name
from sppy_isone.sources.plants.plant_list import (
    HUB_HEIGHTS_M,
    MAX_SITES,
    PlantList,
    read_counts,
    read_positions,
)
from sppy_isone.tables.headers import has_columns
from sppy_isone.tables.reading import Sheet, Table, table_from
from sppy_isone.wind.catalogue import Catalogue
from sppy_isone.wind.sites import Position, Site
from sppy_isone.wind.turbines import TurbineType

SITE_COLUMNS = (
    *("site", "zone", "turbine", "count", "rated_mw", "hub_height_m"),
    *("latitude", "longitude", "offshore", "in_service", "mean_speed_m_per_s"),
)
_REQUIRED = ("site", "zone", "turbine", "count", "hub_height_m")
_OPTIONAL = tuple(column for column in SITE_COLUMNS if column not in _REQUIRED)


def is_site_table(sheet: Sheet) -> bool:
    return has_columns(sheet, ("site", "count"), ("turbine", "hub_height_m"))


def read_site_table(sheet: Sheet, catalogue: Catalogue) -> PlantList:
    table = table_from(sheet, _REQUIRED, _OPTIONAL, names=("site", "zone", "turbine", "in_service"))
    table.require_rows(MAX_SITES, "sites")
    table = replace(table, cells={column: [""] * len(table) for column in _OPTIONAL} | dict(table.cells))
    zones = [zone_name(zone) for zone in table.categories("zone")]
    positions = list(_positions(table, zones))
    at_sea = [zone in ZONE_CENTRES and not is_on_land(at) for zone, at in zip(zones, positions, strict=True)]
    is_stated = np.array(table.texts("offshore", allow_empty=True)) != ""
    offshore = np.where(is_stated, table.flags("offshore"), at_sea).tolist()
    speeds = table.bounded("mean_speed_m_per_s", 1, 20, default=np.nan).tolist()
    columns = (
        *(table.labels("site"), zones, _turbines(table, catalogue), read_counts(table, "count")),
        *(table.bounded("hub_height_m", *HUB_HEIGHTS_M).tolist(), positions, offshore, _start_dates(table)),
        [None if np.isnan(speed) else speed for speed in speeds],
    )
    sites = tuple(Site(*row) for row in zip(*columns, strict=True))
    return PlantList("table of wind sites", sites, sites)


def site_rows(sites: Sequence[Site]) -> Iterator[tuple[object, ...]]:
    """Rows under `SITE_COLUMNS`."""
    for site in sites:
        yield (
            *(site.name, site.zone, site.turbine.name, site.count, round(site.turbine.rated_mw, 6)),
            *(site.hub_height_m, site.position.latitude, site.position.longitude, int(site.offshore)),
            *(site.in_service, site.mean_speed_m_per_s),
        )


def _turbines(table: Table, catalogue: Catalogue) -> Iterator[TurbineType]:
    ratings_mw = table.positive("rated_mw", default=np.nan).tolist()
    for row, name in enumerate(table.texts("turbine")):
        try:
            turbine = catalogue.named(name)
        except InputError as error:
            raise table.error(row, "turbine", str(error)) from None
        if ratings_mw[row] > 3 * turbine.rated_mw:
            cause = f"this is the rating of one turbine, and a {name} has about {turbine.rated_mw:g} MW"
            raise table.error(row, "rated_mw", cause)
        yield turbine if np.isnan(ratings_mw[row]) else turbine.rerated(ratings_mw[row])


def _positions(table: Table, zones: Sequence[str]) -> Iterator[Position]:
    for row, stated in enumerate(read_positions(table, "latitude", "longitude")):
        position = stated or ZONE_CENTRES.get(zones[row])
        if position is None:
            raise table.error(
                row, "latitude", f"zone {zones[row]!r} is not New England's, so a site needs its position"
            )
        yield position


def _start_dates(table: Table) -> list[date | None]:
    dated = np.array(table.texts("in_service", allow_empty=True)) != ""
    days = iter(read_dates(table.only_rows(dated), "in_service").date if dated.any() else ())
    return [next(days) if has_date else None for has_date in dated]
