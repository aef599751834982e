"""A recipe's zonal load: joined from its files, scaled, and complete for the hours that are used."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.recipes.leap_day import with_leap_days
from sppy_isone.recipes.periods import united, year_hours
from sppy_isone.recipes.recipe import Recipe
from sppy_isone.sources.files import Context, read_series
from sppy_isone.sources.hourly.series import joined
from sppy_isone.sources.new_england import SYSTEM
from sppy_isone.wind.gaps import missing_runs

_LONGEST_GAP_H = 3
"""Load has a daily shape, which a straight line follows only this far."""


@dataclass(frozen=True, eq=False)
class Load:
    zonal_mw: pd.DataFrame
    annual_mwh: float
    """The denominator of penetration (1)."""
    notes: tuple[str, ...]

    @property
    def zones(self) -> tuple[str, ...]:
        return tuple(self.zonal_mw.columns)


def read_load(recipe: Recipe, data: Path, scenario_hours: pd.DatetimeIndex) -> Load:
    shares = recipe.load.zone_shares
    context = Context(recipe.load.time_zone or recipe.stated_time_zone, recipe.system.zones)
    files = [read_series("load_mw", data / file, context) for file in recipe.load.files]
    known = joined(files)
    where = listing((data / file for file in recipe.load.files), 3)
    if shares:
        if len(known.columns) == 1 and known.columns[0] not in shares:  # A system under its own name.
            known = known.set_axis([SYSTEM], axis=1)
        if SYSTEM not in known:
            raise InputError(f"{where}: load.zone_shares splits the system's load, and there is none here")
        known = pd.DataFrame({z: known[SYSTEM] * share / sum(shares.values()) for z, share in shares.items()})
    found = [zone for zone in known.columns if zone != SYSTEM]
    if not found:
        raise InputError(f"{where}: this is only the whole system's load; give load.zone_shares to split it")
    zones = list(recipe.system.zones or found)
    if absent := [zone for zone in zones if zone not in found]:
        raise InputError(f"{where}: there is no load for zone {listing(absent)}")
    year = year_hours([recipe.penetration_load_year], recipe.time_zone)
    hours = united([year, scenario_hours])
    known, leap_days = with_leap_days(known[zones], hours)
    complete, notes = _completed(known, hours, where)
    notes += [f"in the load, {note}" for note in leap_days]
    notes += [f"{Path(file.source).name}: {note}" for file in files for note in file.notes]
    if unused := [zone for zone in found if zone not in zones]:
        notes.append(f"the load of {listing(unused)} is left out, since system.zones does not list it")
    complete = (complete * recipe.load.scale).round(1)
    annual_mwh = float(complete.loc[year].to_numpy().sum())
    if annual_mwh <= 0:
        raise InputError(f"{where}: the load of {recipe.penetration_load_year} is zero")
    return Load(complete, annual_mwh, tuple(notes))


def _completed(known: pd.DataFrame, hours: pd.DatetimeIndex, where: str) -> tuple[pd.DataFrame, list[str]]:
    margin = pd.Timedelta(hours=_LONGEST_GAP_H + 1)
    record = known.reindex(pd.date_range(hours[0] - margin, hours[-1] + margin, freq="h"))
    filled = []
    for zone in record.columns:
        for run in missing_runs(record[zone]):
            needed = run.intersection(hours)
            if len(needed) and len(run) > _LONGEST_GAP_H:
                raise InputError(
                    f"{where}: zone {zone} has no load from {needed[0]:%Y-%m-%d %H:%M} to "
                    f"{needed[-1]:%Y-%m-%d %H:%M} UTC; "
                    "the scenarios need their months, and penetration needs a whole year"
                )
            filled += [f"{zone} at {hour:%Y-%m-%d %H:%M}" for hour in needed]
    notes = [f"missing load was interpolated for {listing(filled, 3)} (UTC)"] if filled else []
    return record.interpolate().loc[hours], notes
