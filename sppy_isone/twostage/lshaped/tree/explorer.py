"""One rank's turn at the tree: it branches on the nodes that it is dealt, or dives for a plan."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.tree.branching import Branch, Brancher
from sppy_isone.twostage.lshaped.tree.counts import counts_of
from sppy_isone.twostage.lshaped.tree.dives import dive, near_best
from sppy_isone.twostage.lshaped.tree.node_lp import Branches, NodeLP, OutOfTimeError, Vertex
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.scaling import ScaleFactors
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.result import relative_gap

_DIVE_KINDS = 4
_WORTH_KEEPING = 0.01
"""Dives keep part of the best plan only once its gap is below this."""
_PLUNGE = 0.25
"""A child is taken next if its bound is within this share of the way from the best node's to the cutoff."""


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    branches: Branches = ()
    start: Vertex | None = field(default=None, compare=False)
    origin: tuple[Branch, int, float] | None = field(default=None, compare=False)
    """The branch and side that made it, and its parent's cost, until a solve has shown what they gained."""


@dataclass(frozen=True, eq=False)
class Turn:
    """What the root tells every rank."""

    nodes_by_rank: list[list[Node]]
    dives: list[int | None]
    """For each rank, the dive's number if it is to dive from its one node, which stays open."""
    cuts: Cuts
    """Those that are new since the last turn."""
    history: Floats
    cutoff: float
    best_cost: float
    best: Floats | None
    solves: int
    """Work is counted in LPs and not in seconds, so that a solve can be repeated exactly."""
    remaining_s: float


@dataclass(eq=False)
class TurnResult:
    history: Floats
    open_nodes: list[Node] = field(default_factory=list)
    leaves: list[tuple[Node, Floats]] = field(default_factory=list)
    """Nodes whose LP gave a plan."""
    plan: Floats | None = None
    """From a dive."""
    fractional: Floats | None = None
    """The best node's point, at which the master may underestimate the second stage."""
    least_pruned: float = math.inf


class Explorer:
    def __init__(
        self, problem: Problem, ranks: Ranks, base: MatrixLP, first_columns: int, scale: ScaleFactors
    ) -> None:
        self._counts, self._rank = counts_of(problem, base), ranks.rank
        self._lp = NodeLP(base, first_columns, scale, self._counts)
        self.brancher = Brancher(self._lp, self._counts)

    def take_turn(self, turn: Turn) -> TurnResult:
        lp, nodes, number = self._lp, list(turn.nodes_by_rank[self._rank]), turn.dives[self._rank]
        lp.learn(turn.cuts)
        lp.clock, lp.cutoff, lp.solves = Clock(turn.remaining_s), turn.cutoff, 0
        self.brancher.history = turn.history.copy()
        result = TurnResult(self.brancher.history, nodes if number is None else [])
        with suppress(OutOfTimeError):
            if number is not None:
                lp.cutoff = turn.best_cost
                is_good = relative_gap(turn.best_cost, nodes[0].bound) < _WORTH_KEEPING
                result.plan = self._dive(nodes[0], number, turn.best if is_good else None)
            while result.open_nodes and lp.solves < turn.solves:
                self._plunge(result, turn.solves)
        return result

    def _plunge(self, result: TurnResult, most_solves: int) -> None:
        """Goes down from the best node. Each node stays listed until its children or its verdict are."""
        lp, nodes = self._lp, result.open_nodes
        nodes.sort(reverse=True)
        best_cost = nodes[-1].bound
        deepest = best_cost + _PLUNGE * (lp.cutoff - best_cost)
        if start := nodes[-1].start:
            lp.start_from(start)
        while True:
            node = nodes[-1]
            cost, point = lp.solve(node.branches) if node.bound < lp.cutoff else (node.bound, None)
            if node.origin:
                branch, side, parent_cost = node.origin
                self.brancher.record(branch, side, cost - parent_cost)
            bound = max(cost, node.bound)
            if point is None:
                result.least_pruned = min(result.least_pruned, bound)
                nodes.pop()
                return
            node = nodes[-1] = Node(bound, node.branches, lp.vertex(point))
            if not len(self._counts.fractional(point)):
                result.leaves.append((nodes.pop(), point))
                return
            if result.fractional is None:
                result.fractional = point
            if bound > deepest:
                return
            branch, bounds, expected = self.brancher.choose(node.branches, point, cost)
            bounds = np.maximum(bounds, bound)
            nodes[-1:] = [
                Node(bounds[side], branch.branches(node.branches, side), node.start, (branch, side, cost))
                for side in ((1, 0) if expected[0] < expected[1] else (0, 1))
            ]
            if nodes[-1].bound > deepest or lp.solves >= most_solves:
                return

    def _dive(self, node: Node, number: int, best: Floats | None) -> Floats | None:
        """From the node, or in three kinds of dive out of four, from part of the best plan."""
        lp, branches, random = self._lp, node.branches, np.random.default_rng(number)
        if node.start:
            lp.start_from(node.start)
        if best is not None and number % _DIVE_KINDS and (point := lp.solve(branches)[1]) is not None:
            branches = near_best(self._counts, best, point, number % _DIVE_KINDS - 1, random)
        return dive(lp, self.brancher, branches, random)
