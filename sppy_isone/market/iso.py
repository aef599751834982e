"""The operator, who runs both markets day after day."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sppy_isone.check import require_valid
from sppy_isone.errors import InputError, SolveError
from sppy_isone.market.clearing import clear
from sppy_isone.market.day import MarketDay
from sppy_isone.market.participants import Participant
from sppy_isone.market.roster import Roster, Submissions
from sppy_isone.market.rules import Rules
from sppy_isone.market.settlement import settle
from sppy_isone.runtime.clock import stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.commit import commit_deterministic, commit_stochastic, require_usable
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Commitment


class Operator:
    """All ranks make one and run it together. Participants act, and markets clear, on the root alone."""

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
        self._case, self._rules, self._settings, self._ranks = case, rules, settings, ranks
        self._hints: dict[int, Commitment] = {}
        self._today = case.day(1)
        ranks.on_root(lambda: self._enrol(participants))
        self._submissions = self._collect(1)

    def run(self) -> Iterator[MarketDay]:
        """Each day once it is settled. A request to stop ends the day in hand and begins no other."""
        for number in range(1, self.days + 1):
            if any(self._ranks.all_gather(stop_requested())):
                return
            if number > 1:
                self._submissions = self._collect(number)
            with _naming(f"day {number}"):
                day = self._run_day(number)
            yield day
            self._prepare_after(day)

    def _enrol(self, participants: Mapping[str, Participant]) -> None:
        self._roster = Roster(self._case, participants, self._rules.seed)

    def _collect(self, number: int) -> Submissions:
        return self._ranks.on_root(lambda: self._roster.submit(self._today, number))

    def _case_day(self, number: int) -> int:
        return (number - 1) % self._case.days + 1

    def _run_day(self, number: int) -> MarketDay:
        solution = self._commit(self._submissions.day, self._hints.get(self._case_day(number)))
        return self._ranks.on_root(lambda: self._trade(number, solution))

    def _commit(self, offered: Case, hint: Commitment | None) -> Solution:
        hints = () if hint is None else (hint,)
        reserve_mw = self._rules.held_reserve_mw
        if reserve_mw is None:
            return commit_stochastic(offered, self._settings, self._ranks, hints=hints)
        return self._ranks.on_root(
            lambda: commit_deterministic(offered, reserve_mw, self._settings, hints=hints)
        )

    def _trade(self, number: int, solution: Solution) -> MarketDay:
        offered, decisions = self._submissions.day, solution.decisions
        truth, hourly = offered.scenario(self._rules.truth), self._rules.real_time == "hourly"
        with _naming("day-ahead market"):
            day_ahead = clear(offered, decisions, self._submissions.day_ahead, self._settings)
        with _naming(f"real-time market in scenario {truth.name!r}"):
            real_time = clear(offered, decisions, truth, self._settings, hourly)
        settlement = settle(day_ahead, real_time)
        day = MarketDay(
            number, self._case_day(number), self._today, solution, day_ahead, real_time, settlement
        )
        if self._settings.creator == DEFAULT_CREATOR:
            _check_true_costs(day)
        return day

    def _prepare_after(self, day: MarketDay) -> None:
        self._ranks.on_root(lambda: self._roster.tell(day.outcomes()))
        schedule = day.real_time.schedule
        self._hints[day.case_day] = schedule.commitment
        state = day.case.after(schedule.commitment, schedule.output_mw)
        self._today = replace(self._case.day(self._case_day(day.number + 1)), generators=state.generators)


def _check_true_costs(day: MarketDay) -> None:
    """The checker has seen the schedule at offered costs; the accounts must pass it too."""
    market = day.real_time
    costs: dict[str, Any] = day.costs_usd
    true_units = replace(market.day, generators=day.case.generators)
    require_valid(true_units, market.scenario, replace(market.schedule, **costs))


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except SolveError as error:
        raise type(error)(f"{place}: {error}") from error
