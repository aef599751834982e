"""A day-ahead plan's day under one truth: what it costs, what it leaves unserved, and how it ends."""

from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.dispatch import dispatch_real_time
from sppy_isone.solve.settings import Settings
from sppy_isone.study.steps import COST_KINDS, Plan, RealTimeResult
from sppy_isone.system.case import Case, Floats, Scenario


def evaluate_plan(day: Case, plan: Plan, truth: Scenario, settings: Settings) -> RealTimeResult | None:
    """None if the plan has no feasible dispatch. `truth` covers that day alone."""
    try:
        dispatched = dispatch_real_time(day, day.hours, plan.decisions, truth, settings)
    except InfeasibleError:
        return None
    schedule = dispatched.schedule
    return RealTimeResult(
        **{name: schedule.usd(name) for name in (*COST_KINDS, "bid_value_usd", "other_usd")},
        total_usd=schedule.total_usd,
        shed_mwh=_mwh(schedule.shed_mw),
        surplus_mwh=_mwh(schedule.surplus_mw),
        spilled_mwh=_mwh(dispatched.spilled_wind_mw),
        # Rounded as `Case.after` rounds, so that truths which end in the same state compare equal.
        last_hour_mw=tuple(round(mw, 8) for mw in schedule.output_mw[:, -1].tolist()),
    )


def _mwh(hourly_mw: Floats) -> float:
    return round(float(hourly_mw.sum()), 6) + 0.0
