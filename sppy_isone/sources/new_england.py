"""New England's load zones: their spellings, clock and rough geography."""

import unicodedata

from sppy_isone.tables.spelling import heading_key
from sppy_isone.wind.sites import Position

TIME_ZONE = "America/New_York"
ZONES = ("ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
SYSTEM = "system"

ZONE_CENTRES = {
    "ME": Position(44.9, -69.3),
    "NH": Position(43.5, -71.5),
    "VT": Position(44.1, -72.7),
    "CT": Position(41.6, -72.7),
    "RI": Position(41.65, -71.55),
    "SEMA": Position(41.8, -70.8),
    "WCMA": Position(42.35, -72.4),
    "NEMA": Position(42.45, -71.1),
}

# fmt: off
OUTLINE = tuple(Position(*point) for point in (
    (41.0, -73.65), (41.25, -72.9), (41.3, -71.85), (41.45, -71.1), (41.5, -70.65), (41.65, -69.93),
    (42.08, -70.05), (42.05, -70.25), (41.82, -70.1), (41.78, -70.45), (42.25, -70.7), (42.38, -70.9),
    (42.65, -70.57), (42.85, -70.8), (43.55, -70.2), (43.95, -69.1), (44.25, -68.2), (44.8, -66.95),
    (45.7, -67.75), (47.07, -67.78), (47.35, -68.3), (47.2, -68.95), (47.45, -69.22), (46.7, -70.0),
    (45.9, -70.3), (45.4, -70.85), (45.3, -71.3), (45.01, -71.5), (45.01, -73.35), (43.6, -73.42),
    (42.75, -73.3), (42.05, -73.5),
))
"""The coast and land border, to about 15 km, without the islands."""
# fmt: on

_SPELLINGS = {
    "ME": ("maine",),
    "NH": ("newhampshire",),
    "VT": ("vermont",),
    "CT": ("connecticut",),
    "RI": ("rhodeisland",),
    "SEMA": ("semass",),
    "WCMA": ("wcmass",),
    "NEMA": ("nemass", "nemassbost", "nemabost", "nemaboston"),
    SYSTEM: ("isoneca", "isone", "total", "totalload"),
}
_ZONE_BY_SPELLING = {
    spelling: zone for zone, others in _SPELLINGS.items() for spelling in (zone.lower(), *others)
}


def known_zone(label: str) -> str | None:
    """The zone, or `SYSTEM`, that ISO New England means by `label`."""
    return _ZONE_BY_SPELLING.get(heading_key(label.casefold().strip().removeprefix(".z.")))


def zone_name(label: str) -> str:
    """A New England zone in its usual spelling. Any other zone keeps its own."""
    return known_zone(label) or unicodedata.normalize("NFKC", label).strip()


def is_on_land(position: Position) -> bool:
    """Whether it is inside `OUTLINE`, which a line due east then crosses an odd number of times."""
    inside = False
    for a, b in zip(OUTLINE, (*OUTLINE[1:], OUTLINE[0]), strict=True):
        if (a.latitude > position.latitude) != (b.latitude > position.latitude):
            along = (position.latitude - a.latitude) / (b.latitude - a.latitude)
            inside ^= position.longitude < a.longitude + along * (b.longitude - a.longitude)
    return inside
