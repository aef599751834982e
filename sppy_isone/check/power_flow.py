"""A DC power flow, solved afresh from each zone's net export."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, coo_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from sppy_isone.system.case import Case, Floats


class Grid:
    def __init__(self, day: Case) -> None:
        rows, count = day.rows("zones"), len(day.lines)
        ends = [rows[line.from_zone] for line in day.lines] + [rows[line.to_zone] for line in day.lines]
        places = (np.tile(np.arange(count), 2), np.array(ends, dtype=int))
        self.incidence = coo_array((np.repeat([1.0, -1.0], count), places), shape=(count, len(rows))).tocsr()
        self._reactance_pu = np.array([line.reactance_pu * line.tap_ratio for line in day.lines])
        self._shift = day.base_mva * np.radians([line.phase_shift_deg for line in day.lines])
        self._base_mva = day.base_mva

    def islands(self, in_service: NDArray[np.bool_]) -> NDArray[np.int32]:
        """Each zone's island, numbered from that of the first zone."""
        incidence = abs(self.incidence[in_service])
        return np.asarray(connected_components(incidence.T @ incidence, directed=False)[1])

    def solve(self, in_service: NDArray[np.bool_], export_mw: Floats) -> tuple[Floats, Floats]:
        """Flows and angles by hour, with each island's first zone at angle 0.

        Raises RuntimeError if the reactances make the system singular.
        """
        is_free = np.ones(len(export_mw), dtype=bool)
        is_free[np.unique(self.islands(in_service), return_index=True)[1]] = False
        incidence, count = self.incidence[in_service][:, is_free], int(in_service.sum())
        flow_mw, angle_rad = np.zeros((len(in_service), export_mw.shape[1])), np.zeros_like(export_mw)
        if count:
            # Flows and angles are solved together: dividing by a bus tie's reactance would lose the digits.
            matrix = block_array(
                [[diags_array(self._reactance_pu[in_service]), -incidence], [incidence.T, None]], format="csc"
            )
            shifts = np.repeat(-self._shift[in_service, None], export_mw.shape[1], axis=1)
            sides, factors = np.vstack([shifts, export_mw[is_free]]), splu(matrix)
            solved = factors.solve(sides)
            solved += factors.solve(sides - matrix @ solved)
            flow_mw[in_service], angle_rad[is_free] = solved[:count], solved[count:] / self._base_mva
        return flow_mw, angle_rad
