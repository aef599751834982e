"""A PyPSA network's components, with every attribute as an array by [scenario, hour]."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog, Logged
from sppy_isone.importers.pypsa.csv_folder import are_inputs
from sppy_isone.notices import quoted, suggestion
from sppy_isone.system.case import Floats
from sppy_isone.tables.spelling import match_names

_CAPACITIES = ("p_nom", "s_nom", "e_nom")
_OF_IMPEDANCES = ("x", "r", "type", "length", "num_parallel", "tap_ratio", "tap_position")
_READ_BY_PYPSA = {
    "buses": ("v_nom",),
    "lines": (*_OF_IMPEDANCES, "v_nom"),
    "links": ("carrier",),
    "transformers": (*_OF_IMPEDANCES, "g", "b", "model"),
}
"""The attributes that PyPSA fills in, or from which it works out a branch's per-unit impedance."""


def times(share: Floats, capacity: Floats) -> Floats:
    """Their product, in which none of an infinite capacity is 0."""
    return np.where(capacity == 0, 0, share) * np.where(share == 0, 0, capacity)


class Network:
    def __init__(self, network: Any, path: Path, log: ImportLog) -> None:
        self.path, self.log, self._network = path, log, network
        self.hours = len(network.snapshots)
        self.probabilities = {"base": 1.0}
        if network.has_scenarios:
            weights = network.scenario_weightings["weight"]
            self.probabilities = {
                str(name): float(weight / weights.sum()) for name, weight in weights.items()
            }
        self._tables: dict[str, Table] = {}
        self.buses = self.table("buses")
        self.carriers = dict(zip(self.buses.names, self.buses.texts("carrier"), strict=True))
        """Each bus's carrier, in the order of the buses."""
        if not self.carriers or not self.hours:
            raise InputError(f"{path}: the network has no buses, or no snapshots")
        count = sum(len(component.static) for component in network.components.values())
        limits.require_at_most(count * self.hours, limits.MAX_CELLS, "values by component and snapshot", path)
        if network.has_periods:
            log.unsupported("capacity expansion over investment periods")
        self.cost_weights, self.store_hours, self.energy_weights = map(
            self._weights, ("objective", "stores", "generators")
        )
        if (self.cost_weights != 1).any() or (self.store_hours != 1).any():
            log.assumed("each snapshot became one hour, with its costs multiplied by its weighting")

    def table(self, list_name: str) -> "Table":
        if list_name not in self._tables:
            self._tables[list_name] = Table(
                self, self._network.components[list_name], self._network.has_scenarios
            )
        return self._tables[list_name]

    def note_spare_attributes(self) -> None:
        for table in self._tables.values():
            table.note_spare_attributes()
        self.log.spare("shunt impedances", self.table("shunt_impedances").names)

    def components(self, list_name: str) -> Iterator["Component"]:
        """The active components. What a case cannot hold for any kind of component is logged here."""
        table = self.table(list_name)
        capacities = [capacity for capacity in _CAPACITIES if table.has(f"{capacity}_extendable")]
        for row, name in enumerate(table.names):
            component = Component(table, row, name, self.log)
            if not component["active"].any():
                component.assumed("an inactive component is left out")
                continue
            if not component["active"].all():
                component.unsupported("a component that is active in only some scenarios")
            for capacity in capacities:
                if component.is_set(f"{capacity}_extendable"):
                    component.unsupported(f"capacity expansion of {list_name.replace('_', ' ')}")
                elif not component.is_set(capacity):
                    component.assumed(
                        f"{capacity} of the {list_name} is 0 or not given, so there is no capacity"
                    )
            if component.is_set("maintainable") and component.is_set("maintenance_events"):
                component.unsupported("maintenance that is to be scheduled")
            yield component

    def binding_global_constraints(self) -> list[str]:
        """The constraints on fuel, emissions or output that count something. The rest limit expansion."""
        constraints, carriers, names = self.table("global_constraints"), self.table("carriers"), []
        used = {
            carrier
            for table in map(self.table, ("generators", "storage_units", "stores"))
            for carrier, is_active in zip(table.texts("carrier"), table.values("active"), strict=True)
            if is_active.any()
        }
        for row, name in enumerate(constraints.names):
            constraint = Component(constraints, row, name, self.log)
            counted = {attribute := constraint.text("carrier_attribute")}
            if constraint.text("type") == "primary_energy":
                rates = carriers.values(attribute) if carriers.has(attribute) else ()
                counted = {
                    carrier for carrier, rate in zip(carriers.names, rates, strict=False) if rate.any()
                }
            elif constraint.text("type") != "operational_limit":
                continue
            if counted & used and np.isfinite(constraint["constant"]).any():
                names.append(name)
        return names

    def _weights(self, column: str) -> Floats:
        given = self._network.snapshot_weightings.get(column, pd.Series(1.0, range(self.hours)))
        weights = pd.to_numeric(given, errors="coerce").to_numpy(dtype=float)
        if (flaws := ~(np.isfinite(weights) & (weights >= 0))).any():
            raise InputError(
                f"{self.path}: snapshot {flaws.argmax() + 1}: its {column} weighting is not 0 or more"
            )
        return weights


