"""Progressive hedging's penalty rho for a unit's statuses, in dollars."""

from collections.abc import Callable
from typing import TypeAlias

import pyomo.environ as pyo

from sppy_isone.model.unit_terms import UnitTerms

RhoRule: TypeAlias = Callable[[UnitTerms, int], float]
"""A rule gives rho from a unit's terms and the hours in the day."""

_SMALLEST_RHO_USD = 1.0


def _fixed_cost(terms: UnitTerms, hours: int) -> float:
    """What an hour on costs at minimum output, with a start and a stop spread over the day."""
    switching_usd = terms.cold_start_usd + terms.shutdown_usd
    return terms.no_load_usd_per_h + terms.p_min_usd_per_h + switching_usd / hours


def _production_cost(terms: UnitTerms, hours: int) -> float:
    """A tenth of an hour's cost at the middle of the unit's range."""
    full_usd = sum(segment.width_mw * segment.usd_per_mwh for segment in terms.segments)
    return (terms.no_load_usd_per_h + terms.p_min_usd_per_h + full_usd / 2) / 10


RHO_RULES: dict[str, RhoRule] = {
    "fixed-cost": _fixed_cost,
    "production-cost": _production_cost,
    "uniform": lambda terms, hours: 1000.0,
}


def unit_rho(rule: RhoRule, terms: UnitTerms, hours: int, scale: float = 1.0) -> float:
    return max(scale * rule(terms, hours), _SMALLEST_RHO_USD)


def fixed_cost_rho(model: pyo.ConcreteModel, scale: float = 1.0) -> list[tuple[int, float]]:
    """Each status's rho, in the form that mpi-sppy's rho setters return."""
    rho_usd = {g: unit_rho(_fixed_cost, terms, len(model.hours), scale) for g, terms in model.terms.items()}
    return [(id(on), rho_usd[on.index()[0]]) for on in model.first_stage_on]
