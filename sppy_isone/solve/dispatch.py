"""Least-cost dispatch of a given commitment, re-checked by the independent checker."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from sppy_isone.check import check_schedule, require_valid
from sppy_isone.errors import InfeasibleError
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.bounds import confirmed
from sppy_isone.solve.integer_dispatch import integer_dispatch, solve_with_integers_fixed
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.first_stage import FirstStage, first_stage_program
from sppy_isone.solve.matrices.highs import MipResult
from sppy_isone.solve.matrices.matrix_lp import MatrixLP
from sppy_isone.solve.matrices.recourse import Recourse
from sppy_isone.solve.matrices.two_stage import TwoStageModel
from sppy_isone.solve.settings import Settings
from sppy_isone.solve.slack import share_slack
from sppy_isone.system.case import Case, Commitment, Floats, Scenario
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.schedule import COSTS, ZONE_QUANTITIES, Schedule

Observer: TypeAlias = Callable[[int, Schedule], None]
"""Is given a scenario's number and its checked schedule, on the rank that owns the scenario."""


class Dispatcher:
    """Dispatches the scenarios of one day."""

    def __init__(self, matrices: DayMatrices, observer: Observer | None = None) -> None:
        self.findings: list[str] = []
        """Where a plugged-in creator's schedules depart from the standard model. Standard ones raise."""
        self.notes: dict[str, str] = {}
        """The checker's first note on each topic."""
        self.is_hasty = False
        """Whether integer dispatches may stop further from their bounds."""
        self._matrices, self._observer = matrices, observer
        self._stages: dict[int, tuple[FirstStage, Recourse]] = {}
        self._completed: tuple[Any, Floats | None] = (None, None)

    def first_stage(self, scenario: int = 0) -> FirstStage:
        return self._stages_of(scenario)[0]

    def schedule(self, decisions: Floats, scenario: int, share: bool = True) -> Schedule:
        """With any shed load and surplus shared fairly between the zones, unless `share` is False."""
        relaxed = self._solve_relaxed(decisions, scenario)
        if (solved := relaxed and self._with_integers(relaxed, scenario)) is None:
            name = self._matrices.day.scenarios[scenario].name
            raise InfeasibleError(f"the commitment has no feasible dispatch in scenario {name!r}")
        return self._shared(scenario, *solved) if share else self.checked(scenario, *solved)

    def cost_range(
        self, decisions: Floats, scenario: int, check: bool = False, clock: Clock | None = None
    ) -> tuple[float, float]:
        """The scenario's whole cost, and the least that any dispatch of these decisions can cost.

        The two differ only where a MIP stopped short of a proof. The cost is infinite if the decisions do not
        fit the scenario, or if the clock runs out.
        """
        if (solved := self._solve_relaxed(decisions, scenario, clock)) is None:
            return math.inf, -math.inf
        if not self.is_integer(scenario):
            cost_usd = least_usd = self._cost_of(solved[0], scenario)
        else:
            found = self._integer_dispatch(solved[0], scenario)
            cost_usd, least_usd = found.objective, found.bound
        if check:
            if (solved := self._with_integers(solved, scenario)) is None:
                return math.inf, least_usd
            cost_usd = self._cost_of(solved[0], scenario)
            if self._observer:
                self._observer(scenario, self._shared(scenario, *solved))
            else:
                self.checked(scenario, *solved)
        return cost_usd, confirmed(least_usd, cost_usd)

    def cost_ranges(
        self, decisions: Floats, ranks: Ranks, check: bool = False, clock: Clock | None = None
    ) -> tuple[Floats, Floats]:
        """Every scenario's `cost_range`, each from the rank that owns it. All ranks call this together."""
        owned = ranks.share(len(self._matrices.day.scenarios))
        shares = ranks.on_each(lambda: [self.cost_range(decisions, s, check, clock) for s in owned])
        costs_usd, least_usd = np.array([pair for share in shares for pair in share]).T
        return costs_usd, least_usd

    def costs(
        self, decisions: Floats, ranks: Ranks, check: bool = False, clock: Clock | None = None
    ) -> Floats:
        return self.cost_ranges(decisions, ranks, check, clock)[0]

    def relaxed_costs(self, decisions: Floats, ranks: Ranks, clock: Clock | None) -> Floats:
        """As `costs`, with any integer decisions of the second stage relaxed: quick, and never higher."""

        def cost(scenario: int) -> float:
            solved = self._solve_relaxed(decisions, scenario, clock)
            return math.inf if solved is None else self._cost_of(solved[0], scenario)

        owned = ranks.share(len(self._matrices.day.scenarios))
        return np.concatenate(ranks.on_each(lambda: np.array([cost(s) for s in owned])))

    def slopes(self, decisions: Floats, ranks: Ranks, clock: Clock) -> Floats:
        """The expected cost's subgradient in the first stage, at decisions that have a dispatch."""
        matrices = self._matrices
        width = matrices.compiled().first_stage

        def own_share() -> Floats:
            total = np.zeros(width)
            for scenario in ranks.share(len(matrices.day.scenarios)):
                solved, program = self._solve_relaxed(decisions, scenario, clock), matrices.program(scenario)
                if solved is not None and matrices.compiled(scenario).first_stage == width:
                    slope = (program.cost - solved[1] @ program.matrix)[:width]
                    total += matrices.day.probabilities[scenario] * slope
            return total

        return np.asarray(np.sum(ranks.on_each(own_share), axis=0))

    def checked(self, scenario: int, values: Floats, duals: Floats) -> Schedule:
        """The schedule that these columns' values and rows' duals stand for."""
        matrices, day = self._matrices, self._matrices.day
        schedule = _schedule(day, matrices.compiled(scenario), values, duals)
        if matrices.is_standard:
            notes = require_valid(day, day.scenarios[scenario], schedule, matrices.reserve_mw)
        else:
            findings, notes = check_schedule(day, day.scenarios[scenario], schedule, matrices.reserve_mw)
            self.findings += findings
        self.notes = notes | self.notes
        return schedule

    def _shared(self, scenario: int, values: Floats, duals: Floats) -> Schedule:
        return self.checked(scenario, share_slack(self._matrices, scenario, values), duals)

    def _stages_of(self, scenario: int) -> tuple[FirstStage, Recourse]:
        model = self._matrices.compiled(scenario)
        if id(model) not in self._stages:
            first = FirstStage(model, first_stage_program(model, self._matrices.program(scenario)))
            self._stages[id(model)] = first, self._matrices.recourse(scenario)
        return self._stages[id(model)]

    def is_integer(self, scenario: int) -> bool:
        return bool(self._stages_of(scenario)[1].second.integer.any())

    def _cost_of(self, values: Floats, scenario: int) -> float:
        program = self._matrices.program(scenario)
        return float(program.cost @ values + program.offset)

    def _with_integers(self, solved: tuple[Floats, Floats], scenario: int) -> tuple[Floats, Floats] | None:
        """The LP's values and duals again, once any integer decisions are fixed at their best."""
        if not self.is_integer(scenario):
            return solved
        if (integers := self._integer_dispatch(solved[0], scenario).values) is None:
            return None
        program = self._with_first_stage(solved[0], scenario)
        if (solver := solve_with_integers_fixed(self._matrices, scenario, program, integers)) is None:
            return None
        values, _, duals = solver.values_and_duals()
        return values, duals

    def _solve_relaxed(
        self, decisions: Floats, scenario: int, clock: Clock | None = None
    ) -> tuple[Floats, Floats] | None:
        first, recourse = self._stages_of(scenario)
        if self._completed[0] != (key := (id(first), decisions.tobytes())):
            self._completed = key, first.complete(decisions)
        if (first_stage := self._completed[1]) is None:
            return None
        result = recourse.respond(self._matrices.program(scenario), first_stage, scenario, clock)
        return (
            (np.concatenate([first_stage, result.values]), result.duals)
            if result and result.feasible
            else None
        )

    def _integer_dispatch(self, relaxed: Floats, scenario: int) -> MipResult:
        known = self._matrices.integer_dispatches
        key = scenario, relaxed[: self.first_stage(scenario).decisions].tobytes(), self.is_hasty
        if key not in known:
            known[key] = integer_dispatch(
                self._matrices, scenario, self._with_first_stage(relaxed, scenario), relaxed, self.is_hasty
            )
        return known[key]

    def _with_first_stage(self, values: Floats, scenario: int) -> MatrixLP:
        first = np.arange(self._matrices.compiled(scenario).first_stage)
        return self._matrices.program(scenario).fixing(first, values[first])


