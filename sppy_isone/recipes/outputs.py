"""Writes a build's cases, and the record of how they were made."""

from dataclasses import asdict
from pathlib import Path

from sppy_isone.casefiles.folder import write_case
from sppy_isone.outputs.folders import write_csv, write_json
from sppy_isone.recipes.build import Build, Treatment
from sppy_isone.recipes.wind import WindModel
from sppy_isone.sources.hourly.series import iso_times
from sppy_isone.sources.plants.own import SITE_COLUMNS, site_rows
from sppy_isone.tables.decoding import FilePath
from sppy_isone.wind.mapping import HubMapping

FORMAT = 1


def write_build(build: Build, folder: FilePath) -> None:
    """`build.json` comes last, so a folder that has it is whole."""
    folder = Path(folder)
    for treatment in build.treatments:
        for case in (treatment.reduced, treatment.full):
            write_case(case, folder / case.name)
            write_csv(folder / case.name / "turbines.csv", SITE_COLUMNS, site_rows(treatment.build_out.sites))
        names = (scenario.name for scenario in treatment.full.scenarios)
        clusters = zip(names, treatment.reduction.represented_by, strict=True)
        write_csv(folder / treatment.reduced.name / "clusters.csv", ("scenario", "represented_by"), clusters)
    gaps = (
        (g.station, f"{g.start:%Y-%m-%dT%H:%M:%SZ}", g.hours, "; ".join(g.donors)) for g in build.wind.gaps
    )
    write_csv(folder / "filled_gaps.csv", ("station", "start_utc", "hours", "borrowed_from"), gaps)
    if test := build.wind.validation:
        rows = zip(iso_times(test.hours), test.modelled_mw.round(3), test.metered_mw.round(3), strict=True)
        write_csv(folder / "wind_validation.csv", ("time_utc", "modelled_mw", "metered_mw"), rows)
    record = {
        "format": FORMAT,
        "cases": [_treatment_record(treatment) for treatment in build.treatments],
        "notes": build.notes,
        "wind": _wind_record(build.wind),
        "recipe": build.recipe.model_dump(mode="json", exclude={"downloads"}),
    }
    write_json(folder / "build.json", record)


def _treatment_record(treatment: Treatment) -> dict[str, object]:
    built = treatment.build_out
    return {
        "name": treatment.reduced.name,
        "target_percent": built.target_percent,
        "penetration_percent": built.penetration_percent,
        "turbines": built.turbines,
        "onshore_mw": built.onshore_mw,
        "offshore_mw": built.offshore_mw,
        "scenarios": len(treatment.full.scenarios),
        "kept": len(treatment.reduced.scenarios),
        "distance_mw": treatment.reduction.distance_mw,
        "relative_distance": treatment.reduction.relative_distance,
    }


def _wind_record(wind: WindModel) -> dict[str, object]:
    record: dict[str, object] = {}
    if isinstance(mapping := wind.mapping, HubMapping):
        record["climate"] = asdict(mapping.climate)
        record["stations"] = [
            {"name": station.name, "mean_m_per_s": normal.mean(), "trust": trust, "delay_h": delay_h}
            for station, normal, trust, delay_h in zip(
                wind.weather.stations, mapping.normal_m_per_s, mapping.trust, mapping.delay_h, strict=True
            )
        ]
    if test := wind.validation:
        record["validation"] = {"year": test.year, "model": asdict(test.skill), "raw": asdict(test.raw_skill)}
    return record
