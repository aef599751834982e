"""ISO New England's list of existing, contracted and future wind plants."""

import itertools

import numpy as np

from sppy_isone.notices import listing
from sppy_isone.sources.new_england import ZONE_CENTRES, ZONES, is_on_land, zone_name
from sppy_isone.sources.plants.plant_list import HUB_HEIGHTS_M, MAX_SITES, PlantList, read_positions
from sppy_isone.tables.gaps import MISSING
from sppy_isone.tables.headers import has_columns
from sppy_isone.tables.reading import Sheet, table_from
from sppy_isone.wind.catalogue import Catalogue
from sppy_isone.wind.sites import Site

_NAME, _ASSET, _ZONE, _CAPACITY = "Wind Plant", "ISONE Asset ID", "LoadZone", "Nameplate Capacity (MW)"
_COLUMNS = (_NAME, _ASSET, _ZONE, _CAPACITY, "Latitude", "Longitude", "Hub Height")


def is_iso_ne_list(sheet: Sheet) -> bool:
    return has_columns(sheet, (_NAME, _ASSET))


def read_iso_ne_list(sheet: Sheet, catalogue: Catalogue) -> PlantList:
    """A plant with no asset ID is planned. The list names no turbines, so all get the usual ones."""
    whole = table_from(sheet, _COLUMNS, names=_COLUMNS[:3], warn_unknown=False)
    whole.require_rows(MAX_SITES, "sites")
    inside = np.isin([zone_name(zone) for zone in whole.texts(_ZONE)], ZONES)
    table = whole.only_rows(inside)
    existing: list[Site] = []
    planned: list[Site] = []
    for name, asset, zone, capacity_mw, height_m, position in zip(
        table.labels(_NAME),
        table.texts(_ASSET, allow_empty=True),
        map(zone_name, table.texts(_ZONE)),
        table.positive(_CAPACITY).tolist(),
        table.bounded("Hub Height", *HUB_HEIGHTS_M).tolist(),
        read_positions(table, "Latitude", "Longitude"),
        strict=True,
    ):
        position = position or ZONE_CENTRES[zone]
        offshore = not is_on_land(position)
        turbine = catalogue.usual(offshore)
        count = max(round(capacity_mw / turbine.rated_mw), 1)
        is_planned = asset.casefold() in ("", *MISSING)
        if not is_planned:  # A built plant's capacity is known exactly.
            turbine = turbine.rerated(capacity_mw / count)
        site = Site(name, zone, turbine, count, height_m, position, offshore)
        (planned if is_planned else existing).append(site)
    outside = whole.only_rows(~inside).texts(_NAME)
    notes = (f"left out, being in no New England zone: {listing(outside)}",) if outside else ()
    return PlantList("ISO New England wind plants", tuple(existing), _in_building_order(planned), notes)


def _in_building_order(planned: list[Site]) -> tuple[Site, ...]:
    """The sites under contract, and then onshore and offshore in turn, each in the list's order."""
    contracted = [site for site in planned if "contract" in site.name.casefold()]
    others = [site for site in planned if "contract" not in site.name.casefold()]
    turns = itertools.zip_longest(
        *([s for s in others if s.offshore == offshore] for offshore in (False, True))
    )
    return (*contracted, *filter(None, itertools.chain(*turns)))
