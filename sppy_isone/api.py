"""The main job from Python, with data frames for results."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sppy_isone.casefiles.folder import checked_case, day_to_plan
from sppy_isone.errors import InputError
from sppy_isone.outputs.folders import claim_output
from sppy_isone.report import run_files
from sppy_isone.runtime.ranks import world
from sppy_isone.solve.commit import require_usable
from sppy_isone.solve.plans import Plans, make_plans, require_reachable
from sppy_isone.solve.settings import DEFAULT_RESERVES_MW, Settings
from sppy_isone.sources.builtin import builtin_case
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date


class PlanComparison:
    """What `compare_plans` found."""

    def __init__(self, plans: Plans) -> None:
        self._plans = plans

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return run_files.summary(self._plans)

    @property
    def table(self) -> pd.DataFrame:
        """One row a plan: the stochastic one, then each reserve level."""
        summary = self.summary
        rows = [summary | {"policy": "stochastic", "status": self._plans.stochastic.status}]
        rows += [entry | {"policy": "deterministic"} for entry in summary["deterministic"]]
        columns = [
            "policy",
            "reserve_mw",
            "objective",
            "bound",
            "gap",
            "expected_cost",
            "saving_percent",
            "status",
        ]
        return self._frame(rows, columns)

    @property
    def progress(self) -> pd.DataFrame:
        return self._frame(list(run_files.progress_rows(self._plans)), run_files.PROGRESS_COLUMNS)

    def commitment(self, reserve_mw: int | None = None) -> pd.DataFrame:
        """The stochastic commitment, or the deterministic one at that reserve."""
        solutions = {None: self._plans.stochastic} | {
            plan.reserve_mw: plan.solution for plan in self._plans.deterministic if plan.solution
        }
        if reserve_mw not in solutions:
            raise InputError(f"there is no commitment at a reserve of {reserve_mw} MW")
        rows = run_files.commitment_rows(self._plans.day, solutions[reserve_mw].commitment)
        return self._frame(list(rows), run_files.COMMITMENT_COLUMNS)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the files that `run` writes. Under mpiexec, rank 0 writes for all."""
        if world().is_root:
            with claim_output(Path(folder), overwrite) as claimed:
                run_files.write_plans(self._plans, claimed)

    def __repr__(self) -> str:
        day = self._plans.day
        return (
            f"{day.name}{' (a stand-in system)' if day.stand_in else ''}\n{self.table.to_string(index=False)}"
        )

    def _frame(self, rows: list[Any], columns: Sequence[str]) -> pd.DataFrame:
        frame = pd.DataFrame(rows, columns=list(columns))
        frame.attrs.update(case=self._plans.day.name, stand_in=self._plans.day.stand_in)
        return frame


def compare_plans(
    case: Case | str | os.PathLike[str] | None = None,
    *,
    reserves_mw: Sequence[int] | None = None,
    settings: Settings | None = None,
    date: Date | None = None,
) -> PlanComparison:
    """What `sppy-isone run` does, for a case, a case folder or the built-in system.

    A case with a history is planned on its forecast for `date`, or for its first date.
    Under mpiexec, every rank calls this, and every rank gets the result.
    """
    settings = settings or Settings()
    require_usable(settings)
    case = builtin_case() if case is None else checked_case(case)
    levels = DEFAULT_RESERVES_MW if reserves_mw is None else list(reserves_mw)
    if not all(level >= 0 and float(level).is_integer() for level in levels):
        raise InputError(f"reserves_mw is {levels}; each must be a whole number of MW, 0 or more")
    day, levels = day_to_plan(case, date), list(dict.fromkeys(map(int, levels)))
    require_reachable(day, () if reserves_mw is None else levels)
    return PlanComparison(make_plans(day, levels, settings, world()))
