"""What each kind's rules are written with: the model so far, and the case's values as the model sees them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeAlias

import pyomo.environ as pyo

from sppy_isone.model.inputs import input_name
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment.reserve_products import providers

Value: TypeAlias = Callable[[str, int], Any]
"""A column's value for a record's name and an hour from 1."""


class Builder:
    def __init__(
        self,
        m: pyo.ConcreteModel,
        day: Case,
        scenario: Scenario,
        formulation: str,
        reserve_mw: Reserve | None,
    ) -> None:
        self.m, self.day, self.scenario = m, day, scenario
        self.formulation, self.reserve_mw = formulation, reserve_mw
        self.providers = providers(day)
        self.capacity_mw: list[Callable[[int], Any]] = []
        """Each kind adds what it counts for in an hour under the deterministic reserve (29)."""
        self.usd_per_h: dict[str, list[Any]] = defaultdict(list)
        """Each account's running costs. The objective alone multiplies them by the step's length."""
        self._awards: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        for number, provider in enumerate(self.providers):
            name = day.records(provider.table)[provider.record].name
            direction = day.reserve_products[provider.product].direction
            self._awards[provider.table, name, direction].append(number)

    def value(self, table: str, column: str) -> Value:
        """A number, or the fixed variable that stands for it where the column is an input that varies."""
        rows, numbers = self.day.rows(table), self.day.values(table, column, self.scenario).tolist()
        inputs = self.m.inputs.component(input_name(table, column))
        if inputs is None:
            return lambda name, t: numbers[rows[name]][t - 1]
        return lambda name, t: inputs[name, t] if (name, t) in inputs else numbers[rows[name]][t - 1]

    def add_limit(
        self, name: str, variable: pyo.Var, side: str, records: Iterable[str], limit: Value
    ) -> None:
        """Holds a variable to a `least` or `most` that may be an input, and so cannot be one of its bounds.

        A plant's output, a zone's curtailment and slack, and a store's spill are all limited in this way.
        """

        def rule(m: Any, record: str, t: int) -> Any:
            excess = variable[record, t] - limit(record, t)
            return excess <= 0 if side == "most" else excess >= 0

        self.m.add_component(name, pyo.Constraint(names(records), self.m.hours, rule=rule))

    def add_system_reserve(self, name: str, spare_mw: Callable[[int], Any]) -> None:
        """Requires spare power in each hour, at the level of the input `name`_mw, with no awards or price."""
        level_mw = self.m.inputs.component(f"{name}_mw")
        self.m.add_component(
            name, pyo.Constraint(self.m.hours, rule=lambda m, t: spare_mw(t) - level_mw[t] >= 0)
        )

    def priced(self, table: str, column: str) -> Collection[str]:
        """The names of the records that have a price in this column, and so a soft limit."""
        return dict.fromkeys(own.name for own in self.day.records(table) if getattr(own, column) is not None)

    def holders(self, table: str, direction: str) -> Any:
        """The set of the records that may hold reserve in that direction."""
        return names(name for own, name, way in self._awards if (own, way) == (table, direction))

    def response_times(self, table: str, name: str, direction: str) -> list[float]:
        return sorted(set(map(self._response_min, self._awards.get((table, name, direction), ()))))

    def held_mw(self, table: str, name: str, direction: str, t: int, within_min: float = float("inf")) -> Any:
        """A record's awards in one direction: all of them, or those due within some minutes."""
        numbers = self._awards.get((table, name, direction), ())
        return sum(self.m.award_mw[n, t] for n in numbers if self._response_min(n) <= within_min)

    def _response_min(self, number: int) -> float:
        return self.day.reserve_products[self.providers[number].product].response_min


def names(members: Any, dimen: int = 1) -> pyo.Set:
    return pyo.Set(initialize=list(members), dimen=dimen)


def finite(limit: float) -> float | None:
    """The limit, or None for no limit, as Pyomo writes it. Solvers take so large a number for none too."""
    return limit if abs(limit) < 1e15 else None
