"""Least-cost dispatch of a given commitment, re-checked by the independent checker."""

import math
from typing import Any

import numpy as np

from sppy_isone.check import check_schedule, require_valid
from sppy_isone.errors import InfeasibleError
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.first_stage import FirstStage, first_stage_program
from sppy_isone.solve.matrices.highs import Highs, gap_options
from sppy_isone.solve.matrices.recourse import Recourse
from sppy_isone.solve.matrices.two_stage import REPORTED
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case, Commitment, Floats, Scenario
from sppy_isone.system.schedule import Schedule


class Dispatcher:
    """Dispatches the scenarios of one day."""

    def __init__(self, matrices: DayMatrices) -> None:
        self.findings: list[str] = []
        """Where a plugged-in creator's schedules depart from the standard model. Standard ones raise."""
        self._matrices = matrices
        self._stages: dict[int, tuple[FirstStage, Recourse]] = {}
        self._completed: tuple[Any, Floats | None] = (None, None)

    def first_stage(self, scenario: int = 0) -> FirstStage:
        return self._stages_of(scenario)[0]

    def schedule(self, decisions: Floats, scenario: int) -> Schedule:
        solved = self._solve(decisions, scenario)
        if solved is None:
            name = self._matrices.day.scenarios[scenario].name
            raise InfeasibleError(f"the commitment has no feasible dispatch in scenario {name!r}")
        return self._checked(scenario, *solved)

    def cost(self, decisions: Floats, scenario: int, check: bool = False) -> float:
        """The scenario's whole objective, or infinity if the decisions do not fit it."""
        solved = self._solve(decisions, scenario)
        if solved is None:
            return math.inf
        if check:
            self._checked(scenario, *solved)
        program = self._matrices.program(scenario)
        return float(program.cost @ solved[0] + program.offset)

    def costs(self, decisions: Floats, ranks: Ranks, check: bool = False) -> Floats:
        """Every scenario's `cost`, each worked out on the rank that owns it. All ranks call this together."""
        owned = ranks.share(len(self._matrices.day.scenarios))
        return np.concatenate(
            ranks.on_each(lambda: np.array([self.cost(decisions, s, check) for s in owned]))
        )

    def _stages_of(self, scenario: int) -> tuple[FirstStage, Recourse]:
        form = self._matrices.form(scenario)
        if id(form) not in self._stages:
            first = FirstStage(form, first_stage_program(form, self._matrices.program(scenario)))
            self._stages[id(form)] = first, Recourse(form, self._matrices.day.hours)
        return self._stages[id(form)]

    def _solve(self, decisions: Floats, scenario: int) -> tuple[Floats, Floats] | None:
        """Every column's value and every row's dual."""
        first, recourse = self._stages_of(scenario)
        if self._completed[0] != (key := (id(first), decisions.tobytes())):
            self._completed = key, first.complete(decisions)
        if (first_stage := self._completed[1]) is None:
            return None
        program = self._matrices.program(scenario)
        if recourse.second.integer.any():
            fixed = program.fixing(np.arange(len(first_stage)), first_stage)
            values = Highs(fixed, **gap_options(0)).solve_mip(Clock()).values
            return None if values is None else (values, np.full(len(program.row_lower), np.nan))
        response = recourse.respond(program, first_stage)
        return (np.concatenate([first_stage, response.values]), response.duals) if response.feasible else None

    def _checked(self, scenario: int, values: Floats, duals: Floats) -> Schedule:
        matrices = self._matrices
        day, form = matrices.day, matrices.form(scenario)
        balance = form.named_rows["power_balance"]
        is_priced = len(balance) == len(day.zones) * day.hours
        prices = duals[balance] if is_priced else np.full(len(day.zones) * day.hours, np.nan)
        reported = {name: form.report(name, values) for name in REPORTED}
        schedule = assemble_schedule(day, values[: form.statuses], reported, prices)
        if matrices.is_standard:
            require_valid(day, day.scenarios[scenario], schedule, matrices.reserve_mw)
        else:
            self.findings += check_schedule(day, day.scenarios[scenario], schedule, matrices.reserve_mw)
        return schedule


def assemble_schedule(day: Case, statuses: Floats, reported: dict[str, Floats], prices: Floats) -> Schedule:
    fields: dict[str, Any] = {
        name: float(values.sum()) if name.endswith("_usd") else values.reshape(-1, day.hours) + 0.0
        for name, values in reported.items()
        if name != "bid_served_mw"
    }
    return Schedule(
        commitment=statuses.round().astype(np.int8).reshape(-1, day.hours),
        price_usd_per_mwh=prices.reshape(-1, day.hours) + 0.0,
        bid_served_mw=reported["bid_served_mw"],
        **fields,
    )


def dispatch(
    day: Case, commitment: Commitment, scenario: Scenario, settings: Settings | None = None
) -> Schedule:
    """The whole day in one LP, with prices. Equal arguments give the same schedule, even among ties."""
    matrices = DayMatrices(day.only(scenario), settings or Settings())
    return Dispatcher(matrices).schedule(commitment.astype(float).ravel(), 0)
