"""Figures of a build: the grid and its wind sites, the curves, the station speeds and the scenarios."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sppy_isone.recipes.build import Build, Treatment
from sppy_isone.recipes.wind import Validation
from sppy_isone.report import charts
from sppy_isone.report.canvas import entry, finish, hour_axis, new_figure, short, write_pngs
from sppy_isone.report.colours import BLUE, GREEN, GREY, INK, LINE_COLOURS, ORANGE, PALE, RED
from sppy_isone.sources.new_england import OUTLINE, ZONE_CENTRES
from sppy_isone.wind.sites import Position
from sppy_isone.wind.weather import Station

_MOST_STATIONS = 12
_MONTH_H = 31 * 24


def write_figures(build: Build, folder: Path) -> None:
    figures = {
        "sites": sites_figure(build),
        "curves": curves_figure(build),
        "wind_speeds": speeds_figure(build),
        "scenarios": scenarios_figure(build),
    }
    if build.wind.validation:
        figures["wind_validation"] = validation_figure(build.wind.validation)
    write_pngs(figures, folder)


def sites_figure(build: Build) -> Figure:
    """The paper's figures 2 and 3 in one. A circle's area is its site's capacity."""
    figure, panels = new_figure(len(build.treatments), height_in=4.4, share_y=True)
    for panel, treatment in zip(panels, build.treatments, strict=True):
        _draw_grid(panel, treatment)
        _draw_wind(panel, treatment, build.wind.weather.stations)
        panel.set_title(f"{treatment.reduced.name}: {treatment.build_out.capacity_mw:,.0f} MW", fontsize=10)
        panel.set_xlabel("Longitude")
    panels[0].set_ylabel("Latitude")
    return finish(figure, "Wind sites and weather stations")


def curves_figure(build: Build) -> Figure:
    """The paper's figure 4, for the types with the most capacity."""
    sites = max((treatment.build_out for treatment in build.treatments), key=lambda b: b.capacity_mw).sites
    types = {site.turbine.name: site.turbine for site in sorted(sites, key=lambda site: site.capacity_mw)}
    ranked = sorted(types, key=lambda name: -sum(s.capacity_mw for s in sites if s.turbine.name == name))
    figure, (panel,) = new_figure()
    speeds = np.linspace(0, 32, 641)
    for name, colour in zip(ranked, LINE_COLOURS, strict=False):
        panel.plot(speeds, types[name].output_mw(speeds), color=colour, label=entry(name))
        panel.plot(speeds, types[name].farm_output_mw(speeds), color=colour, linestyle=":", linewidth=1)
    panel.set(xlabel="Wind speed at the hub, m/s", ylabel="Output, MW")
    return finish(figure, "Output of one turbine alone, and (dotted) within a farm")


def speeds_figure(build: Build) -> Figure:
    """The paper's figure 5, for the month of the first scenario, with the filled hours marked."""
    weather, start = build.wind.weather, build.windows[0].wind_hours[0]
    hours_in = ((weather.hours - start).total_seconds() / 3600).to_numpy()
    shown = (hours_in >= 0) & (hours_in < _MONTH_H)
    stations = weather.stations[:_MOST_STATIONS]
    figure, panels = new_figure(len(stations), 1, height_in=1.4, share_y=True)
    for panel, station, speed in zip(panels, stations, weather.speed_m_per_s, strict=False):
        panel.plot(hours_in[shown] / 24, speed[shown], color=BLUE, linewidth=0.8, label="Wind speed")
        for gap in build.wind.gaps:
            first = (gap.start - start).total_seconds() / 3600
            if gap.station == station.name and -gap.hours < first < _MONTH_H:
                span = first / 24, (first + gap.hours) / 24
                panel.axvspan(*span, color=ORANGE, alpha=0.4, linewidth=0, label="Filled hours")
        panel.set(xlim=(0, _MONTH_H / 24), ylabel=f"{short(station.name)}\nm/s")
    panels[-1].set_xlabel(f"Days from {start:%Y-%m-%d %H:%M} UTC")
    return finish(figure, "Wind speed at the stations")


