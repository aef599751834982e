"""The root's side of the tree: it deals out the best open nodes, and has what comes back evaluated."""

import math
from collections.abc import Callable

from sppy_isone.solve.bounds import Bound
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped.master import Master
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.lshaped.tree.explorer import Explorer, Node, Turn, TurnResult
from sppy_isone.system.case import Floats

_SOLVES_A_TURN = 60
_DIVE_EVERY = 3
"""Of all ranks' turns. Diving ranks and branching ranks work side by side."""
_BEST_NODES = 4
"""Dives start from one of these."""
_RANKS_A_POINT = 8
"""After a turn, the scenarios are dispatched for cuts at one node's point for every so many ranks."""


class Tree:
    def __init__(
        self,
        master: Master,
        pool: ScenarioPool,
        incumbent: Incumbent,
        offer: Callable[[Floats, Floats], bool],
        bound_usd: float,
    ) -> None:
        """`offer` evaluates a commitment and adds its cuts. It is False if nothing came of that."""
        self._master, self._pool, self._incumbent, self._offer = master, pool, incumbent, offer
        explorer = pool.create_workers(Explorer, master.scaled_base(), master.first_columns, master.units)
        self._history = explorer.brancher.history
        self._open = [Node(bound_usd)]
        self._least_closed_usd = math.inf
        self._cuts_sent = self._dives = self.turns = 0
        self.underestimated = 0
        """Leaves that no cut lifts to their true cost, as where the dispatch has integer decisions."""

    @property
    def is_exhausted(self) -> bool:
        return not self._open

    def grow(self) -> None:
        """One turn on every rank."""
        incumbent, master, known = self._incumbent, self._master, self._history
        hands, dives = self._deal()
        turn = Turn(
            hands=hands,
            dives=dives,
            cuts=master.scaled(master.cuts.since(self._cuts_sent)),
            history=known,
            cutoff_usd=incumbent.needed_bound,
            best_usd=incumbent.objective,
            best=incumbent.decisions,
            solves=_SOLVES_A_TURN,
            remaining_s=incumbent.clock.remaining_s,
        )
        self._cuts_sent = len(master.cuts)
        answers = self._pool.ask_workers(Explorer.take_turn, turn)
        self._history = known + sum(result.history - known for result in answers)
        self._take_in(answers)
        self._open.sort()
        while self._open and self._open[-1].bound_usd >= incumbent.needed_bound:
            self._close(self._open.pop().bound_usd)
        best_open_usd = self._open[0].bound_usd if self._open else math.inf
        bound = Bound(best_open_usd, "node", outside_usd=self._least_closed_usd)
        if math.isfinite(bound.whole_problem_usd):
            incumbent.raise_bound(bound)
        points = [result.fractional for result in answers if result.fractional is not None]
        for point in points[::_RANKS_A_POINT]:
            if not incumbent.finished:
                master.add(self._pool.cuts_at(master.first_stage(point), incumbent.clock), point)

    def _deal(self) -> tuple[list[list[Node]], list[int | None]]:
        """The best nodes go round the ranks. A rank dives in its turn, or if no node is left for it."""
        best, turns = self._open, range(self.turns, self.turns + self._pool.ranks.size)
        branching = [turn for turn in turns if turn % _DIVE_EVERY][: len(best)]
        dealt = len(branching) * _SOLVES_A_TURN
        self._open, self.turns = best[dealt:], turns.stop
        hands: list[list[Node]] = []
        dives: list[int | None] = []
        for turn in turns:
            if turn in branching:
                hands.append(best[branching.index(turn) : dealt : len(branching)])
                dives.append(None)
            else:
                hands.append([best[self._dives // _BEST_NODES % min(len(best), _BEST_NODES)]])
                dives.append(self._dives)
                self._dives += 1
        return hands, dives

    def _take_in(self, answers: list[TurnResult]) -> None:
        incumbent = self._incumbent
        for result in answers:
            self._open += result.open_nodes
            self._close(result.least_pruned_usd)
            if result.commitment is not None and not incumbent.converged:
                self._offer(result.commitment, result.commitment)
        leaves = [leaf for result in answers for leaf in result.leaves]
        for node, point in sorted(leaves, key=lambda leaf: leaf[0]):
            if node.bound_usd >= incumbent.needed_bound:
                self._close(node.bound_usd)
            elif incumbent.finished or self._offer(point, point) or self._is_cut_off(point):
                self._open.append(node)
            else:
                self.underestimated += 1
                self._close(node.bound_usd)

    def _is_cut_off(self, point: Floats) -> bool:
        """By a cut that the ranks have not been sent yet."""
        return bool(self._master.violated(self._master.cuts.since(self._cuts_sent), point).any())

    def _close(self, bound_usd: float) -> None:
        self._least_closed_usd = min(self._least_closed_usd, bound_usd)
