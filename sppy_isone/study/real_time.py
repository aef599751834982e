"""A day-ahead plan's day under one truth: what it costs, what it leaves unserved, and how it ends."""

from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.dispatch import dispatch_real_time, total_mwh
from sppy_isone.solve.settings import Settings
from sppy_isone.study.steps import COST_KINDS, Plan, RealTimeResult
from sppy_isone.system.case import Case, Scenario


def evaluate_plan(
    horizon: Case, hours: int, plan: Plan, truth: Scenario, settings: Settings
) -> RealTimeResult | None:
    """The first `hours` of the horizon, all of which `truth` covers. None if no dispatch is feasible."""
    try:
        dispatched = dispatch_real_time(horizon, hours, plan.decisions, truth, settings)
    except InfeasibleError:
        return None
    schedule = dispatched.schedule
    return RealTimeResult(
        **{name: schedule.usd(name) for name in (*COST_KINDS, "bid_value_usd", "other_usd")},
        total_usd=schedule.total_usd,
        shed_mwh=total_mwh(schedule.shed_mw),
        surplus_mwh=total_mwh(schedule.surplus_mw),
        spilled_mwh=total_mwh(dispatched.spilled_wind_mw),
        curtailed_plant_mwh=total_mwh(dispatched.curtailed_plant_mw),
        final_state=dispatched.final_state,
    )
