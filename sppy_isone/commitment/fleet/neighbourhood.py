"""A small MIP for a commitment. Units in doubt keep their own rows; the rest mix their known schedules."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from sppy_isone.commitment.fleet.blocks import SYSTEM, Blocks
from sppy_isone.commitment.fleet.pricing import Proposal
from sppy_isone.commitment.fleet.restricted_master import (
    RestrictedMaster,
    proposal_columns,
    with_choice_rows,
)
from sppy_isone.runtime.clock import Clock
from sppy_isone.system.case import Floats
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.mip import QUICK_MIP, gap_options, solve_mip

_NODES = 200
_NO_WEIGHT = 1e-7
_SCHEDULES_A_UNIT = 3
"""A settled unit mixes those in use, or the cheapest so many. Each is a dense column."""


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    settled: dict[int, list[Proposal]]
    """By unit, schedules that differ in output alone."""

    def search(self, blocks: Blocks, gap: float, enough_usd: float, clock: Clock) -> Floats | None:
        """The best statuses that it finds, as a point of the extensive form. This proves nothing."""
        is_settled = np.isin(np.arange(blocks.units), list(self.settled))
        # SYSTEM is -1, so it reads the value that is appended.
        free = np.flatnonzero(~np.append(is_settled, False)[blocks.column_unit])
        is_free_row = ~np.append(is_settled, True)[blocks.row_unit]
        rows = np.concatenate([np.flatnonzero(blocks.row_unit == SYSTEM), np.flatnonzero(is_free_row)])
        program = self._with_proposals(
            blocks.program.rows(rows).columns(free), blocks, is_settled.astype(float)
        )
        found_usd = [np.inf]
        result = solve_mip(
            program,
            clock,
            gap_options(gap) | QUICK_MIP | {"mip_max_nodes": _NODES},
            on_solution=lambda _, cost_usd: found_usd.append(cost_usd),
            should_stop=lambda _: found_usd[-1] <= enough_usd,
            doubt_infeasible=False,
        )
        if result.values is None:
            return None
        point = np.zeros(len(blocks.program.cost))
        point[free] = result.values[: len(free)]
        for unit, proposals in self.settled.items():
            point[blocks.statuses(unit)] = proposals[0].statuses
        return point

    def _with_proposals(self, free: MatrixLP, blocks: Blocks, is_settled: Floats) -> MatrixLP:
        proposals = [proposal for own in self.settled.values() for proposal in own]
        if not proposals:
            return free
        program, count = with_choice_rows(free, is_settled), len(proposals)
        columns, system = csr_array(proposal_columns(proposals, blocks.units)), blocks.system_matrix.shape[0]
        between = csr_array((len(free.row_lower) - system, count))
        columns = vstack([columns[:system], between, columns[system:]])
        return program.with_columns(
            np.array([proposal.cost_usd for proposal in proposals]), np.zeros(count), columns
        )


def neighbourhood(restricted: RestrictedMaster, spare: int) -> Neighbourhood:
    """Frees the units that its solution leaves fractional, and the `spare` ones that are nearest to that."""
    used: dict[int, list[Proposal]] = defaultdict(list)
    unused: dict[int, list[Proposal]] = defaultdict(list)
    for proposal, weight in zip(restricted.proposals, restricted.weights, strict=False):
        (used if weight > _NO_WEIGHT else unused)[proposal.unit].append(proposal)
    settled, doubt = {}, {}
    for unit, own in used.items():
        statuses = own[0].statuses
        if (statuses % 1 == 0).all() and all((proposal.statuses == statuses).all() for proposal in own):
            others = sorted(unused[unit], key=restricted.reduced_usd)
            alike = [proposal for proposal in others if (proposal.statuses == statuses).all()]
            settled[unit] = own + alike[: max(_SCHEDULES_A_UNIT - len(own), 0)]
            doubt[unit] = next(
                (restricted.reduced_usd(proposal) for proposal in others if proposal not in alike), np.inf
            )
    for unit in sorted(doubt, key=doubt.__getitem__)[:spare]:
        del settled[unit]
    return Neighbourhood(settled)
