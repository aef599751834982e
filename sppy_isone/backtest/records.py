"""One policy's finished day: the unit of work that is saved."""

import datetime
import math
from typing import Literal, TypeAlias

import numpy as np
from pydantic import Field

from sppy_isone.backtest.detail import detail_of
from sppy_isone.backtest.policies import Policy
from sppy_isone.errors import SolveError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.totals import Totals
from sppy_isone.resuming.checkpoint_file import Record
from sppy_isone.system.case import Floats
from sppy_isone.system.state import State
from sppy_isone.twostage.result import relative_gap


class DayRecord(Record):
    date: datetime.date
    statuses: dict[str, str]
    """For each unit that is committed the day before, a 0 or 1 for each hour of the horizon."""
    objective: float
    bound: float
    status: Literal["converged", "time_limit", "iteration_limit", "evaluated"]
    asked_reserve_mw: float | None = None
    """The reserve that the policy asked for, as a mean over the hours. Format 1 does not have it."""
    held_reserve_mw: float | None
    """It is less than was asked for on a day when no commitment could hold that."""
    day_ahead: Totals
    """The plan's own dispatch; for the stochastic policy, the mean over its scenarios."""
    real_time: Totals
    stored_gain_mwh: tuple[float, ...]
    """For each store, its level at the end of the day less that at the start."""
    final_state: State
    notes: tuple[str, ...]
    seconds: float
    unsettled: str | None = None
    """Why the day could not be settled, if it could not."""
    detail: dict[str, bytes] = Field(default={}, exclude=True)
    """The day's Parquet files, by table, unless a checkpoint has saved them."""

    @property
    def gap(self) -> float:
        return math.nan if self.status == "evaluated" else relative_gap(self.objective, self.bound)


Days: TypeAlias = dict[Policy, list[DayRecord]]


def record_of(day: DayResult, case_name: str, policy: Policy, date: datetime.date) -> DayRecord:
    plan, solution = day.plan, day.plan.solution
    unsettled = str(day.settled) if isinstance(day.settled, SolveError) else None
    assert plan.totals and solution.status != "interrupted"
    return DayRecord(
        date=date,
        statuses={
            unit.name: "".join(map(str, hours))
            for unit, hours in zip(plan.case.committed_units, solution.commitment.tolist(), strict=True)
        },
        objective=solution.objective,
        bound=solution.bound,
        status=solution.status if solution.plan_from or math.isfinite(solution.bound) else "evaluated",
        asked_reserve_mw=plan.asked_reserve_mw,
        held_reserve_mw=plan.held_reserve_mw,
        day_ahead=plan.totals,
        real_time=day.totals,
        stored_gain_mwh=tuple(_stored_gain_mwh(day.real_time)),
        final_state=day.real_time.final_state,
        notes=solution.notes,
        seconds=day.seconds,
        unsettled=unsettled,
        detail={} if unsettled else detail_of(day, case_name, policy, date),
    )


def _stored_gain_mwh(dispatched: DayDispatch) -> list[float]:
    day, quantities = dispatched.day, dispatched.schedule.quantities

    def in_hour_1(column: str) -> Floats:
        return day.values("stores", column, dispatched.scenario)[:, 0]

    # A cyclic store may choose its first level, which the schedule shows only through hour 1's balance.
    kept_mwh = quantities["stored_mwh"][:, 0] - day.timeline.per_step(
        quantities["charge_mw"][:, 0] * in_hour_1("charge_efficiency")
        - quantities["discharge_mw"][:, 0] / in_hour_1("discharge_efficiency")
        + in_hour_1("inflow_mw")
        - quantities["spill_mw"][:, 0]
    )
    kept_share = day.timeline.share_kept(in_hour_1("loss_per_h"))
    chosen_mwh = np.divide(kept_mwh, kept_share, out=np.zeros(len(kept_mwh)), where=kept_share > 0)
    first_mwh = np.where(np.isnan(in_hour_1("initial_mwh")), chosen_mwh, in_hour_1("initial_mwh"))
    return (quantities["stored_mwh"][:, -1] - first_mwh).tolist()
