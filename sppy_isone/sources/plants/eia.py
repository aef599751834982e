"""The wind schedule of the US Energy Information Administration's Form 860."""

from collections import Counter
from datetime import date

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.sources.dates import FIRST_YEAR, LAST_YEAR
from sppy_isone.sources.plants.counties import STATES, locate
from sppy_isone.sources.plants.plant_list import HUB_HEIGHTS_M, MAX_SITES, PlantList, read_counts
from sppy_isone.tables.headers import has_columns
from sppy_isone.tables.reading import Sheet, Table, heading_key, table_from
from sppy_isone.wind.catalogue import Catalogue
from sppy_isone.wind.sites import Site

_M_PER_FOOT = 0.3048
_MODEL, _HEIGHT = "Predominant Turbine Model Number", "Turbine Hub Height (Feet)"
_COUNT, _CAPACITY = "Number of Turbines", "Nameplate Capacity (MW)"
_TEXTS = ("Plant Name", "Generator ID", "State", "County", "Status", "Prime Mover", _MODEL)
_RUNNING = ("OP", "SB", "OA")  # Operating, on standby, or out for less than a year.


def is_eia_list(sheet: Sheet) -> bool:
    return has_columns(sheet, (_COUNT, _MODEL, _HEIGHT))


def read_eia_list(sheet: Sheet, catalogue: Catalogue) -> PlantList:
    """New England's running plants, by start date. Each gets the known turbine type most like its own."""
    numbers = (_CAPACITY, _COUNT, _HEIGHT, "Operating Month", "Operating Year")
    whole = table_from(sheet, (*_TEXTS, *numbers), names=_TEXTS, warn_unknown=False).require_rows()
    states, statuses = _codes(whole, "State"), _codes(whole, "Status")
    table = whole.only_rows(np.isin(states, STATES) & np.isin(statuses, _RUNNING))
    if not len(table):
        raise InputError(f"{sheet.source}: no plant in it is running in New England")
    limits.require_at_most(len(table), MAX_SITES, "sites", sheet.source)
    sites = tuple(sorted(_sites(table, catalogue), key=lambda site: (site.in_service, site.name)))
    notes = ["each plant stands at its county, with the known turbine type most like its own"]
    if len(table) < len(whole):
        notes.append(f"{len(whole) - len(table)} row(s) outside New England or out of service are left out")
    return PlantList("EIA Form 860 wind plants", sites, sites, tuple(notes))


def _sites(table: Table, catalogue: Catalogue) -> list[Site]:
    plants, generators = table.labels("Plant Name"), table.labels("Generator ID")
    states, movers = _codes(table, "State"), _codes(table, "Prime Mover")
    counties, models = (table.texts(column, allow_empty=True) for column in ("County", _MODEL))
    rows_of_plant = Counter(plants)
    counts, capacities_mw = read_counts(table, _COUNT), table.positive(_CAPACITY).tolist()
    heights_ft = table.bounded(_HEIGHT, *(round(m / _M_PER_FOOT) for m in HUB_HEIGHTS_M)).tolist()
    years = table.bounded("Operating Year", FIRST_YEAR, LAST_YEAR)
    months = table.bounded("Operating Month", 1, 12)
    sites = []
    for row, plant in enumerate(plants):
        place = locate(states[row], counties[row])
        if place is None:
            raise table.error(row, "County", f"{counties[row]!r} is not a county of Massachusetts")
        sites.append(
            Site(
                name=plant if rows_of_plant[plant] == 1 else f"{plant} ({generators[row]})",
                zone=place[0],
                turbine=catalogue.most_like(models[row], capacities_mw[row] / counts[row]),
                count=counts[row],
                hub_height_m=round(heights_ft[row] * _M_PER_FOOT, 1),
                position=place[1],
                offshore=movers[row] == "WS",
                in_service=date(int(years[row]), int(months[row]), 1),
            )
        )
    return sites


def _codes(table: Table, column: str) -> list[str]:
    codes = [heading_key(text).upper() for text in table.texts(column)]
    table.refuse_where(
        column, np.array([len(code) > 2 for code in codes]), "is not one of the EIA's two-letter codes"
    )
    return codes
