"""The ways to solve: each method's options, and patches that force a small case down a large case's path."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any
from unittest.mock import patch

from runs.differential.cases import Draw
from sppy_isone import Hedging, Settings

_SEARCH = "twostage.lshaped.search"
_MIPS = "twostage.lshaped.master_mips.MasterMips"

FORCED: dict[str, dict[str, Any]] = {
    "cuts alone": {
        f"{_SEARCH}.is_small": lambda _: False,
        "twostage.lshaped.master_mips.is_small": lambda _: False,
    },
    "no core": {f"{_MIPS}.improve": lambda *_: None},
    "no tree": {f"{_SEARCH}.Search._branch_and_cut": lambda _: 0},
    "long tree": {f"{_SEARCH}._BRIEF_PROOFS": 0, f"{_SEARCH}._TURNS_BY_CUTS": 200},
    "early extensive form": {f"{_SEARCH}._ROUNDS_BY_CUTS": 1},
    "rounding cuts kept": {"twostage.lshaped.relaxation._GAIN_TO_KEEP": 0},
    "rounding cuts dropped": {"twostage.lshaped.relaxation._GAIN_TO_KEEP": math.inf},
    "large fleet": {"commitment.fleet.start._LEAST_STATUSES": 0},
    "groups": {"twostage.lshaped.groups.MOST_GROUPS": 2},
    "many scenarios": {"twostage.lshaped.groups.MOST_GROUPS": 1, f"{_SEARCH}._MANY_SCENARIOS": 0},
    "rough dispatches": {
        "twostage.integer_recourse.FEW_INTEGERS": 0,
        "commitment.fast_start.FEW_INTEGERS": 0,
    },
    "large network": {"twostage.matrices.period_start._LEAST_ROWS": 0},
    "no grace": {"runtime.clock._GRACE_S": 0},
}
"""Each names what to replace, from `sppy_isone`."""

WITHOUT_THE_MEND = {"twostage.matrices.mip._with_every_integer": lambda _, start, __: start}
"""Lets HiGHS complete a start itself, which gave release 0.2.0 its false certificates."""


@dataclass(frozen=True)
class Path:
    options: dict[str, Any]
    """Fields of `Settings`."""
    forced: tuple[str, ...] = ()
    hints: int = field(default=0)
    """How many random commitments it is given to start from."""

    def settings(self, problem: Settings) -> Settings:
        return replace(problem, **self.options)

    @property
    def is_limited(self) -> bool:
        """Whether it may end before it has found a commitment."""
        hedging = self.options.get("hedging", Hedging())
        return bool({"time_limit_s", "max_iterations"} & self.options.keys()) or hedging != Hedging()


def paths_for(seed: int, mixed: int) -> list[Path]:
    """Each method as it is, and then some random mixtures of options and forced paths."""
    draw = Draw(seed, 1_000)
    plain = [Path({"method": method, "gap": draw.one(0, 0, 1e-3)}) for method in ("lshaped", "ph", "ef")]
    return plain + [_mixture(draw) for _ in range(mixed)]


def _mixture(draw: Draw) -> Path:
    options: dict[str, Any] = {
        "method": draw.one("lshaped", "lshaped", "lshaped", "lshaped", "ph", "ph", "ef"),
        "gap": draw.one(0, 1e-4, 1e-3, 0.02),
        "merit_order": draw.chance(0.7),
        "formulation": draw.one("tight", "tight", "tight", "paper"),
    }
    options |= draw.one(
        {}, {}, {}, {"time_limit_s": draw.one(1e-3, 0.03, 0.1)}, {"max_iterations": draw.one(1, 3)}
    )
    if options["method"] == "ph":
        style = draw.one({}, {"fixing": False}, {"master": False}, {"spokes": True})
        options["hedging"] = Hedging(
            bundle_size=draw.one(1, 1, 2), relaxed_iterations=draw.one(0, 3), **style
        )
        options.setdefault("max_iterations", 8 if style else None)
    return Path(options, tuple(name for name in FORCED if draw.chance(0.22)), draw.one(0, 0, 1))


@contextmanager
def patched(*replacements: dict[str, Any]) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in (item for own in replacements for item in own.items()):
            stack.enter_context(patch(f"sppy_isone.{name}", value))
        yield
