"""Summaries of data files."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from sppy_isone.sources.curves import Curves
from sppy_isone.sources.files import DataFile
from sppy_isone.sources.grid_tables import FleetTable, LineTable
from sppy_isone.sources.hourly.series import HourlySeries
from sppy_isone.sources.inspection.finding import Finding
from sppy_isone.wind.sites import Site
from sppy_isone.wind.turbines import TurbineType

_HOUR = pd.Timedelta(hours=1)


def describe_file(data: DataFile) -> Finding:
    if isinstance(data, HourlySeries):
        by_quantity = (fact for pair in data.by_quantity.items() for fact in _series_facts(*pair))
        return Finding(data.kind, tuple(by_quantity), data.notes)
    if isinstance(data, Curves):
        return Finding(data.kind, tuple(map(_curve_fact, data.turbines)), data.notes)
    if isinstance(data, FleetTable):
        facts = (
            f"{len(data.units)} units, {sum(unit.p_max_mw for unit in data.units):,.1f} MW",
            f"MW by fuel: {totals((unit.fuel, unit.p_max_mw) for unit in data.units)}",
            f"MW by zone: {totals((unit.zone, unit.p_max_mw) for unit in data.units)}",
        )
        return Finding("fleet table", facts)
    if isinstance(data, LineTable):
        lines = (f"{line.name}: reactance {line.reactance_pu:g} pu" for line in data.lines)
        return Finding("line table", (f"{len(data.lines)} lines", *lines))
    if data.existing == data.planned:
        return Finding(data.kind, tuple(_site_facts("listed", data.existing)), data.notes)
    both = (*_site_facts("existing", data.existing), *_site_facts("planned", data.planned))
    return Finding(data.kind, both, data.notes)


def totals(amounts: Iterable[tuple[str, float]]) -> str:
    sums: dict[str, float] = {}
    for name, amount in amounts:
        sums[name] = sums.get(name, 0.0) + amount
    return "; ".join(f"{name or 'unnamed'} {total:,.1f}" for name, total in sorted(sums.items()))


def _series_facts(quantity: str, table: pd.DataFrame) -> Iterator[str]:
    first, last = table.index[[0, -1]]
    span = round((last - first) / _HOUR) + 1
    yield f"{quantity} for the {span:,} hours from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"
    for name, column in table.items():
        values = column.dropna()
        fact = f"{name}: mean {values.mean():,.2f}, from {values.min():,.2f} to {values.max():,.2f}"
        if len(values) < span:
            edges = (
                pd.DatetimeIndex([first - _HOUR])
                .append(values.index)
                .append(pd.DatetimeIndex([last + _HOUR]))
            )
            longest = round(edges.to_series().diff().max() / _HOUR) - 1
            fact += f"; {span - len(values):,} hour(s) missing, at most {longest:,} in a row"
        yield fact


def _curve_fact(turbine: TurbineType) -> str:
    rotor = f", rotor {turbine.rotor_diameter_m:g} m" if turbine.rotor_diameter_m else ""
    return (
        f"{turbine.name}: {turbine.rated_mw:g} MW{rotor}, cut-in {turbine.cut_in_m_per_s:g} m/s, "
        f"cut-out {turbine.cut_out_m_per_s:g} m/s, {float(turbine.output_mw(8.0)):.4g} MW at 8 m/s"
    )


def _site_facts(label: str, sites: Sequence[Site]) -> Iterator[str]:
    if not sites:
        return
    offshore_mw = sum(site.capacity_mw for site in sites if site.offshore)
    yield (
        f"{label}: {len(sites)} site(s), {sum(site.count for site in sites):,} turbines, "
        f"{sum(site.capacity_mw for site in sites):,.1f} MW, of which {offshore_mw:,.1f} offshore"
    )
    yield f"{label} MW by zone: {totals((site.zone, site.capacity_mw) for site in sites)}"
    if dated := [(str(site.in_service.year), site.capacity_mw) for site in sites if site.in_service]:
        yield f"{label} MW by start year: {totals(dated)}"
