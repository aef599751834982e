"""Turbine types and their output curves (section IV-B, figure 4)."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats

_FARM_STEP_M_PER_S = 0.1
_FARM_SPEEDS_M_PER_S = np.arange(0.0, 60.0, _FARM_STEP_M_PER_S)
# The standard deviation of speed among a farm's turbines and within an hour: a floor and a share of the mean.
_SCATTER_FLOOR_M_PER_S = 0.6
_SCATTER_SHARE = 0.1


@dataclass(frozen=True)
class TurbineType:
    """An output curve: straight between its points, and 0 below cut-in and above cut-out."""

    name: str
    rated_mw: float
    cut_in_m_per_s: float
    cut_out_m_per_s: float
    speeds_m_per_s: tuple[float, ...]
    powers_mw: tuple[float, ...]
    rotor_diameter_m: float | None = None

    def __post_init__(self) -> None:
        speeds, powers = np.array(self.speeds_m_per_s), np.array(self.powers_mw)
        if len(speeds) < 2 or len(speeds) != len(powers):
            problem = "needs at least two points, each with a speed and a power"
        elif not (np.isfinite(speeds).all() and (np.diff(speeds) > 0).all() and speeds[0] >= 0):
            problem = "needs speeds that rise from 0 or more"
        elif not (np.isfinite(powers).all() and powers.min() >= 0 and powers.max() > 0 and self.rated_mw > 0):
            problem = "needs powers of 0 or more, at least one of them above 0"
        elif not 0 <= self.cut_in_m_per_s < self.cut_out_m_per_s:
            problem = f"cuts in at {self.cut_in_m_per_s:g} m/s but out at {self.cut_out_m_per_s:g} m/s"
        else:
            return
        raise InputError(f"the curve of turbine {self.name!r} {problem}")

    def output_mw(self, hub_speed_m_per_s: ArrayLike) -> Floats:
        """One turbine's output in a steady wind."""
        speed = _known(hub_speed_m_per_s)
        power = np.interp(speed, self.speeds_m_per_s, self.powers_mw, left=0.0)
        return np.where((speed < self.cut_in_m_per_s) | (speed > self.cut_out_m_per_s), 0.0, power)

    def farm_output_mw(self, hub_speed_m_per_s: ArrayLike) -> Floats:
        """The mean output of a turbine in a farm whose hourly mean speed is given, before losses."""
        # The speeds are evenly spaced, so np.interp's search, half the time of a fit, can be skipped.
        powers_mw = self._farm_powers_mw
        steps = np.clip(_known(hub_speed_m_per_s) / _FARM_STEP_M_PER_S, 0, len(powers_mw) - 2)
        below = steps.astype(np.intp)
        return powers_mw[below] + np.diff(powers_mw)[below] * (steps - below)

    def rerated(self, rated_mw: float) -> "TurbineType":
        """The same curve's shape at another nameplate rating."""
        ratio = rated_mw / self.rated_mw
        return replace(self, rated_mw=rated_mw, powers_mw=tuple(power * ratio for power in self.powers_mw))

    @cached_property
    def _farm_powers_mw(self) -> Floats:
        return _scatter_weights() @ self.output_mw(_FARM_SPEEDS_M_PER_S)


@cache
def _scatter_weights() -> Floats:
    """The share of a farm's turbines that meets each speed, by [farm's mean speed, turbine's speed]."""
    mean = _FARM_SPEEDS_M_PER_S[:, None]
    deviations = (_FARM_SPEEDS_M_PER_S - mean) / (_SCATTER_FLOOR_M_PER_S + _SCATTER_SHARE * mean)
    weights = np.exp(-(deviations**2) / 2) * (np.abs(deviations) <= 3)
    return weights / weights.sum(axis=1, keepdims=True)


def _known(speed_m_per_s: ArrayLike) -> Floats:
    speed = np.asarray(speed_m_per_s, dtype=float)
    if np.isnan(speed).any():
        raise InputError("a wind speed is missing, and missing wind is never taken as calm")
    return speed
