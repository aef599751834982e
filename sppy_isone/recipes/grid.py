"""A recipe's units and lines, and its wind sites."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.recipes.recipe import SystemSection, WindSection
from sppy_isone.sources.assumptions import Grid
from sppy_isone.sources.builtin.wind_fleet import base_fleet, project_queue
from sppy_isone.sources.curves import Curves
from sppy_isone.sources.files import Context, read_as
from sppy_isone.sources.grid_tables import FleetTable, LineTable
from sppy_isone.sources.plants.plant_list import PlantList
from sppy_isone.system.equipment import Line
from sppy_isone.wind.catalogue import Catalogue
from sppy_isone.wind.sites import Site


@dataclass(frozen=True)
class WindFleet:
    base: tuple[Site, ...]
    queue: tuple[Site, ...]
    existing: tuple[Site, ...]
    """All that has been built, before or after the base year. Metered output comes from these."""


def read_grid(system: SystemSection, data: Path, zones: tuple[str, ...]) -> Grid:
    units = read_as(FleetTable, data / system.generators).units
    _require_zones(((f"unit {unit.name}", unit.zone) for unit in units), zones, data / system.generators)
    lines: tuple[Line, ...] = ()
    if system.lines:
        lines = read_as(LineTable, data / system.lines, Context(line_limit_mw=system.line_limit_mw)).lines
        ends = ((f"line {line.name}", zone) for line in lines for zone in (line.from_zone, line.to_zone))
        _require_zones(ends, zones, data / system.lines)
    generators = tuple(
        replace(
            unit,
            p_min_mw=round(system.p_min_fraction * unit.p_max_mw, 3),
            shutdown_usd=system.shutdown_cost_fraction * unit.hot_start_usd,
        )
        for unit in units
    )
    return Grid(zones, generators, lines, system.penalty_usd_per_mwh, system.cost_segments)


def read_wind_fleet(wind: WindSection, data: Path, zones: tuple[str, ...]) -> WindFleet:
    """Plants that started after the base year head the queue. Without files, the built-in lists serve."""
    own = tuple(turbine for file in wind.curves for turbine in read_as(Curves, data / file).turbines)
    catalogue = Catalogue(own, wind.onshore_turbine, wind.offshore_turbine)
    context = Context(catalogue=catalogue)
    for offshore in (False, True):
        catalogue.usual(offshore)  # Refuses a misspelt name even if no site takes it.

    def checked(sites: Sequence[Site], source: object) -> tuple[Site, ...]:
        _require_zones(((f"site {site.name}", site.zone) for site in sites), zones, source)
        return tuple(sites)

    if wind.plants:
        existing = checked(read_as(PlantList, data / wind.plants, context).existing, data / wind.plants)
    else:
        existing = checked(base_fleet(catalogue), "the built-in wind fleet (give wind.plants)")
    later = [site for site in existing if site.in_service and site.in_service.year > wind.base_year]
    base = tuple(site for site in existing if site not in later)
    queue = tuple(sorted(later, key=lambda site: str(site.in_service)))
    if wind.queue is None:
        # With the user's plants, the built-in queue's first entries would be built twice.
        planned = project_queue(catalogue, with_built=not wind.plants)
        queue += checked(planned, "the built-in queue (give wind.queue)")
    for file in wind.queue or ():
        listed = checked(read_as(PlantList, data / file, context).planned, data / file)
        queue += tuple(site for site in listed if site not in existing)
    return WindFleet(base, queue, existing)


def _require_zones(placed: Iterable[tuple[str, str]], zones: Sequence[str], source: object) -> None:
    for what, zone in placed:
        if zone not in zones:
            raise InputError(f"{source}: {what} is in zone {zone!r}, but the zones are {listing(zones)}")
