"""A day-ahead plan's day under one truth: what it costs, what it leaves unserved, and how it ends."""

from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.dispatch import dispatch_real_time
from sppy_isone.operation.totals import totals_of
from sppy_isone.solve.settings import Settings
from sppy_isone.study.steps import Plan, RealTimeResult
from sppy_isone.system.case import Case, Scenario


def evaluate_plan(
    horizon: Case, hours: int, plan: Plan, truth: Scenario, settings: Settings
) -> RealTimeResult | None:
    """The first `hours` of the horizon, all of which `truth` covers. None if no dispatch is feasible."""
    try:
        dispatched = dispatch_real_time(horizon, hours, plan.decisions, truth, settings)
    except InfeasibleError:
        return None
    totals = totals_of(dispatched)
    return RealTimeResult(
        **totals.usd,
        **{name: totals.mwh[name] for name in ("shed_mwh", "surplus_mwh", "curtailed_plant_mwh")},
        total_usd=totals.total_usd,
        spilled_mwh=totals.mwh["spilled_wind_mwh"],
        final_state=dispatched.final_state,
    )