class Table:
    """One kind of component."""

    def __init__(self, network: Network, components: Any, has_scenarios: bool) -> None:
        self.network, self.list_name, self.components = network, components.list_name, components
        static = components.static
        if static.index.has_duplicates:
            twice = static.index[static.index.duplicated()][0]
            raise InputError(f"{network.path}: {self.list_name}: the name {quoted(twice)} is used twice")
        self.names: list[str] = list(map(str, static.index.get_level_values(-1).unique()))
        if has_scenarios:
            static = static.reindex(pd.MultiIndex.from_product([list(network.probabilities), self.names]))
        self._static = static
        self._values: dict[str, Floats] = {}
        self._texts: dict[str, list[str]] = {}

    def has(self, attribute: str) -> bool:
        return attribute in self._static or attribute in self.components.dynamic

    def attributes(self) -> list[str]:
        return list(self._static.columns)

    def texts(self, attribute: str) -> list[str]:
        if attribute not in self._texts:
            self._texts[attribute] = list(
                map(str, self._static[attribute].iloc[: len(self.names)].fillna(""))
            )
        return self._texts[attribute]

    def values(self, attribute: str) -> Floats:
        """The values by [component, scenario, hour]. An attribute with no time series has one hour."""
        if attribute not in self._values:
            try:
                self._values[attribute] = self._read(attribute)
            except (TypeError, ValueError) as error:
                raise InputError(
                    f"{self.network.path}: {attribute} of the {self.list_name}: {error}"
                ) from None
        return self._values[attribute]

    def note_spare_attributes(self) -> None:
        """Names the inputs that the network gives, and that nothing has read."""
        defaults = self.components.defaults
        read = {*self._values, *self._texts, *_READ_BY_PYPSA.get(self.list_name, ())}
        inputs = defaults["default"][are_inputs(defaults)]
        series = [name for name, frame in self.components.dynamic.items() if not frame.empty]
        for name in dict.fromkeys((*self._static, *series)) if self.names else ():
            if name not in read and (name in inputs or name not in defaults.index):
                values = self._static.get(name, pd.Series()).dropna()
                if name in series or (values != inputs.get(name, "")).any():
                    wanted = () if name in inputs else list(inputs.index)
                    self.network.log.spare(f"attributes of the {self.list_name}", [name], wanted)

    def _read(self, attribute: str) -> Floats:
        scenarios, static = len(self.network.probabilities), self._static
        own = (
            static[attribute].to_numpy(dtype=float) if attribute in static else np.full(len(static), math.nan)
        )
        values, series = own[:, None], self.components.dynamic.get(attribute)
        if series is not None and not series.empty:
            rows = static.index.get_indexer(series.columns)
            if (rows < 0).any():
                self._pass_over(attribute, series.columns.get_level_values(-1), rows < 0)
                series, rows = series.loc[:, rows >= 0], rows[rows >= 0]
            given = series.to_numpy(dtype=float).T
            # netCDF stores a series that only some scenarios have as NaN in the others.
            is_given = ~np.isnan(given).all(axis=1) | (scenarios == 1)
            values = np.repeat(values, self.network.hours, axis=1)
            values[rows[is_given]] = given[is_given]
        return values.reshape(scenarios, len(self.names), values.shape[1]).swapaxes(0, 1)

    def _pass_over(self, attribute: str, names: pd.Index, is_unknown: np.ndarray) -> None:
        """Series of no component are spare, unless one is named almost as a component that has none."""
        unknown, known = list(names[is_unknown]), set(names[~is_unknown])
        lacking = [name for name in self.names if name not in known]
        for name, place in match_names(unknown, lacking).items():
            raise ValueError(
                f"PyPSA would not take the series {name!r} for {lacking[place]!r}; spell both alike"
            )
        self.network.log.spare(f"series of {attribute} for no {self.list_name}", unknown, lacking)


