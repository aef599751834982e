"""A power system with its scenarios, and the ways to cut a horizon out of it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.system.arrays import Commitment, Floats
from sppy_isone.system.equipment import (
    KINDS,
    Area,
    DemandBid,
    Generator,
    Interface,
    Line,
    Link,
    Plant,
    ReserveProduct,
    SlackLimit,
    Store,
)
from sppy_isone.system.history import (
    Date,
    DatedCase,
    History,
    date_of,
    day_of,
    history_of,
    series_of,
    with_series,
)
from sppy_isone.system.kind import Kind
from sppy_isone.system.scenario import Hourly, HourlyKey, Scenario, hourly_window

__all__ = ["Case", "Commitment", "Floats", "Hourly", "HourlyKey", "Scenario"]

_SPENT_RESERVE_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Case(DatedCase):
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
    angle_bounds: bool = True
    """True if (6) holds every angle within ±π of the first zone's."""
    hourly: Hourly = field(default_factory=dict)
    """Equipment's values by hour, in every scenario."""
    plants: tuple[Plant, ...] = ()
    stores: tuple[Store, ...] = ()
    interfaces: tuple[Interface, ...] = ()
    areas: tuple[Area, ...] = ()
    reserve_products: tuple[ReserveProduct, ...] = ()
    links: tuple[Link, ...] = ()
    slack_limits: tuple[SlackLimit, ...] = ()
    history: History | None = field(default=None, kw_only=True, repr=False)
    """Forecasts and actuals over many days. A day or a window of the case has none."""
    _monitored: frozenset[tuple[int, int]] | None = field(default=None, kw_only=True, repr=False)
    """The (lost line, line) pairs whose emergency limits a model of the case states; None for all.

    The solvers set this, since they add such limits only once a dispatch breaks them.
    """
    _step_minutes: int = field(default=60, kw_only=True, repr=False)
    """The length of a step of the `timeline`. No case folder or command can change it."""
    _horizon_steps: int | None = field(default=None, kw_only=True, repr=False)
    """The length of a window that is not one day. One commitment covers all of it."""
    _day_h: int | None = field(default=None, kw_only=True, repr=False)
    """The true length of a day, in a window that `in_whole_days` has made one long day."""
    _peers: tuple[Scenario, ...] = field(default=(), kw_only=True, repr=False)
    """All the scenarios from which those of this case were taken, so that each keeps its number."""

    @property
    def days(self) -> int:
        """The number of commitments that cover the case. A window counts as one day."""
        return self.hours // self.steps_per_plan

    @property
    def probabilities(self) -> Floats:
        return np.array([scenario.probability for scenario in self.scenarios])

    @property
    def committed_units(self) -> tuple[Generator, ...]:
        """The units whose statuses are decided the day before, and so are the rows of a commitment."""
        return tuple(unit for unit in self.generators if not unit.fast_start)

    @property
    def has_curtailable_wind(self) -> bool:
        return any(scenario.curtailable_mw is not None for scenario in self.scenarios)

    @property
    def peak_net_load_mw(self) -> float:
        """The highest net load in any scenario and hour, as in the paper's footnote 5."""
        return max(float(self.system_net_load_mw(scenario).max()) for scenario in self.scenarios)

    def system_net_load_mw(self, scenario: Scenario) -> Floats:
        """Each hour's load less wind, and less what the plants whose output varies by hour can give."""
        net_load_mw = scenario.net_load_mw.sum(axis=0)
        if not self.plants:
            return net_load_mw
        varies = [("plants", plant.name, "p_max_mw") in self.hourly_keys for plant in self.plants]
        return net_load_mw - self.values("plants", "p_max_mw", scenario)[varies].sum(axis=0)

    @property
    def supplier_tables(self) -> list[str]:
        return [table for table, kind in KINDS.items() if kind.capacity_column]

    def suppliers(self) -> list[tuple[Kind, tuple[Any, ...]]]:
        """The kinds that can supply power, with their records."""
        return [(KINDS[table], self.records(table)) for table in self.supplier_tables]

    def scenario(self, name: str) -> Scenario:
        for scenario in self.scenarios:
            if scenario.name == name:
                return scenario
        known = ", ".join(self.names("scenarios")[:12])
        more = ", ..." if len(self.scenarios) > 12 else ""
        raise InputError(f"case {self.name!r} has no scenario {name!r}; it has {known}{more}")

    def day(self, number: int, look_ahead_h: int = 0) -> "Case":
        """Day `number`, from 1, as a case of one horizon. The initial state is unchanged: see `State`.

        The horizon runs `look_ahead_h` hours into the next days, or as far as the case does.
        """
        if not 1 <= number <= self.days:
            raise InputError(f"case {self.name!r} has {self.days} day(s), so there is no day {number}")
        first = (number - 1) * self.steps_per_plan
        last = first + self.steps_per_plan + self.timeline.steps_in(look_ahead_h)
        return self.window(first, min(last, self.hours))

    def window(self, first: int, last: int) -> "Case":
        """The steps after `first` and up to `last`, as a case of one horizon."""
        hours = slice(first, last)
        return replace(
            self,
            _horizon_steps=self._unless_one_day(last - first),
            _peers=tuple(scenario.window(hours) for scenario in self._peers),
            scenarios=tuple(scenario.window(hours) for scenario in self.scenarios),
            spinning_reserve_mw=self.spinning_reserve_mw[hours],
            demand_bids=tuple(
                replace(bid, hour=bid.hour - first) for bid in self.demand_bids if first < bid.hour <= last
            ),
            hourly=hourly_window(self.hourly, hours),
            history=None,
        )

    def forecast_for(self, date: Date, look_ahead_h: int = 0) -> "Case":
        """A date of the history as a case of one long day, with its forecast as the one scenario.

        The horizon runs `look_ahead_h` hours on, or as far as the history does. The initial state is kept.
        """
        return self.dated_window(history_of(self).forecast, date, look_ahead_h).in_whole_days()

    def actuals_for(self, date: Date, look_ahead_h: int = 0) -> "Case":
        """The same horizon as `forecast_for` gives, with what happened as the one scenario."""
        return self.dated_window(history_of(self).actual, date, look_ahead_h).in_whole_days()

    def dated_window(self, outcome: Scenario, date: Date, look_ahead_h: int) -> "Case":
        """What the case itself gives by hour repeats from the history's first hour on."""
        if not isinstance(look_ahead_h, int | np.integer) or look_ahead_h < 0:
            raise InputError(f"look_ahead_h is {look_ahead_h!r}, but must be a whole number, 0 or more")
        day, timeline = day_of(self, date), self.timeline
        first = day * timeline.steps_per_day
        last = min(first + timeline.steps_per_day + timeline.steps_in(look_ahead_h), history_of(self).hours)
        own_hours, reserve_mw = np.arange(first, last) % self.hours, self.spinning_reserve_mw
        part = replace(outcome.window(slice(first, last)), probability=1.0)
        # A slice would keep the whole history alive.
        copies = {key: values.copy() for key, values in series_of(part, self.zones).items()}
        return replace(
            self,
            name=f"{self.name} {date_of(self, day)}",
            history=None,
            _horizon_steps=self._unless_one_day(last - first),
            scenarios=(with_series(part, self.zones, copies),),
            hourly={key: np.asarray(values, dtype=float)[own_hours] for key, values in self.hourly.items()},
            spinning_reserve_mw=tuple(reserve_mw[hour] for hour in own_hours if reserve_mw),
            demand_bids=tuple(
                replace(bid, hour=int(hour) + 1)
                for bid in self.demand_bids
                for hour in np.flatnonzero(own_hours == bid.hour - 1)
            ),
        )

    def _unless_one_day(self, steps: int) -> int | None:
        return None if steps == self.timeline.steps_per_day else steps

    def in_whole_days(self) -> "Case":
        """A window as a case whose one day has the window's length, as folders and programs expect."""
        if self._horizon_steps is None:
            return self
        hours = round(self._horizon_steps * self.timeline.step_h)
        return replace(self, hours_per_day=hours, _horizon_steps=None, _day_h=self.hours_per_day)

    def only(self, scenario: Scenario) -> "Case":
        """The same system with `scenario` as its one, certain outcome."""
        return replace(self, scenarios=(replace(scenario, probability=1.0),), _peers=self._among_peers())

    def for_creator(self) -> "Case":
        """This horizon as a scenario creator is shown it: with its true days, and all of its scenarios."""
        hours, scenarios = self._day_h or self.hours_per_day, self._among_peers()
        return replace(self, hours_per_day=hours, _horizon_steps=None, scenarios=scenarios, _peers=())

    def _among_peers(self) -> tuple[Scenario, ...]:
        """The peers, with this case's scenarios in their places. A lone one changes no probability."""
        own = {scenario.name: scenario for scenario in self.scenarios}
        if not own.keys() <= {peer.name for peer in self._peers}:
            return self.scenarios
        if len(own) == 1:
            return tuple(replace(own.get(s.name, s), probability=s.probability) for s in self._peers)
        return tuple(own.get(s.name) or replace(s, probability=0.0) for s in self._peers)

    def expected(self) -> "Case":
        """The same system with the expected scenario of section V-C as its one outcome."""
        probabilities = self.probabilities

        def mean(series: list[Floats]) -> Floats:
            return np.tensordot(probabilities, np.array(series), axes=1)

        load = mean([scenario.load_mw for scenario in self.scenarios])
        wind = mean([scenario.wind_mw for scenario in self.scenarios])
        curtailable = (
            mean([s.most_curtailed_mw for s in self.scenarios]) if self.has_curtailable_wind else None
        )
        keys = dict.fromkeys(key for scenario in self.scenarios for key in scenario.hourly)
        likely = probabilities > 0
        means = {}
        for table, column in {(table, column) for table, _, column in keys}:
            values = np.array([self.values(table, column, scenario) for scenario in self.scenarios])[likely]
            # Rounding must not carry a mean past a rating that every scenario keeps.
            means[table, column] = np.tensordot(probabilities[likely], values, axes=1).clip(
                values.min(axis=0), values.max(axis=0)
            )
        hourly = {(t, name, c): means[t, c][self.rows(t)[name]] for t, name, c in keys}
        expected = Scenario("expected", 1.0, load, wind, curtailable, hourly)
        return replace(self, scenarios=(expected,), _peers=())

    def in_real_time(self) -> "Case":
        """The same system as it is operated: reserve is spent before any load is shed.

        The spinning reserve is a hard limit on plans, with no price, so real time has none.
        """
        most = _SPENT_RESERVE_SHARE * self.penalty_usd_per_mwh
        products = tuple(
            replace(product, shortfall_usd_per_mwh=most)
            if product.shortfall_usd_per_mwh is None
            or product.shortfall_usd_per_mwh >= self.penalty_usd_per_mwh
            else product
            for product in self.reserve_products
        )
        return replace(self, reserve_products=products, spinning_reserve_mw=())

    @property
    def holds_reserve_before_load(self) -> bool:
        """Whether a plan may shed load to hold reserve that real time would spend."""
        operated = self.in_real_time()
        is_spent = any(self.spinning_reserve_mw) and not operated.spinning_reserve_mw
        return is_spent or operated.reserve_products != self.reserve_products
