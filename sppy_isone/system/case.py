"""A power system with its scenarios, and the ways to cut one day out of it."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sppy_isone.errors import InputError
from sppy_isone.system.equipment import DemandBid, Generator, Line

Floats: TypeAlias = NDArray[np.float64]
Commitment: TypeAlias = NDArray[np.int8]
"""1 where a unit is on, by [generator, hour]."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """One outcome of load and wind, equations (30)-(32). Arrays are by [zone, hour]."""

    name: str
    probability: float
    load_mw: Floats
    wind_mw: Floats
    curtailable_mw: Floats | None = None
    """The part of `wind_mw` that may be left unused at no cost."""

    @property
    def net_load_mw(self) -> Floats:
        return self.load_mw - self.wind_mw

    def window(self, hours: slice) -> "Scenario":
        curtailable = None if self.curtailable_mw is None else self.curtailable_mw[:, hours]
        return Scenario(
            self.name, self.probability, self.load_mw[:, hours], self.wind_mw[:, hours], curtailable
        )


@dataclass(frozen=True, eq=False)
class Case:
    """Everything in a case folder. The first zone is the angle reference."""

    name: str
    zones: tuple[str, ...]
    hours_per_day: int
    base_mva: float
    penalty_usd_per_mwh: float
    cost_segments: int
    generators: tuple[Generator, ...]
    lines: tuple[Line, ...]
    scenarios: tuple[Scenario, ...]
    description: str = ""
    wind_penetration_percent: float | None = None
    stand_in: bool = False
    """True for the built-in system, whose every output must say so."""
    hard_balance: bool = False
    """True if (14) has no slack."""
    free_units_on: bool = True
    """True if units that cost nothing to commit are kept on."""
    spinning_reserve_mw: tuple[float, ...] = ()
    """Available power above output that every scenario must hold, by hour. Empty for none."""
    demand_bids: tuple[DemandBid, ...] = ()

    @property
    def hours(self) -> int:
        return int(self.scenarios[0].load_mw.shape[1])

    @property
    def days(self) -> int:
        return self.hours // self.hours_per_day

    @property
    def probabilities(self) -> Floats:
        return np.array([scenario.probability for scenario in self.scenarios])

    @property
    def peak_net_load_mw(self) -> float:
        """The paper's footnote 5."""
        return max(float(scenario.net_load_mw.sum(axis=0).max()) for scenario in self.scenarios)

    def scenario(self, name: str) -> Scenario:
        for scenario in self.scenarios:
            if scenario.name == name:
                return scenario
        known = ", ".join(scenario.name for scenario in self.scenarios[:12])
        more = ", ..." if len(self.scenarios) > 12 else ""
        raise InputError(f"case {self.name!r} has no scenario {name!r}; it has {known}{more}")

    def day(self, number: int) -> "Case":
        """Day `number`, from 1, as a case of its own. The initial state is unchanged: see `after`."""
        if not 1 <= number <= self.days:
            raise InputError(f"case {self.name!r} has {self.days} day(s), so there is no day {number}")
        first, last = (number - 1) * self.hours_per_day, number * self.hours_per_day
        return replace(
            self,
            scenarios=tuple(scenario.window(slice(first, last)) for scenario in self.scenarios),
            spinning_reserve_mw=self.spinning_reserve_mw[first:last],
            demand_bids=tuple(
                replace(bid, hour=bid.hour - first) for bid in self.demand_bids if first < bid.hour <= last
            ),
        )

    def only(self, scenario: Scenario) -> "Case":
        """The same system with `scenario` as its one, certain outcome."""
        return replace(self, scenarios=(replace(scenario, probability=1.0),))

    def expected(self) -> "Case":
        """The same system with the expected scenario of section V-C as its one outcome."""

        def mean(series: list[Floats]) -> Floats:
            return np.tensordot(self.probabilities, np.array(series), axes=1)

        load = mean([scenario.load_mw for scenario in self.scenarios])
        wind = mean([scenario.wind_mw for scenario in self.scenarios])
        curtailable = None
        if any(scenario.curtailable_mw is not None for scenario in self.scenarios):
            none = np.zeros_like(load)
            curtailable = mean(
                [none if s.curtailable_mw is None else s.curtailable_mw for s in self.scenarios]
            )
        return self.only(Scenario("expected", 1.0, load, wind, curtailable))

    def after(self, commitment: Commitment, output_mw: Floats) -> "Case":
        """The same case, starting from the state in which that schedule leaves each unit."""
        generators = tuple(
            _state_after(unit, on, float(output[-1]))
            for unit, on, output in zip(self.generators, commitment, output_mw, strict=True)
        )
        return replace(self, generators=generators)


def _state_after(unit: Generator, on: Commitment, last_mw: float) -> Generator:
    ends_on = bool(on[-1])
    changes = np.flatnonzero(on != on[-1])
    if changes.size:
        hours = float(len(on) - 1 - changes[-1])
    else:
        hours = len(on) + (abs(unit.initial_h) if unit.initially_on == ends_on else 0.0)
    if not ends_on:
        return replace(unit, initial_h=-hours, initial_mw=0.0)
    # Rounding drops solver noise, so that equal states compare equal.
    return replace(
        unit, initial_h=hours, initial_mw=min(max(round(last_mw, 8), unit.p_min_mw), unit.p_max_mw)
    )
