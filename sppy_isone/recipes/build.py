"""Makes the cases that a recipe describes."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.recipes.grid import read_grid, read_wind_fleet
from sppy_isone.recipes.load import read_load
from sppy_isone.recipes.periods import united, year_hours
from sppy_isone.recipes.recipe import MAX_WINDOWS, Recipe, read_recipe
from sppy_isone.recipes.wind import WindModel, model_wind
from sppy_isone.scenarios.reduction import Reduction, reduce_scenarios
from sppy_isone.scenarios.windows import Window, cut_scenarios, month_windows
from sppy_isone.sources.assumptions import Grid, penetration_name
from sppy_isone.system.case import Case, Scenario
from sppy_isone.tables.decoding import FilePath, in_file
from sppy_isone.wind.buildout import BuildOut, build_out


@dataclass(frozen=True, eq=False)
class Treatment:
    """One wind penetration: its turbines, and its case with all scenarios and with the kept ones."""

    build_out: BuildOut
    reduction: Reduction
    reduced: Case
    full: Case


@dataclass(frozen=True, eq=False)
class Build:
    recipe: Recipe
    treatments: tuple[Treatment, ...]
    windows: tuple[Window, ...]
    wind: WindModel
    notes: tuple[str, ...]
    """What was paired, filled or missed."""

    @property
    def cases(self) -> dict[str, Case]:
        return {case.name: case for t in self.treatments for case in (t.reduced, t.full)}


def build_cases(recipe_path: FilePath, data: FilePath = "data") -> Build:
    """Reads the recipe's files from the folder `data`. Nothing is written."""
    recipe, data = read_recipe(recipe_path), Path(data)
    windows = _windows(recipe, recipe_path)
    _require_files(recipe, recipe_path, data)
    load = read_load(recipe, data, united(window.load_hours for window in windows))
    grid = read_grid(recipe.system, data, load.zones)
    fleet = read_wind_fleet(recipe.wind, data, load.zones)
    wind = model_wind(recipe, data, fleet.existing, united(window.wind_hours for window in windows))

    turbine_mw = wind.mapping.turbine_mw((*fleet.base, *fleet.queue), wind.weather)
    years = recipe.penetration_wind_years
    annual_mwh = turbine_mw @ wind.weather.hours.isin(year_hours(years, recipe.time_zone)) / len(years)
    treatments = []
    for target_percent in recipe.wind.penetrations_percent:
        built = build_out(fleet.base, fleet.queue, annual_mwh, load.annual_mwh, target_percent)
        wind_mw = pd.DataFrame(
            built.wind_mw(turbine_mw, grid.zones).T.round(1), wind.weather.hours, grid.zones
        )
        treatments.append(_treatment(recipe, grid, built, cut_scenarios(windows, load.zonal_mw, wind_mw)))
    missed = (f"{t.reduced.name}: {t.build_out.note}" for t in treatments if t.build_out.note)
    notes = tuple(filter(None, (_pairing(recipe), *load.notes, _filling(wind), *missed)))
    return Build(recipe, tuple(treatments), tuple(windows), wind, notes)


def _windows(recipe: Recipe, source: FilePath) -> list[Window]:
    settings = recipe.scenarios
    with in_file(f"{source}: scenarios"):
        windows = month_windows(
            settings.load_years, recipe.wind_years, settings.months, settings.days, recipe.time_zone
        )
    limits.require_at_most(len(windows), MAX_WINDOWS, "windows", source)
    if settings.keep > len(windows):
        raise InputError(f"{source}: scenarios.keep is {settings.keep}, but there are {len(windows)} windows")
    return windows


def _require_files(recipe: Recipe, source: FilePath, data: Path) -> None:
    if absent := [file for file in recipe.files if not (data / file).is_file()]:
        fetchable = any(download.file in absent for download in recipe.downloads)
        advice = (
            f"run 'sppy-isone fetch {source} --data {data}'" if fetchable else "name their folder with --data"
        )
        raise InputError(f"{source}: the folder {data} lacks {listing(absent, 4)}; {advice}")


def _treatment(recipe: Recipe, grid: Grid, built: BuildOut, scenarios: list[Scenario]) -> Treatment:
    reduction = reduce_scenarios(scenarios, recipe.scenarios.keep)
    name, percent = penetration_name(built.target_percent), built.penetration_percent

    def described(count: str) -> str:
        wind = f"{percent:.2f}% wind from {built.capacity_mw:,.0f} MW of turbines"
        windows = f"{count} windows of {recipe.scenarios.days} day(s)"
        return "; ".join(filter(None, (recipe.description, wind, built.note, windows, _pairing(recipe))))

    reduced = grid.case(
        name, described(f"{len(reduction.kept)} of {len(scenarios)}"), percent, reduction.kept
    )
    full = grid.case(f"{name}-all", described(f"all {len(scenarios)}"), percent, scenarios)
    return Treatment(built, reduction, reduced, full)


def _pairing(recipe: Recipe) -> str:
    pairs = zip(recipe.scenarios.load_years, recipe.wind_years, strict=True)
    differing = [f"load of {load} with wind of {wind}" for load, wind in pairs if load != wind]
    return f"paired by calendar day, so not the same weather: {', '.join(differing)}" if differing else ""


def _filling(wind: WindModel) -> str:
    if not wind.gaps:
        return ""
    borrowed = sum(gap.hours for gap in wind.gaps if gap.donors)
    interpolated = sum(gap.hours for gap in wind.gaps) - borrowed
    return (
        f"of {wind.weather.speed_m_per_s.size:,} station hours, {interpolated:,} were interpolated "
        f"and {borrowed:,} borrowed from other stations"
    )
