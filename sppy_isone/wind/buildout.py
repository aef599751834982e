"""Raises wind penetration (1) by building whole turbines from a queue of projects (section IV-B)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sppy_isone.system.case import Floats
from sppy_isone.wind.sites import Site


@dataclass(frozen=True, eq=False)
class BuildOut:
    """The base fleet and the part of the queue that one target needs."""

    target_percent: float
    penetration_percent: float
    candidates: tuple[Site, ...]
    """The base fleet and then the whole queue, each with the count that is built, which may be 0."""
    note: str = ""
    """Why the target was missed, if it was."""

    @property
    def sites(self) -> tuple[Site, ...]:
        return tuple(site for site in self.candidates if site.count)

    @property
    def capacity_mw(self) -> float:
        return sum(site.capacity_mw for site in self.candidates)

    @property
    def turbines(self) -> int:
        return sum(site.count for site in self.candidates)

    @property
    def onshore_mw(self) -> float:
        return sum(site.capacity_mw for site in self.candidates if not site.offshore)

    @property
    def offshore_mw(self) -> float:
        return sum(site.capacity_mw for site in self.candidates if site.offshore)

    def wind_mw(self, turbine_mw: Floats, zones: Sequence[str]) -> Floats:
        """Output by [zone, hour], from that of one turbine by [candidate, hour]."""
        counts = [[site.count * (site.zone == zone) for site in self.candidates] for zone in zones]
        return np.array(counts, dtype=float) @ turbine_mw


def build_out(
    base: Sequence[Site], queue: Sequence[Site], turbine_mwh: Floats, load_mwh: float, target_percent: float
) -> BuildOut:
    """Builds the queue in order, up to the first turbine that meets the target.

    `turbine_mwh` is one turbine's annual energy at each site of the base and then the queue.
    """
    percent_each = 100 * turbine_mwh / load_mwh
    percent = float(percent_each[: len(base)] @ np.array([site.count for site in base]))
    note = ""
    if percent > target_percent:
        note = f"the base fleet already gives {percent:.2f}%, above the target of {target_percent:g}%"
    built = []
    for site, each in zip(queue, percent_each[len(base) :], strict=True):
        short = target_percent - percent
        # The allowance keeps rounding error from adding a turbine to a target that is met exactly.
        if short < 1e-9:
            count = 0
        elif each <= 0:
            count = site.count
        else:
            count = min(site.count, int((short - 1e-9) / each) + 1)
        percent += count * float(each)
        built.append(replace(site, count=count))
    if percent < target_percent - 1e-9:
        note = f"the queue ran out at {percent:.2f}%, short of the target of {target_percent:g}%"
    return BuildOut(target_percent, percent, (*base, *built), note)
