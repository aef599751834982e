"""How the operator runs the market. Checked when made."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from sppy_isone.errors import InputError
from sppy_isone.operation.policies import DETERMINISTIC, STOCHASTIC
from sppy_isone.operation.simulator import REAL_TIME_MODES
from sppy_isone.twostage.settings import require_choice


@dataclass(frozen=True, kw_only=True)
class Rules:
    truth: str
    """The scenario that happens."""
    policy: str = STOCHASTIC
    reserve_mw: float | None = None
    """The deterministic policy's reserve (29). None means 0."""
    real_time: str = "day"
    days: int | None = None
    """The days to run, or None for the case's own. After its last, its series begin again."""
    seed: int = 0
    look_ahead_h: int = 0
    """Hours of the next days that each day's markets plan for too, and do not settle."""

    def __post_init__(self) -> None:
        require_choice("the policy", self.policy, (STOCHASTIC, DETERMINISTIC))
        require_choice("the real-time mode", self.real_time, REAL_TIME_MODES)
        _require_whole("the seed", self.seed, least=0)
        _require_whole("the look-ahead", self.look_ahead_h, least=0)
        if self.days is not None:
            _require_whole("the number of days", self.days, least=1)
        if self.reserve_mw is None:
            return
        if not (isinstance(self.reserve_mw, Real) and 0 <= self.reserve_mw < math.inf):
            raise InputError(f"the reserve is {self.reserve_mw!r}; it must be a number of MW, 0 or more")
        if self.policy != DETERMINISTIC:
            raise InputError(
                "a reserve belongs to the deterministic policy; choose that policy, or give none"
            )

    @property
    def held_reserve_mw(self) -> float | None:
        return float(self.reserve_mw or 0) if self.policy == DETERMINISTIC else None


def _require_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; it must be a whole number, {least} or more")
