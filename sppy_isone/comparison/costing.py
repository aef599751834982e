"""What a commitment costs in each scenario, by cause."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.dispatch import Dispatcher
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.totals import CAUSES, cost_by_cause
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case, Floats
from sppy_isone.twostage.result import is_same_cost


@dataclass(frozen=True, eq=False)
class Costs:
    split_usd: Floats
    """The cost by [scenario, cause]. A scenario that the commitment cannot serve is infinite."""
    probabilities: Floats
    is_exact: bool
    """False if some dispatch is not proved to be the cheapest, so that the costs are upper limits."""

    @property
    def expected_usd(self) -> float:
        """(2), which is infinite if a scenario cannot be served."""
        is_served = np.isfinite(self.split_usd).all()
        return float(self.probabilities @ self.split_usd.sum(axis=1)) if is_served else math.inf

    @property
    def shed_usd(self) -> float:
        """The expected penalty on shed load, which is also infinite if a scenario cannot be served."""
        shed_usd = self.split_usd[:, CAUSES.index("shed_load")]
        return float(self.probabilities @ shed_usd) if np.isfinite(shed_usd).all() else math.inf


class Costing:
    """Costs commitments on one day. All ranks make one, and call it together."""

    def __init__(self, day: Case, settings: Settings, ranks: Ranks) -> None:
        self._day, self._settings, self._ranks = day, settings, ranks
        self._known: dict[bytes, Costs] = {}

    def of(self, decisions: Floats) -> Costs:
        if (key := decisions.tobytes()) not in self._known:
            dispatcher, owned = self._dispatcher, self._ranks.share(len(self._day.scenarios))
            shares = self._ranks.on_each(lambda: [self._split(dispatcher, decisions, s) for s in owned])
            split_usd, are_exact = zip(*(row for share in shares for row in share), strict=True)
            self._known[key] = Costs(np.array(split_usd), self._day.probabilities, all(are_exact))
        return self._known[key]

    def _split(self, dispatcher: Dispatcher, decisions: Floats, scenario: int) -> tuple[Floats, bool]:
        try:
            schedule = dispatcher.schedule(decisions, scenario, share=False)
        except InfeasibleError:
            return np.full(len(CAUSES), math.inf), True
        is_exact = not dispatcher.is_integer(scenario) or is_same_cost(
            *dispatcher.cost_range(decisions, scenario)
        )
        return cost_by_cause(DayDispatch(self._day, self._day.scenarios[scenario], schedule)), is_exact

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return Dispatcher(DayMatrices(self._day, self._settings, ranks=self._ranks))
