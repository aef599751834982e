"""The operator, who takes each day's offers and bids to the simulator, and tells everyone their outcome."""

from collections.abc import Iterator, Mapping
from itertools import takewhile

from sppy_isone.commitment.commit import require_usable
from sppy_isone.commitment.settings import DEFAULT_CREATOR, Settings
from sppy_isone.errors import InputError
from sppy_isone.market.participants import Participant
from sppy_isone.market.roster import Roster
from sppy_isone.market.rules import Rules
from sppy_isone.market.tables import case_day
from sppy_isone.operation.planner import Planner
from sppy_isone.operation.policies import built_in
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.simulator import Day, Simulator
from sppy_isone.operation.view import View
from sppy_isone.runtime.clock import stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case, Commitment
from sppy_isone.system.state import State


class Operator:
    """All ranks make one and run it together. Participants act on the root alone."""

    def __init__(
        self,
        case: Case,
        rules: Rules,
        settings: Settings,
        participants: Mapping[str, Participant],
        ranks: Ranks,
    ) -> None:
        """Refuses bad input, the first day's offers among it, and solves nothing."""
        case.scenario(rules.truth)
        if rules.real_time == "hourly" and settings.creator != DEFAULT_CREATOR:
            raise InputError("hour-by-hour dispatch needs the standard model; it cannot use another creator")
        require_usable(settings)
        self.days = rules.days or case.days
        self.case, self.rules, self.settings, self.ranks = case, rules, settings, ranks
        self._hints: dict[int, list[Commitment]] = {}
        ranks.on_root(lambda: self._enrol(participants))
        self._first_day = self._day(1, None)

    def run(self) -> Iterator[DayResult]:
        """Gives each day once it is settled. A request to stop ends the day in hand and begins no other."""
        case, rules, ranks = self.case, self.rules, self.ranks
        simulator = Simulator(
            case.steps_per_plan, self.settings, ranks, rules.real_time, must_settle=True, is_resumable=False
        )
        for day in simulator.run(
            built_in(rules.policy, rules.held_reserve_mw),
            takewhile(lambda _: not any(ranks.all_gather(stop_requested())), range(1, self.days + 1)),
            lambda number, state: self._day(number, state) if state else self._first_day,
        ):
            self._hints[case_day(case, day.number)] = [day.plan.solution.commitment]
            yield day
            ranks.on_root(lambda: self._roster.tell(day))  # noqa: B023  It is called at once.

    def _enrol(self, participants: Mapping[str, Participant]) -> None:
        self._roster = Roster(self.case, participants, self.rules.seed)

    def _day(self, number: int, state: State | None) -> Day:
        series = case_day(self.case, number)
        horizon = self.case.day(series, self.rules.look_ahead_h)
        horizon = state.starting(horizon) if state else horizon
        offered, day_ahead = self.ranks.on_root(lambda: self._roster.submit(horizon, number))
        view = View(offered, Planner(self.settings, self.ranks, hints=self._hints.get(series, ())))
        return Day(f"day {number}", view, offered, day_ahead, offered.scenario(self.rules.truth), horizon)
