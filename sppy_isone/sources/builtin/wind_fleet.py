"""New England's wind fleet of 2013 and a queue of projects, for the built-in system and recipes' defaults.

The base and the first additions are totals by area and turbine size from US EIA Form 860 (2016). The planned
projects' sizes and rough positions are from ISO New England's list of wind plants (2024).
"""

from sppy_isone.sources.new_england import is_on_land
from sppy_isone.wind.catalogue import Catalogue
from sppy_isone.wind.sites import Position, Site

# Area, zone, turbine, MW, hub height in m, latitude, longitude.
_Row = tuple[str, str, str | None, float, float, float, float]
_BASE: tuple[_Row, ...] = (
    ("Eastern Maine", "ME", "GE1.5sle", 193.5, 80, 45.6, -68.1),
    ("Coastal Maine", "ME", "V100/1800", 34.2, 95, 44.7, -68.2),
    ("Northwestern Maine", "ME", "V90/3000", 132, 80, 45.4, -70.6),
    ("Western Maine", "ME", "G87/2000", 70, 80, 44.6, -70.6),
    ("Northern New Hampshire", "NH", "V90/3000", 99, 80, 44.8, -71.3),
    ("Central New Hampshire", "NH", "G87/2000", 72, 78, 43.6, -71.9),
    ("Northern Vermont, 3 MW", "VT", "V112/3075", 64.6, 84, 44.8, -72.4),
    ("Vermont, smaller turbines", "VT", "N90/2500", 55, 80, 44.6, -72.3),
    ("Western Massachusetts", "WCMA", "GE1.5sle", 54, 70, 42.6, -73.0),
    ("Boston and North Shore", "NEMA", "G87/2000", 10, 80, 42.6, -70.9),
    ("Southeastern Massachusetts", "SEMA", "GE1.5sle", 21, 80, 41.8, -70.8),
    ("Rhode Island", "RI", "GE1.5sle", 6, 75, 41.7, -71.5),
)
_BUILT_SINCE: tuple[_Row, ...] = (
    ("Maine, 2014-2016", "ME", "V112/3300", 468, 85, 45.4, -69.0),
    ("Rhode Island, 2014-2016", "RI", "GE1.5sle", 16.5, 85, 41.7, -71.7),
    ("Block Island", "RI", "S152/6330", 30, 106, 41.1, -71.5),
)
# Those under contract, and then onshore and offshore in turn.
_PLANNED: tuple[_Row, ...] = (
    ("Vineyard Wind", "SEMA", None, 840, 140, 41.1, -70.5),
    ("Revolution Wind", "RI", None, 700, 140, 41.2, -71.1),
    ("Southern Maine", "ME", None, 600, 120, 44.6, -70.9),
    ("Mayflower Wind", "SEMA", None, 800, 150, 40.8, -70.3),
    ("Central Maine", "ME", None, 600, 120, 45.1, -70.0),
    ("Park City", "SEMA", None, 800, 125, 40.9, -70.6),
    ("Northern Maine", "ME", None, 2400, 120, 46.5, -68.3),
    ("Other leases south of Massachusetts", "SEMA", None, 8500, 150, 40.8, -70.6),
    ("Off Cape Cod", "SEMA", None, 1200, 150, 41.5, -69.6),
    ("Off Boston", "NEMA", None, 1200, 150, 42.3, -70.3),
    ("Off New Hampshire", "NH", None, 1200, 150, 42.8, -70.3),
    ("Gulf of Maine", "ME", None, 3600, 150, 43.8, -68.3),
)


def base_fleet(catalogue: Catalogue) -> tuple[Site, ...]:
    return tuple(_site(row, catalogue) for row in _BASE)


def project_queue(catalogue: Catalogue, with_built: bool = True) -> tuple[Site, ...]:
    """The planned projects, after those built in 2014-2016 if `with_built`."""
    return tuple(_site(row, catalogue) for row in (_BUILT_SINCE if with_built else ()) + _PLANNED)


def _site(row: _Row, catalogue: Catalogue) -> Site:
    name, zone, turbine_name, capacity_mw, hub_height_m, latitude, longitude = row
    position = Position(latitude, longitude)
    offshore = not is_on_land(position)
    turbine = catalogue.named(turbine_name) if turbine_name else catalogue.usual(offshore)
    count = max(round(capacity_mw / turbine.rated_mw), 1)
    return Site(name, zone, turbine, count, hub_height_m, position, offshore)