@dataclass(frozen=True)
class Component(Logged):
    table: Table
    row: int
    name: str
    log: ImportLog

    def __getitem__(self, attribute: str) -> Floats:
        values = self.optional(attribute)
        if (flaws := np.isnan(values)).any():
            raise self.error(f"{attribute} has no value in snapshot {np.argwhere(flaws)[0, 1] + 1}")
        return values

    def optional(self, attribute: str) -> Floats:
        """The attribute's values, with NaN where it is not given."""
        return self.table.values(attribute)[self.row]

    def is_set(self, attribute: str) -> bool:
        """Whether this kind of component has the attribute, and it is anywhere other than 0."""
        return self.table.has(attribute) and bool(np.nan_to_num(self.optional(attribute)).any())

    def text(self, attribute: str) -> str:
        return self.table.texts(attribute)[self.row]

    def curves(self) -> dict[str, pd.DataFrame]:
        """The piecewise attributes."""
        return {
            attribute: curve
            for attribute, frame in self.table.components.piecewise.items()
            if not frame.empty and self.name in frame and not (curve := frame[self.name].dropna()).empty
        }

    def zone(self, attribute: str) -> str:
        if (bus := self.text(attribute)) not in self.table.network.carriers:
            hint = suggestion(bus, self.table.network.carriers)
            raise self.error(f"{attribute} is {quoted(bus)}, which is not among the buses{hint}")
        return bus

    def ends(self) -> tuple[str, str]:
        return self.zone("bus0"), self.zone("bus1")

    def share_of(self, share: str, capacity: str) -> Floats:
        return times(self[share], self[capacity])

    def cost(self, attribute: str) -> Floats:
        return self[attribute] * self.table.network.cost_weights

    def dispatch_range(self) -> tuple[Floats, Floats]:
        """The least and most `p`. Where `p_set` gives a value outside them, they cross."""
        p_set = self.optional("p_set")
        if not np.isnan(p_set).all():
            self.assumed("p_set fixes the dispatch, as it does in PyPSA's optimisation")
        low, high = self.share_of("p_min_pu", "p_nom"), self.share_of("p_max_pu", "p_nom")
        # A p_set taken from a solved network may be outside by the solver's tolerance.
        p_set = np.where((low - 1e-6 <= p_set) & (p_set <= high + 1e-6), np.clip(p_set, low, high), p_set)
        return np.fmax(low, p_set), np.fmin(high, p_set)

    def require_ordered(self, low: Floats, high: Floats) -> None:
        if (flaws := (low > high) | (low == math.inf) | (high == -math.inf)).any():
            raise self.error(
                f"in snapshot {np.argwhere(flaws)[0, 1] + 1}, p_min_pu, p_max_pu and p_set allow no output"
            )

    def refuse_nonlinear_costs(self) -> None:
        if self.is_set("marginal_cost_quadratic"):
            self.unsupported("a quadratic cost on a link or a store")
        if self.curves().keys() - {"capital_cost"}:
            self.unsupported("a piecewise cost or efficiency on a link or a store")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.table.network.path}: {self.table.list_name}, {self.name!r}: {cause}")
