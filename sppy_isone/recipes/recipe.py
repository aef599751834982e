"""The recipe: every setting of a build, with its default and its allowed range."""

from collections.abc import Mapping
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import quoted
from sppy_isone.sources import assumptions
from sppy_isone.sources.dates import FIRST_YEAR, LAST_YEAR
from sppy_isone.sources.new_england import TIME_ZONE, zone_name
from sppy_isone.sources.time_zones import checked_zone
from sppy_isone.tables.decoding import FilePath, read_toml
from sppy_isone.wind.catalogue import DEFAULT_OFFSHORE_TURBINE, DEFAULT_ONSHORE_TURBINE
from sppy_isone.wind.gaps import GapRules
from sppy_isone.wind.mapping import Climate, Physics

MAX_YEARS = 30
MAX_STATIONS = 50
MAX_PENETRATIONS = 50
MAX_WINDOWS = 4_000
_UNKNOWN_KEY = ("extra_forbidden", "unexpected_keyword_argument")


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: tuple) -> tuple:
    for place, value in enumerate(values):
        if value in values[:place]:
            raise ValueError(f"{value!r} is listed twice")
    return values


def _inside_data(path: str) -> str:
    windows = PureWindowsPath(path)
    if windows.anchor or ".." in windows.parts or not PurePosixPath(path).name:
        raise ValueError(f"{quoted(path)} must name a file inside the data folder")
    return path


_Item = TypeVar("_Item")
Some = Annotated[tuple[_Item, ...], BeforeValidator(_as_list), AfterValidator(_distinct)]
"""A list without repeats. One item may be written without brackets."""
Text = Annotated[str, Field(min_length=1), AfterValidator(str.strip)]
File = Annotated[Text, AfterValidator(lambda path: path.replace("\\", "/"))]
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Years = Annotated[Some[Year], Field(min_length=1, max_length=MAX_YEARS)]
Zone = Annotated[Text, AfterValidator(zone_name)]
TimeZone = Annotated[Text, AfterValidator(checked_zone)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class SystemSection(_Section):
    generators: File
    lines: File | None = None
    zones: Some[Zone] = ()
    line_limit_mw: float = Field(assumptions.LINE_LIMIT_MW, ge=0)
    penalty_usd_per_mwh: float = Field(assumptions.PENALTY_USD_PER_MWH, ge=0)
    cost_segments: int = Field(assumptions.COST_SEGMENTS, ge=1, le=limits.MAX_COST_SEGMENTS)
    p_min_fraction: float = Field(0.0, ge=0, le=1)
    shutdown_cost_fraction: float = Field(1.0, ge=0)


class LoadSection(_Section):
    files: Some[File] = Field(min_length=1)
    scale: float = Field(assumptions.LOAD_SCALE, gt=0)
    time_zone: TimeZone | None = None
    zone_shares: Mapping[Zone, Annotated[float, Field(ge=0)]] = {}

    @model_validator(mode="after")
    def _shares_sum_to_one(self) -> Self:
        if self.zone_shares and abs(sum(self.zone_shares.values()) - 1) > 0.01:
            raise ValueError(f"zone_shares sum to {sum(self.zone_shares.values()):g}, not 1")
        return self


class ScenarioSection(_Section):
    load_years: Years
    wind_years: Years | None = None
    months: Some[Annotated[int, Field(ge=1, le=12)]] = Field((1,), min_length=1)
    days: int = Field(2, ge=1, le=31)
    keep: int = Field(10, ge=1)


class StationSection(_Section):
    name: Text
    files: Some[File] = Field(min_length=1)
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    height_m: float = Field(10.0, ge=1, le=300)
    offshore: bool = False
    id: Text | None = None
    time_zone: TimeZone | None = None


class MeteredSection(_Section):
    files: Some[File] = Field(min_length=1)
    fit_years: Some[Year] = Field((), max_length=MAX_YEARS)
    validation_year: Year

    @model_validator(mode="after")
    def _validation_is_unseen(self) -> Self:
        if self.validation_year in self.fit_years:
            raise ValueError(
                f"{self.validation_year} is one of the fit_years, so it cannot also validate the fit"
            )
        return self


class WindSection(_Section):
    stations: tuple[StationSection, ...] = Field(min_length=1, max_length=MAX_STATIONS)
    penetrations_percent: Some[Annotated[float, Field(ge=0, le=1000)]] = Field(
        (2, 10, 20), min_length=1, max_length=MAX_PENETRATIONS
    )
    penetration_load_year: Year | None = None
    penetration_wind_years: Years | None = None
    mapping: Literal["hub", "raw"] = "hub"
    curves: Some[File] = ()
    plants: File | None = None
    base_year: Year = 2013
    queue: Some[File] | None = None
    onshore_turbine: Text = DEFAULT_ONSHORE_TURBINE
    offshore_turbine: Text = DEFAULT_OFFSHORE_TURBINE
    metered: MeteredSection | None = None
    climate: Climate = Climate()
    physics: Physics = Physics()
    gaps: GapRules = GapRules()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _distinct(tuple(station.name for station in self.stations))
        _distinct(tuple(map(assumptions.penetration_name, self.penetrations_percent)))
        if self.metered and not self.plants:
            raise ValueError("metered output needs `plants`, the list of the fleet that was metered")
        return self


class DownloadSection(_Section):
    url: str = Field(pattern=r"^https?://[!-~]+$")
    file: Annotated[File, AfterValidator(_inside_data)]
    sha256: str | None = Field(None, pattern=r"^[0-9a-fA-F]{64}$")


class Recipe(_Section):
    format: Literal[1] = 1
    description: str = ""
    time_zone: TimeZone = TIME_ZONE
    system: SystemSection
    load: LoadSection
    scenarios: ScenarioSection
    wind: WindSection
    downloads: tuple[DownloadSection, ...] = ()

    @property
    def stated_time_zone(self) -> str | None:
        """The zone if the recipe gives it, since the default must not overrule a publisher's own clock."""
        return self.time_zone if "time_zone" in self.model_fields_set else None

    @property
    def wind_years(self) -> tuple[int, ...]:
        return self.scenarios.wind_years or self.scenarios.load_years

    @property
    def penetration_load_year(self) -> int:
        return self.wind.penetration_load_year or self.scenarios.load_years[0]

    @property
    def penetration_wind_years(self) -> tuple[int, ...]:
        return self.wind.penetration_wind_years or self.wind_years

    @property
    def files(self) -> tuple[str, ...]:
        """Every file that a build reads."""
        wind = self.wind
        named = (
            *(self.system.generators, self.system.lines, *self.load.files, wind.plants, *wind.curves),
            *(wind.queue or ()),
            *(file for station in wind.stations for file in station.files),
            *(wind.metered.files if wind.metered else ()),
        )
        return tuple(dict.fromkeys(filter(None, named)))


def read_recipe(path: FilePath) -> Recipe:
    try:
        return Recipe.model_validate(read_toml(path))
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the cause.
        first = min(error.errors(), key=lambda problem: problem["type"] not in _UNKNOWN_KEY)
        raise InputError(f"{path}: {_explained(first)}") from None


def _explained(problem: Mapping[str, Any]) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]).lstrip(
        "."
    )
    if problem["type"] == "missing":
        return f"{key} is missing"
    if problem["type"] in _UNKNOWN_KEY:
        return f"{key} is not a setting; docs/data-and-wind.md lists them"
    if problem["type"] == "value_error":
        return f"{key}: {problem['ctx']['error']}"
    return f"{key} = {quoted(problem['input'])}: {problem['msg'][0].lower()}{problem['msg'][1:]}"
