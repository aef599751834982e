"""The turbine types on offer: the user's own, two stated here, and windpowerlib's library."""

import csv
import difflib
import importlib.util
import math
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.wind.published_curves import read_curve
from sppy_isone.wind.turbines import TurbineType

DEFAULT_ONSHORE_TURBINE = "V126/3450"
DEFAULT_OFFSHORE_TURBINE = "V164/9500"

# Common in New England but absent from windpowerlib. The manufacturers' rated curves, at 1.225 kg/m³.
GAMESA_G87 = TurbineType(
    name="G87/2000",
    rated_mw=2.0,
    cut_in_m_per_s=3.5,
    cut_out_m_per_s=25.0,
    speeds_m_per_s=(3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15),
    powers_mw=(0, 0.079, 0.181, 0.335, 0.55, 0.832, 1.175, 1.528, 1.795, 1.931, 1.981, 2.0),
    rotor_diameter_m=87.0,
)
GE_SLE = TurbineType(
    name="GE1.5sle",
    rated_mw=1.5,
    cut_in_m_per_s=3.5,
    cut_out_m_per_s=25.0,
    speeds_m_per_s=(3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14),
    powers_mw=(0, 0.05, 0.12, 0.24, 0.425, 0.655, 0.935, 1.18, 1.355, 1.435, 1.5),
    rotor_diameter_m=77.0,
)
_ROTOR_RANGE_M = (35, 300)


@dataclass(frozen=True)
class Catalogue:
    """Turbine types by name or by likeness. The user's own come first."""

    own: tuple[TurbineType, ...] = ()
    onshore: str = DEFAULT_ONSHORE_TURBINE
    offshore: str = DEFAULT_OFFSHORE_TURBINE

    @property
    def types(self) -> tuple[TurbineType, ...]:
        return (*self.own, GAMESA_G87, GE_SLE, *_library())

    def named(self, name: str) -> TurbineType:
        """The type of that name, whatever its case, spaces and punctuation."""
        for turbine in self.types:
            if _key(turbine.name) == _key(name):
                return turbine
        close = difflib.get_close_matches(name, [turbine.name for turbine in self.types], n=4, cutoff=0.3)
        hint = f"; the nearest names are {', '.join(close)}" if close else ""
        raise InputError(f"there is no turbine type {name!r} in the library or in your curves{hint}")

    def usual(self, offshore: bool) -> TurbineType:
        """The type for a project that names none."""
        return self.named(self.offshore if offshore else self.onshore)

    def most_like(self, model: str, rated_mw: float) -> TurbineType:
        """The type named like `model`, or else the nearest in rating and rotor size, put at `rated_mw`."""
        namesakes = [
            turbine for turbine in self.types if len(_key(model)) > 3 and _key(model) in _key(turbine.name)
        ]
        sizes = (float(number) for number in re.findall(r"\d+(?:\.\d+)?", model))
        rotor_m = next((size for size in sizes if _ROTOR_RANGE_M[0] <= size <= _ROTOR_RANGE_M[1]), None)

        def unlikeness(turbine: TurbineType) -> float:
            rating = abs(math.log(turbine.rated_mw / rated_mw))
            if rotor_m is None:
                return rating
            if turbine.rotor_diameter_m is None:
                return math.inf
            return rating + 2 * abs(math.log(turbine.rotor_diameter_m / rotor_m))  # Power goes with area.

        return min(namesakes or self.types, key=unlikeness).rerated(rated_mw)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@cache
def _library() -> tuple[TurbineType, ...]:
    """windpowerlib's copy of the Open Energy Database."""
    details = {row["turbine_type"]: row for row in _library_rows("turbine_data.csv")}
    types = []
    for row in _library_rows("power_curves.csv"):
        name = row.pop("turbine_type")
        points = sorted((float(speed), float(watts) / 1e6) for speed, watts in row.items() if watts)
        speeds, powers = zip(*points, strict=True)
        curve, _ = read_curve(name, speeds, powers, float(details[name]["rotor_diameter"]))
        types.append(replace(curve, rated_mw=float(details[name]["nominal_power"]) / 1e6))
    return tuple(types)


def _library_rows(name: str) -> list[dict[str, str]]:
    # Its own loader parses both files again for every type, which would take a second for all of them.
    spec = importlib.util.find_spec("windpowerlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("windpowerlib, which holds the turbine library, is not installed")
    with (Path(spec.origin).parent / "oedb" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
