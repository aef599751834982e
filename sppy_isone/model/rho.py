"""Progressive hedging's penalty rho for each status, in the form that mpi-sppy's rho setters return."""

import pyomo.environ as pyo

from sppy_isone.model.unit_terms import UnitTerms

_SMALLEST_RHO_USD = 1.0


def fixed_cost_rho(model: pyo.ConcreteModel, scale: float = 1.0) -> list[tuple[int, float]]:
    """What an hour on costs at minimum output, with a start and a stop spread over the day."""

    def hourly_usd(terms: UnitTerms) -> float:
        switching_usd = terms.cold_start_usd + terms.shutdown_usd
        return terms.no_load_usd_per_h + terms.p_min_usd_per_h + switching_usd / len(model.hours)

    return _by_status(model, {g: scale * hourly_usd(terms) for g, terms in model.terms.items()})


def production_cost_rho(model: pyo.ConcreteModel, scale: float = 1.0) -> list[tuple[int, float]]:
    """A tenth of an hour's cost at the middle of the unit's range."""

    def hourly_usd(terms: UnitTerms) -> float:
        full_usd = sum(segment.width_mw * segment.usd_per_mwh for segment in terms.segments)
        return terms.no_load_usd_per_h + terms.p_min_usd_per_h + full_usd / 2

    return _by_status(model, {g: scale * hourly_usd(terms) / 10 for g, terms in model.terms.items()})


def uniform_rho(model: pyo.ConcreteModel, scale: float = 1.0) -> list[tuple[int, float]]:
    """$1,000 for every status."""
    return _by_status(model, dict.fromkeys(model.units, scale * 1000.0))


def _by_status(model: pyo.ConcreteModel, rho_usd: dict[str, float]) -> list[tuple[int, float]]:
    return [(id(on), max(rho_usd[on.index()[0]], _SMALLEST_RHO_USD)) for on in model.first_stage_on]


RHO_RULES = {"fixed-cost": fixed_cost_rho, "production-cost": production_cost_rho, "uniform": uniform_rho}
