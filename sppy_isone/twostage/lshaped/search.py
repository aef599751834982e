"""The steps of the L-shaped method, run on the root. Hedging reuses them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped import relaxation
from sppy_isone.twostage.lshaped.evaluator import Evaluator
from sppy_isone.twostage.lshaped.extensive_form import is_small
from sppy_isone.twostage.lshaped.groups import group_scenarios
from sppy_isone.twostage.lshaped.master import Master, Relaxed
from sppy_isone.twostage.lshaped.master_mips import MOST_UNDERESTIMATED, MasterMips
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.lshaped.reduced_cost_fixing import flip_costs
from sppy_isone.twostage.lshaped.scenario_summary import ScenarioSummary, summarise_scenarios
from sppy_isone.twostage.lshaped.shortcuts import Shortcuts
from sppy_isone.twostage.lshaped.tree.tree import Tree
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.settings import SolverSettings

_CORE_FLIP_COST = 1e-4
_BRIEF_PROOFS = 2
_NEAR_GAP, _FEW_BINARIES = 0.01, 500
"""With a wider gap and more binaries, a dive finds a good plan sooner than HiGHS does."""
_TURNS_BY_CUTS = 60
_ROUNDS_BY_CUTS = 50
"""After this many of either, a small problem is solved as its extensive form."""
_MANY_SCENARIOS = 200
"""With more, one round of their LPs takes longer than a try at the core without it."""


def open_pool(problem: Problem, ranks: Ranks) -> tuple[ScenarioPool, ScenarioSummary]:
    pool = ScenarioPool(problem, group_scenarios(problem), ranks)
    return pool, summarise_scenarios(pool)


def refusal(summary: ScenarioSummary, settings: SolverSettings) -> str | None:
    """Why the cuts would not be valid or exact for this problem, if there is a reason."""
    if not np.isfinite(summary.least_period_costs).all():
        return "its second stage has a variable that can lower the cost without bound"
    if settings.risk and summary.first_stage_costs_differ:
        return "its first-stage costs differ between scenarios, which CVaR cannot allow for"
    return None


class Search:
    relaxed: Relaxed

    def __init__(
        self, pool: ScenarioPool, summary: ScenarioSummary, incumbent: Incumbent, shortcuts: type[Shortcuts]
    ) -> None:
        problem, settings = pool.problem, pool.problem.settings
        if reason := refusal(summary, settings):
            raise InputError(
                f"Benders cuts do not hold for {problem.wording.model}: {reason}; "
                "use --method ef, or --method ph with --no-fixing"
            )
        self._incumbent, self._pool = incumbent, pool
        self.first = problem.first_stage(program=summary.first_stage())
        program = self.first.program
        is_binary = (program.integer | problem.implies_integers) & (program.lower >= 0) & (program.upper <= 1)
        self._master = Master(
            pool.copies.after(program) if pool.copies else program,
            is_binary,
            pool.groups,
            summary.least_period_costs,
            settings.risk,
        )
        self._shortcuts = shortcuts(pool, summary, incumbent)
        self._evaluator = Evaluator(self.first, self._master, pool, incumbent, summary.has_integer_recourse)
        self._mips = MasterMips(self._master, self._evaluator, pool, incumbent)
        self.offer, self.improve = self._evaluator.offer, self._mips.improve
        # CVaR's rows hold sums of costs, which are safer in the master's scale wherever cuts can finish.
        cuts_suit = settings.risk is not None and not summary.has_integer_recourse
        self._may_go_extensive = is_small(pool.problem) and not cuts_suit
        self._has_stalled = False

    def run(self, hints: Sequence[Floats] = ()) -> None:
        incumbent = self._incumbent
        self._evaluator.cost_roughly()
        self.offer_hints(hints)
        if not incumbent.finished:
            if (binaries := self._shortcuts.start(self.offer)) is not None:
                self._round(binaries)
            if incumbent.finished and incumbent.decisions is not None and math.isfinite(incumbent.bound):
                return
        if not incumbent.converged:
            self.relax(may_plan=True)
            self.finish()

    def offer_hints(self, hints: Sequence[Floats]) -> None:
        self._incumbent.step = "hint"
        for hint in hints:
            if not self._incumbent.converged:
                self.offer(self.first.nearest(hint))

    def relax(self, may_plan: bool = False) -> None:
        """With `may_plan`, it may stop short, once a plan has been certified."""
        master, incumbent = self._master, self._incumbent
        incumbent.step = "relaxation"
        relaxed = relaxation.open_relaxation(master, self._shortcuts, incumbent)
        relaxed = relaxation.tighten_by_quick_cuts(relaxed, master, self._shortcuts, incumbent)
        most_rounds = _ROUNDS_BY_CUTS if self._may_go_extensive else math.inf
        self.relaxed, is_pass_slow = relaxed, self._pool.problem.scenarios > _MANY_SCENARIOS
        # Most of the cuts can come from a few mean scenarios, however many real ones there are.
        for on_means in (True, False) if self._pool.has_means else (False,):
            incumbent.step = "relaxation"
            self.relaxed, self._has_stalled = relaxation.tighten_by_benders(
                self.relaxed, master, self._pool, incumbent, most_rounds, on_means
            )
            if on_means and may_plan and is_pass_slow and not (incumbent.finished or self._has_stalled):
                self.improve(self.core(), self.rounded)
                del self._flip_costs
        self._shortcuts.inspect_relaxation(master.first_stage(self.relaxed.point))

    def finish(self) -> None:
        """From the relaxation to a certified plan, or the best that the limits allow."""
        incumbent = self._incumbent
        incumbent.step = "relaxation"
        if not incumbent.finished and self.first.is_integer(self.relaxed.point):
            self.offer(self.relaxed.point)
        if not incumbent.finished and not self._has_stalled:
            self.improve(self.core(), self.rounded)
        underestimated = 0 if incumbent.finished or self._has_stalled else self._branch_and_cut()
        self._evaluator.cost_fully()
        # The tree seldom leaves anything open. HiGHS then proves the rest, to the last digit if need be.
        is_open = not (incumbent.finished or self._mips.gives_up_after(underestimated))
        while is_open and not incumbent.finished:
            is_open = self._mips.prove(self.relaxed, self._flip_costs, self._may_go_extensive)
        self.round_relaxation()
        self._mips.find_any()

    def round_relaxation(self) -> None:
        self._round(self.relaxed.point)

    def _round(self, binaries: Floats) -> None:
        """A last resort: 1 for every binary that is above 0 at all, and then for all."""
        self._incumbent.step = "relaxation"
        for wanted in (binaries, np.ones(self.first.binaries)):
            # Integer second stages are too slow to spend on a last resort that is not needed.
            is_spared = self._evaluator.has_integer_recourse and self._incumbent.decisions is not None
            if not (self._incumbent.converged or is_spared):
                self.offer(self.first.nearest(wanted, threshold=0.01))

    @property
    def rounded(self) -> Floats:
        return self.relaxed.point[: self.first.binaries].round()

    def core(self) -> Mask:
        """The binaries that the relaxation leaves fractional, or nearly does not care about."""
        return self._flip_costs <= (_CORE_FLIP_COST * abs(self.relaxed.objective) or 1e-6)

    def _branch_and_cut(self) -> int:
        """Returns how many plans it met that cost more than the master can see."""
        master, incumbent = self._master, self._incumbent
        incumbent.step = "master"
        master.add(self._shortcuts.quick_cuts(master.first_stage(self.relaxed.point), "far"))
        relaxation.tighten_by_rounding(self.relaxed, master, self._pool, incumbent)
        # On a small problem HiGHS's own cuts and fast nodes often finish in a tenth of the tree's time.
        is_near = incumbent.gap < _NEAR_GAP or self.first.binaries < _FEW_BINARIES
        for _ in range(_BRIEF_PROOFS if self._may_go_extensive and is_near else 0):
            if incumbent.finished or not self._mips.prove(
                self.relaxed, self._flip_costs, False, is_brief=True
            ):
                break
        if incumbent.finished:
            return 0
        master.rescale(abs(incumbent.bound))
        tree = Tree(master, self._pool, incumbent, self.offer, self.relaxed.objective)
        most_turns = _TURNS_BY_CUTS if self._may_go_extensive else math.inf
        while not (
            incumbent.finished
            or tree.is_exhausted
            or tree.turns >= most_turns
            or tree.underestimated > MOST_UNDERESTIMATED
        ):
            incumbent.count_iteration("lshaped")
            tree.grow()
        return tree.underestimated

    @cached_property
    def _flip_costs(self) -> Floats:
        self._master.add(self._shortcuts.quick_cuts(self._master.first_stage(self.relaxed.point), "nearby"))
        return flip_costs(self.first, self.relaxed, self._incumbent.clock)
