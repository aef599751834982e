"""`simulate`, and the tables that it returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sppy_isone.casefiles.folder import checked_case
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.market.iso import Operator
from sppy_isone.market.participants import Participant
from sppy_isone.market.rules import Rules
from sppy_isone.market.tables import day_summary, market_tables
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.tables import labelled
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case
from sppy_isone.tables.decoding import FilePath
from sppy_isone.twostage.settings import DEFAULT_SOLVER, FASTEST_METHOD


def _table(name: str) -> "cached_property[pd.DataFrame]":
    return cached_property(lambda simulation: simulation.table(name))


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Each table has the column `day`, then those of the file of its name. docs/markets.md lists them."""

    case: Case
    _days: tuple[DayResult, ...]

    commitment = _table("commitment")
    dispatch = _table("dispatch")
    prices = _table("prices")
    settlement = _table("settlement")
    flows = _table("flows")
    balance = _table("balance")
    earnings = _table("earnings")
    offers = _table("offers")

    def __repr__(self) -> str:
        stand_in = ", a stand-in" if self.case.stand_in else ""
        return f"<Simulation of {self.case.name!r}{stand_in}: {len(self._days)} day(s)>"

    @cached_property
    def days(self) -> pd.DataFrame:
        """Each day's true costs, rent and uplift, and its commitment's status and gap."""
        return labelled(pd.DataFrame(day_summary(self.case, day) for day in self._days), self.case)

    def table(self, name: str) -> pd.DataFrame:
        """Any of the day's files by its name, such as "stores" or "reserve_awards"."""
        if name not in (known := market_tables(self.case)):
            raise InputError(f"there is no table {name!r}; this simulation has {', '.join(known)}")
        tables = {day.number: labelled(known[name](day), self.case) for day in self._days}
        return pd.concat(tables, names=["day", None]).reset_index("day").reset_index(drop=True)


def simulate(
    case: Case | FilePath,
    *,
    truth: str,
    policy: str = "stochastic",
    reserve_mw: float | None = None,
    real_time: str = "day",
    days: int | None = None,
    participants: Mapping[str, Participant] | None = None,
    seed: int = 0,
    method: str = FASTEST_METHOD,
    gap: float | None = None,
    time_limit_s: float | None = None,
    solver: str = DEFAULT_SOLVER,
    look_ahead_h: int = 0,
) -> Simulation:
    """Runs the day-ahead and real-time markets of a case, or a case folder, in this process.

    `truth` names the scenario that happens. `policy` is "stochastic", or "deterministic" with `reserve_mw`.
    `real_time` is "day" or "hourly". `days` beyond the case's own repeat its series. `participants` maps
    names to behaviours, and anyone left out tells the truth. Every day is returned, or an error is raised.
    """
    rules = Rules(
        truth=truth,
        policy=policy,
        reserve_mw=reserve_mw,
        real_time=real_time,
        days=days,
        seed=seed,
        look_ahead_h=look_ahead_h,
    )
    settings = Settings(method=method, gap=gap, time_limit_s=time_limit_s, solver=solver)
    case = checked_case(case).in_whole_days()
    operator = Operator(case, rules, settings, {} if participants is None else participants, Ranks())
    settled = tuple(operator.run())
    if len(settled) < operator.days:
        raise KeyboardInterrupt(f"stopped after {len(settled)} of {operator.days} days")
    return Simulation(case, settled)
