"""The zone and rough position of a plant for which only the county is known."""

from sppy_isone.sources.new_england import ZONE_CENTRES
from sppy_isone.tables.reading import heading_key
from sppy_isone.wind.sites import Position

STATES = ("CT", "MA", "ME", "NH", "RI", "VT")

# Zones do not follow county lines exactly; each county has the zone that holds most of it.
_MASSACHUSETTS = {
    "WCMA": ("berkshire", "franklin", "hampden", "hampshire", "worcester"),
    "NEMA": ("essex", "middlesex", "suffolk"),
    "SEMA": ("barnstable", "bristol", "dukes", "nantucket", "norfolk", "plymouth"),
}
# Only for counties far from their zone's centre, to about 30 km.
_CENTRES = {
    ("MA", "berkshire"): (42.4, -73.2),
    ("MA", "worcester"): (42.4, -71.9),
    ("MA", "barnstable"): (41.7, -70.3),
    ("ME", "aroostook"): (46.6, -68.6),
    ("ME", "franklin"): (45.0, -70.4),
    ("ME", "hancock"): (44.7, -68.4),
    ("ME", "knox"): (44.1, -69.2),
    ("ME", "oxford"): (44.5, -70.8),
    ("ME", "penobscot"): (45.4, -68.6),
    ("ME", "piscataquis"): (45.8, -69.3),
    ("ME", "somerset"): (45.5, -70.0),
    ("ME", "washington"): (45.0, -67.6),
    ("NH", "coos"): (44.7, -71.3),
    ("NH", "grafton"): (43.9, -71.8),
    ("NH", "sullivan"): (43.4, -72.2),
    ("VT", "bennington"): (43.0, -73.1),
    ("VT", "caledonia"): (44.5, -72.1),
    ("VT", "chittenden"): (44.5, -73.1),
    ("VT", "orleans"): (44.8, -72.2),
    ("VT", "windham"): (43.0, -72.7),
}


def locate(state: str, county: str) -> tuple[str, Position] | None:
    """The zone and the position, or None for a county of Massachusetts that does not exist."""
    key = heading_key(county).removesuffix("county")
    zone = state if state != "MA" else next((z for z, names in _MASSACHUSETTS.items() if key in names), None)
    if zone is None:
        return None
    return zone, Position(*_CENTRES[state, key]) if (state, key) in _CENTRES else ZONE_CENTRES[zone]
