"""Made-up units with the published fleet's totals, on the published corridors.

The figures summarise the 8-Zone ISO-NE Test System of Krishnamurthy, Li and Tesfatsion (Modified BSD).
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from sppy_isone.sources.assumptions import LINE_LIMIT_MW, Grid, published_unit
from sppy_isone.sources.new_england import ZONES
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import Generator, Line

CORRIDOR_MILES = {
    ("ME", "NH"): 115,
    ("VT", "NH"): 100,
    ("VT", "WCMA"): 150,
    ("WCMA", "NH"): 86,
    ("NEMA", "WCMA"): 80,
    ("NEMA", "NH"): 63,
    ("NEMA", "SEMA"): 30,
    ("WCMA", "CT"): 30,
    ("WCMA", "RI"): 65,
    ("NEMA", "RI"): 40,
    ("CT", "RI"): 64,
    ("SEMA", "RI"): 20,
}
_REACTANCE_PU_PER_MILE = 0.47 * 100 / 345**2  # 0.47 ohm a mile, at 345 kV and 100 MVA.

# (units, MW) by fuel and zone.
FLEET_TOTALS = {
    "nuclear": {"CT": (2, 2116), "NH": (1, 1244), "SEMA": (1, 685), "VT": (1, 620)},
    "coal": {"CT": (2, 744), "ME": (3, 312), "NH": (2, 95), "RI": (3, 1100), "WCMA": (1, 144)},
    "oil": {"CT": (9, 2213), "ME": (3, 1147), "NH": (1, 400), "RI": (1, 435), "SEMA": (2, 1112)},
    "gas": {
        "CT": (5, 621),
        "ME": (14, 3863),
        "NH": (1, 508),
        "RI": (14, 3492),
        "SEMA": (4, 1166),
        "WCMA": (6, 1083),
    },
}


@dataclass(frozen=True)
class _Band:
    """Units of one fuel and cost level. Pairs are ranges; single costs are means, weighted by capacity."""

    fuel: str
    units: int
    total_mw: float
    size_mw: tuple[float, float]
    min_up_h: tuple[int, int]
    min_down_h: tuple[int, int]
    ramp_mw: float
    start_usd_per_mw: float
    no_load_usd_per_mw_h: float
    a_usd_per_mwh: float
    a_width_usd_per_mwh: float
    rise_usd_per_mwh: float
    """b times capacity: what the quadratic term adds to the average cost at full output."""


_BANDS = (
    _Band("nuclear", 5, 4665, (620, 1245), (24, 24), (47, 49), 120, 965, 1.4, 8.75, 6, 0.2),
    _Band("coal", 7, 1556, (80, 610), (8, 24), (9, 60), 120, 55, 5.0, 18.25, 0.3, 0.04),
    _Band("coal", 4, 839, (48, 372), (8, 24), (8, 24), 120, 55, 4.2, 20, 0, 0.55),
    _Band("gas", 6, 2362, (240, 695), (6, 12), (5, 12), 400, 74, 4.3, 23.6, 3, 1.3),
    _Band("gas", 4, 1785, (270, 515), (6, 14), (4, 6), 400, 2.6, 0, 25.1, 5, 2.2),
    _Band("gas", 17, 3368, (40, 675), (1, 12), (1, 12), 400, 65, 2.1, 55.8, 8, 1.4),
    _Band("gas", 4, 953, (105, 555), (3, 24), (1, 24), 400, 47, 1.4, 91.8, 10, 1.2),
    _Band("gas", 13, 2265, (55, 325), (1, 1), (1, 1), 400, 0, 0, 351, 110, 1.2),
    _Band("oil", 2, 481, (80, 400), (6, 16), (5, 12), 120, 93, 11, 54.5, 1, 0.5),
    _Band("oil", 13, 4601, (115, 600), (8, 24), (8, 40), 120, 297, 21, 185, 80, 12),
    _Band("oil", 1, 225, (225, 225), (1, 1), (1, 1), 400, 0, 0, 325, 0, 8),
)


def builtin_grid(random: np.random.Generator) -> Grid:
    units = tuple(unit for fuel in FLEET_TOTALS for unit in _units_of(fuel, random))
    lines = tuple(
        Line(f"{start}-{end}", start, end, round(miles * _REACTANCE_PU_PER_MILE, 4), LINE_LIMIT_MW)
        for (start, end), miles in CORRIDOR_MILES.items()
    )
    return Grid(ZONES, units, lines)


def _units_of(fuel: str, random: np.random.Generator) -> list[Generator]:
    bands = [band for band in _BANDS if band.fuel == fuel]
    band_of = np.repeat(np.arange(len(bands)), [band.units for band in bands])
    sizes = np.concatenate([np.geomspace(*band.size_mw, band.units) for band in bands])
    sizes *= random.uniform(0.95, 1.05, len(sizes))
    band_totals = dict(enumerate(band.total_mw for band in bands))
    zone_totals = {zone: float(mw) for zone, (_, mw) in FLEET_TOTALS[fuel].items()}
    zone_of = _place(_scaled(sizes, band_of, band_totals), FLEET_TOTALS[fuel])
    for _ in range(30):  # Iterative proportional fitting, to meet both sets of totals.
        sizes = _scaled(_scaled(sizes, band_of, band_totals), zone_of, zone_totals)
    units: list[Generator] = []
    for number, band in enumerate(bands):
        members = band_of == number
        units += _units_in(band, sizes[members].round(1), zone_of[members], len(units) + 1, random)
    return units


def _scaled(sizes: Floats, group_of: np.ndarray, totals: dict) -> Floats:
    scaled = sizes.copy()
    for group, total in totals.items():
        scaled[group_of == group] *= total / sizes[group_of == group].sum()
    return scaled


def _place(sizes: Floats, totals: dict[str, tuple[int, int]]) -> np.ndarray:
    """A zone for each unit: the largest first, to the zone with the most MW left for each free place."""
    places = Counter({zone: units for zone, (units, _) in totals.items()})
    room_mw = {zone: float(mw) for zone, (_, mw) in totals.items()}
    zone_of = np.empty(len(sizes), dtype=object)
    for unit in np.argsort(-sizes):
        zone = max(+places, key=lambda zone: room_mw[zone] / places[zone])
        zone_of[unit] = zone
        places[zone] -= 1
        room_mw[zone] -= sizes[unit]
    return zone_of


def _units_in(
    band: _Band, sizes: Floats, zones: np.ndarray, first_number: int, random: np.random.Generator
) -> list[Generator]:
    def around(mean: float, width: float) -> Floats:
        steps = random.permutation(np.linspace(0, width, band.units))
        return mean + steps - np.average(steps, weights=sizes)

    def hours(extremes: tuple[int, int]) -> Floats:
        """Longer for larger units."""
        return np.geomspace(*extremes, band.units).round()[np.argsort(np.argsort(sizes))]

    start_usd = sizes * around(band.start_usd_per_mw, 0.6 * band.start_usd_per_mw)
    no_load_usd = sizes * around(band.no_load_usd_per_mw_h, 0.3 * band.no_load_usd_per_mw_h)
    a_usd = around(band.a_usd_per_mwh, band.a_width_usd_per_mwh)
    up_h, down_h = hours(band.min_up_h), hours(band.min_down_h)
    return [
        published_unit(
            name=f"{band.fuel}_{first_number + i:02}",
            zone=zones[i],
            fuel=band.fuel,
            p_max_mw=float(sizes[i]),
            min_up_h=int(up_h[i]),
            min_down_h=int(down_h[i]),
            ramp_mw=float(band.ramp_mw),
            start_usd=float(start_usd[i].round()),
            no_load_usd_per_h=float(no_load_usd[i].round()),
            a_usd_per_mwh=float(a_usd[i].round(2)),
            b_usd_per_mw2h=round(band.rise_usd_per_mwh / float(sizes[i]), 6),
        )
        for i in range(band.units)
    ]
