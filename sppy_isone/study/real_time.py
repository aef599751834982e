"""A day-ahead plan's day under one truth: what it costs, what it leaves unserved, and how it ends."""

from sppy_isone.errors import InfeasibleError
from sppy_isone.market.positions import Clearing
from sppy_isone.market.slack import share_slack
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import Settings
from sppy_isone.study.steps import COST_KINDS, Plan, RealTimeResult
from sppy_isone.system.case import Case, Floats, Scenario


def evaluate_plan(day: Case, plan: Plan, truth: Scenario, settings: Settings) -> RealTimeResult | None:
    """None if the plan has no feasible dispatch. `truth` covers that day alone."""
    matrices = DayMatrices(day.only(truth), settings)
    dispatcher = Dispatcher(matrices)
    try:
        schedule = dispatcher.schedule(plan.decisions, 0)
    except InfeasibleError:
        return None
    other_usd, clearing = 0.0, Clearing(day, truth, schedule)
    if not matrices.is_standard:
        other_usd = round(dispatcher.cost(plan.decisions, 0) - schedule.objective_usd, 6) + 0.0
    elif _mwh(schedule.surplus_mw):
        # A solver may put a surplus in a zone without wind. The market moves it to the wind, so do the same.
        clearing = Clearing(day, truth, share_slack(clearing))
    return RealTimeResult(
        **{name: getattr(schedule, name) for name in (*COST_KINDS, "bid_value_usd")},
        other_usd=other_usd,
        total_usd=schedule.total_usd + other_usd,
        shed_mwh=_mwh(schedule.shed_mw),
        surplus_mwh=_mwh(schedule.surplus_mw),
        spilled_mwh=_mwh(clearing.spilled_wind_mw),
        # Rounded as `Case.after` rounds, so that truths which end in the same state compare equal.
        last_hour_mw=tuple(round(mw, 8) for mw in schedule.output_mw[:, -1].tolist()),
    )


def _mwh(hourly_mw: Floats) -> float:
    return round(float(hourly_mw.sum()), 6) + 0.0