def _schedule(day: Case, model: TwoStageModel, values: Floats, duals: Floats) -> Schedule:
    def by_hour(name: str) -> Floats:
        return model.report(name, values).reshape(-1, day.hours) + 0.0

    def prices(name: str, count: int) -> Floats:
        rows = model.named_rows[name]
        is_priced = len(rows) == count * day.hours
        return duals[rows].reshape(-1, day.hours) + 0.0 if is_priced else np.full((count, day.hours), np.nan)

    fields: dict[str, Any] = {name: by_hour(name) for name in (*ZONE_QUANTITIES, "award_mw")}
    usd_by_hour = {name: model.report_by_hour(name, values, day.hours) for name in COSTS}
    stated_usd = sum(usd_by_hour[name] * (-1 if name == "bid_value_usd" else 1) for name in COSTS)
    objective_usd = model.objective_by_hour(values, day.hours)
    return Schedule(
        commitment=by_hour("on").round().astype(np.int8),
        quantities={name: by_hour(name) for kind in KINDS.values() for name in kind.quantities},
        price_usd_per_mwh=prices("power_balance", len(day.zones)),
        reserve_usd_per_mwh=prices("reserve_requirement", len(day.reserve_products)),
        bid_served_mw=model.report("bid_served_mw", values),
        usd_by_hour=usd_by_hour
        | {
            "other_usd": np.where(
                np.isclose(objective_usd, stated_usd, rtol=1e-10, atol=1e-6), 0.0, objective_usd - stated_usd
            )
        },
        **fields,
    )


def dispatch(
    day: Case, commitment: Commitment, scenario: Scenario, settings: Settings | None = None
) -> Schedule:
    """The whole day in one LP, with prices. Equal arguments give the same schedule, even among ties."""
    matrices = DayMatrices(day.only(scenario), settings or Settings())
    return Dispatcher(matrices).schedule(commitment.astype(float).ravel(), 0)
