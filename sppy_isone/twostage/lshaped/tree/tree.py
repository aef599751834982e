"""The root's side of the tree: it deals out the best open nodes, and has what comes back evaluated."""

import math
from collections.abc import Callable

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.master import Master
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.lshaped.tree.explorer import Explorer, Node, Turn, TurnResult

_SOLVES_A_TURN = 60
_DIVE_EVERY = 3
"""Of all ranks' turns. Diving ranks and branching ranks work side by side."""
_BEST_NODES = 4
"""Dives start from one of these."""
_RANKS_A_POINT = 8
"""After a turn, cuts are made at one node's point for every so many ranks."""


class Tree:
    def __init__(
        self,
        master: Master,
        pool: ScenarioPool,
        incumbent: Incumbent,
        offer: Callable[[Floats, Floats], bool],
        bound: float,
    ) -> None:
        """`offer` evaluates a plan and adds its cuts. It is False if nothing came of that."""
        self._master, self._pool, self._incumbent, self._offer = master, pool, incumbent, offer
        explorer = pool.create_workers(Explorer, master.scaled_base(), master.first_columns, master.scale)
        self._history = explorer.brancher.history
        self._open = [Node(bound)]
        self._least_closed = math.inf
        self._cuts_sent = self._dives = self.turns = 0
        self.underestimated = 0
        """Leaves that no cut lifts to their true cost, as where the second stage has integer decisions."""

    @property
    def is_exhausted(self) -> bool:
        return not self._open

    def grow(self) -> None:
        """One turn on every rank."""
        incumbent, master, known = self._incumbent, self._master, self._history
        nodes_by_rank, dives = self._deal()
        turn = Turn(
            nodes_by_rank=nodes_by_rank,
            dives=dives,
            cuts=master.scaled(master.cuts.since(self._cuts_sent)),
            history=known,
            cutoff=incumbent.needed_bound,
            best_cost=incumbent.objective,
            best=incumbent.decisions,
            solves=_SOLVES_A_TURN,
            remaining_s=incumbent.clock.remaining_s,
        )
        self._cuts_sent = len(master.cuts)
        answers = self._pool.ask_workers(Explorer.take_turn, turn)
        self._history = known + sum(result.history - known for result in answers)
        self._take_in(answers)
        self._open.sort()
        while self._open and self._open[-1].bound >= incumbent.needed_bound:
            self._close(self._open.pop().bound)
        best_open = self._open[0].bound if self._open else math.inf
        bound = Bound(best_open, "node", outside=self._least_closed)
        if math.isfinite(bound.on_whole_problem):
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
        nodes_by_rank: list[list[Node]] = []
        dives: list[int | None] = []
        for turn in turns:
            if turn in branching:
                nodes_by_rank.append(best[branching.index(turn) : dealt : len(branching)])
                dives.append(None)
            else:
                nodes_by_rank.append([best[self._dives // _BEST_NODES % min(len(best), _BEST_NODES)]])
                dives.append(self._dives)
                self._dives += 1
        return nodes_by_rank, dives

    def _take_in(self, answers: list[TurnResult]) -> None:
        incumbent = self._incumbent
        for result in answers:
            self._open += result.open_nodes
            self._close(result.least_pruned)
            if result.plan is not None and not incumbent.converged:
                self._offer(result.plan, result.plan)
        leaves = [leaf for result in answers for leaf in result.leaves]
        for node, point in sorted(leaves, key=lambda leaf: leaf[0]):
            if node.bound >= incumbent.needed_bound:
                self._close(node.bound)
            elif incumbent.finished or self._offer(point, point) or self._is_cut_off(point):
                self._open.append(node)
            else:
                self.underestimated += 1
                self._close(node.bound)

    def _is_cut_off(self, point: Floats) -> bool:
        """By a cut that the ranks have not been sent yet."""
        return bool(self._master.violated(self._master.cuts.since(self._cuts_sent), point).any())

    def _close(self, bound: float) -> None:
        self._least_closed = min(self._least_closed, bound)
