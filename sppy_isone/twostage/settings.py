"""The solver's method and its limits. They are checked when made, and quick to import."""

import math
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Self

from sppy_isone.errors import InputError

METHODS = ("ph", "ef", "lshaped")
FASTEST_METHOD = "lshaped"
RHO_RULES = ("fixed-cost", "production-cost", "uniform")
CANDIDATES = ("typical", "rounded", "union")
DEFAULT_SOLVER = "highs"


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)


def require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    _require(value in choices, f"{name} is {value!r}; choose from {', '.join(choices)}")


@dataclass(frozen=True, kw_only=True)
class Risk:
    """Minimise (1 - weight) x expected cost + weight x the mean cost of the worst 1 - level of outcomes."""

    weight: float
    level: float = 0.9

    def __post_init__(self) -> None:
        _require(0 <= self.weight <= 1, f"the CVaR weight is {self.weight}; it must be from 0 to 1")
        _require(0 < self.level < 1, f"the CVaR level is {self.level}; it must lie between 0 and 1")


@dataclass(frozen=True, kw_only=True)
class Hedging:
    """Progressive hedging's own settings."""

    fixing: bool = True
    """Let the relaxation give the bound and fix binaries. If False, every binary is hedged."""
    spokes: bool = False
    """Take bounds and plans from mpi-sppy's Lagrangian and incumbent spokes. Implies no fixing."""
    bundle_size: int = 1
    rho_rule: str = "fixed-cost"
    rho_scale: float = 1.0
    proximal: str = "linear"
    master: bool = True
    """Let the master problem finish. If False, the plan comes from hedging alone."""
    relaxed_iterations: int = 30
    """At most this many first iterations solve the subproblems as LPs, which finds good weights cheaply."""
    rho_factor: float = 3.0
    """What an iteration may multiply or divide a nonant's rho by. 1 keeps rho constant."""
    fix_after: int = 3
    """Fix a binary once the subproblems have agreed on it for this many iterations. 0 means never."""
    slam_after: int = 10
    """Slam a block of binaries once it has been disputed for this many iterations. 0 means never."""
    cycle_length: int = 6
    """Slam a block whose values come round again within this many iterations. 0 means never."""
    mip_gaps: tuple[float, ...] = ()
    """The subproblems' gap in each integer iteration; the last repeats. If empty, it follows the open gap."""
    warm_start: bool = True
    candidates: tuple[str, ...] = ("typical", "rounded")
    swaps: int = 10
    """How many one-block changes to the incumbent each integer iteration evaluates."""
    bound_every: int = 4
    """Without fixing, the iterations from one Lagrangian bound to the next."""
    master_after: int = 8
    """The iterations that hedging has before the master takes over."""

    def __post_init__(self) -> None:
        require_choice("the rho rule", self.rho_rule, RHO_RULES)
        require_choice("the proximal term", self.proximal, ("linear", "quadratic"))
        _require(self.bundle_size >= 1, f"the bundle size is {self.bundle_size}; it must be 1 or more")
        _require(0 < self.rho_scale < math.inf, f"the rho scale is {self.rho_scale}; it must be above 0")
        _require(
            1 <= self.rho_factor < math.inf, f"the rho factor is {self.rho_factor}; it must be 1 or more"
        )
        counts = dict.fromkeys(("relaxed_iterations", "fix_after", "slam_after", "cycle_length", "swaps"), 0)
        for name, least in (counts | {"bound_every": 1, "master_after": 1}).items():
            count = getattr(self, name)
            _require(
                isinstance(count, Integral) and int(count) >= least,
                f"{name.replace('_', '-')} is {count!r}; it must be a whole number, {least} or more",
            )
        object.__setattr__(self, "mip_gaps", tuple(self.mip_gaps))
        for gap in self.mip_gaps:
            _require(0 <= gap < 1, f"a MIP gap is {gap}; give a fraction from 0 to below 1 (0.001 is 0.1%)")
        kinds = self.candidates
        object.__setattr__(self, "candidates", (kinds,) if isinstance(kinds, str) else tuple(kinds))
        for kind in self.candidates or ("",):
            require_choice("a kind of candidate", kind, CANDIDATES)


class _Unchosen(str):
    """A default, as told from the same word that a caller has chosen."""


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    """How a two-stage problem is solved."""

    method: str = _Unchosen("ph")
    gap: float | None = None
    """The gap to certify, as a fraction. None means 0.005 for `ph` and 0.001 for the others."""
    time_limit_s: float | None = None
    max_iterations: int | None = None
    solver: str = DEFAULT_SOLVER
    threads: int | None = None
    """For each solver. None means the node's cores divided by its ranks."""
    verbose: bool = False
    risk: Risk | None = None
    hedging: Hedging = field(default_factory=Hedging)

    def __post_init__(self) -> None:
        require_choice("the method", self.method, METHODS)
        _require(
            0 <= self.target_gap < 1,
            f"the gap is {self.gap}; give a fraction from 0 to below 1 (0.001 is 0.1%)",
        )
        limits = {
            "time limit": self.time_limit_s,
            "iteration limit": self.max_iterations,
            "thread count": self.threads,
        }
        for name, value in limits.items():
            _require(value is None or value > 0, f"the {name} is {value}; it must be above 0")
        _require(
            self.method != "lshaped" or self.solver == DEFAULT_SOLVER,
            f"lshaped runs on HiGHS alone; use the method ph or ef with the solver {self.solver!r}",
        )
        _require(
            self.hedging.proximal == "linear" or "highs" not in self.solver,
            "HiGHS cannot solve an integer problem with a quadratic proximal term; "
            "keep the linear term, which is exact for binaries, or choose another solver",
        )

    @property
    def target_gap(self) -> float:
        return self.gap if self.gap is not None else 0.005 if self.method == "ph" else 0.001

    def fastest_unless_chosen(self) -> Self:
        """These settings with the fastest method, unless they name a method or have a use for hedging."""
        is_free = isinstance(self.method, _Unchosen) and self.hedging == Hedging()
        return replace(self, method=FASTEST_METHOD) if is_free and self.solver == DEFAULT_SOLVER else self