def scenarios_figure(build: Build) -> Figure:
    """The system's net load in every scenario. The kept ones are coloured, and thicker the likelier."""
    figure, panels = new_figure(len(build.treatments), share_y=True)
    for panel, treatment in zip(panels, build.treatments, strict=True):
        full, kept = treatment.full, treatment.reduced.scenarios
        hours = np.arange(1, full.hours + 1)
        totals = np.array([scenario.net_load_mw.sum(axis=0) for scenario in full.scenarios])
        panel.plot(hours, totals.T, color=GREY, linewidth=0.4, alpha=0.5, label="Any scenario")
        for scenario in kept:
            width = min(0.6 + len(kept) * scenario.probability, 3.0)
            panel.plot(hours, scenario.net_load_mw.sum(axis=0), color=BLUE, linewidth=width, label="Kept")
        panel.set_title(f"{treatment.reduced.name}: {len(kept)} kept of {len(totals)}", fontsize=10)
        hour_axis(panel, full.hours)
    panels[0].set_ylabel("Net load, MW")
    return finish(figure, "Net load in each scenario (a thicker line is likelier)")


def validation_figure(test: Validation) -> Figure:
    figure, (series, durations) = new_figure(2, 1, height_in=2.7)
    days = (test.hours - test.hours[0]).total_seconds() / 86400
    output_mw = pd.DataFrame({"Metered": test.metered_mw, "Modelled": test.modelled_mw}).set_axis(days)
    charts.lines(series, output_mw.head(_MONTH_H), [INK, ORANGE], linewidth=0.9)
    charts.duration(durations, output_mw, [INK, ORANGE])
    series.set(xlabel=f"Days from {test.hours[0]:%Y-%m-%d}", ylabel="Output, MW")
    durations.set_ylabel("Output, MW")
    return finish(figure, f"The fleet in {test.year}: hourly correlation {test.skill.correlation:.2f}")


def _draw_grid(panel: Axes, treatment: Treatment) -> None:
    """Only New England's zones have known places, so other systems show their sites alone."""
    centres = {zone: ZONE_CENTRES[zone] for zone in treatment.full.zones if zone in ZONE_CENTRES}
    if centres:
        panel.fill(*_east_north(OUTLINE), color=PALE, zorder=0)
    for line in treatment.full.lines:
        if line.from_zone in centres and line.to_zone in centres:
            panel.plot(
                *_east_north((centres[line.from_zone], centres[line.to_zone])), color=GREY, linewidth=1
            )
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": GREY}
    for zone, centre in centres.items():
        panel.text(centre.longitude, centre.latitude, zone, fontsize=6, ha="center", va="center", bbox=box)


def _draw_wind(panel: Axes, treatment: Treatment, stations: tuple[Station, ...]) -> None:
    for label, offshore, colour in (("Onshore", False, GREEN), ("Offshore", True, BLUE)):
        sites = [site for site in treatment.build_out.sites if site.offshore == offshore]
        areas = [4 + site.capacity_mw / 2 for site in sites]
        panel.scatter(*_east_north(tuple(site.position for site in sites)), s=areas, color=colour, alpha=0.55)
        panel.scatter([], [], s=30, color=colour, alpha=0.55, label=label)
    places = _east_north(tuple(station.position for station in stations))
    panel.scatter(*places, marker="^", color=RED, s=28, label="Station", zorder=4)
    panel.set_aspect(1 / max(math.cos(math.radians(stations[0].position.latitude)), 0.1))
    panel.margins(0.08)
    panel.grid(visible=False)


def _east_north(positions: tuple[Position, ...]) -> tuple[list[float], list[float]]:
    return [position.longitude for position in positions], [position.latitude for position in positions]
