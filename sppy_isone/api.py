"""The main job from Python, with data frames and figures for results."""

from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from sppy_isone.casefiles import commitment as commitment_files
from sppy_isone.casefiles.folder import checked_case, day_to_plan
from sppy_isone.commitment.commit import require_usable
from sppy_isone.commitment.settings import DEFAULT_RESERVES_MW, Settings
from sppy_isone.comparison.plans import (
    Plans,
    checked_commitment,
    given_plan,
    stochastic_plan,
    with_deterministic,
)
from sppy_isone.errors import InputError
from sppy_isone.operation.reserve import require_reachable
from sppy_isone.outputs.folders import claim_output
from sppy_isone.report.run.files import make_result, read_result, write_result
from sppy_isone.report.run.result import Result, commitment_table
from sppy_isone.report.run.schedules import ScheduleTables
from sppy_isone.runtime.ranks import world
from sppy_isone.sources.builtin import builtin_case
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date
from sppy_isone.tables.decoding import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLAN_COLUMNS = ("reserve_mw", "objective", "bound", "gap", "expected_cost", "saving_percent", "status")


class PlanComparison:
    """What `compare_plans` or `evaluate` found."""

    def __init__(self, result: Result) -> None:
        self._result = result

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return deepcopy(self._result.summary)

    @property
    def table(self) -> pd.DataFrame:
        """One row a plan: the stochastic one, each reserve level listed, and the best if it was sought."""
        summary = self._result.summary
        policy = "given" if summary["status"] == "evaluated" else "stochastic"
        rows = [summary | {"policy": policy, "status": summary.get("solve_status", summary["status"])}]
        rows += [entry | {"policy": "deterministic"} for entry in summary["deterministic"]]
        if best := summary.get("best_reserve"):
            rows.append(best | {"policy": "best_reserve"})
        frame = pd.DataFrame(rows, columns=["policy", *_PLAN_COLUMNS])
        frame.attrs.update(case=summary["case"], stand_in=summary["stand_in"])
        return frame

    @property
    def progress(self) -> pd.DataFrame:
        return self.frame("progress")

    @property
    def dispatch(self) -> pd.DataFrame:
        return self.frame("dispatch")

    @property
    def flows(self) -> pd.DataFrame:
        return self.frame("flows")

    @property
    def prices(self) -> pd.DataFrame:
        return self.frame("prices")

    def commitment(self, reserve_mw: int | None = None) -> pd.DataFrame:
        """The stochastic commitment, or the deterministic one at that reserve."""
        # A level taken from `table` is a float.
        is_whole = reserve_mw is not None and float(reserve_mw).is_integer()
        name = commitment_table(int(reserve_mw or 0) if is_whole else reserve_mw)
        if name not in self._result.tables:
            raise InputError(f"there is no commitment at a reserve of {reserve_mw} MW")
        return self.frame(name)

    def frame(self, name: str) -> pd.DataFrame:
        """Any table of the result, by the name of its file: `stores`, `fuels`, `reserve_search` and so on."""
        return self._result.frame(name)

    def plot(self, name: str) -> "Figure":
        """A figure of the report, such as `dispatch`. Its `savefig` writes it to a file."""
        from sppy_isone.report.run.figures import draw_figure

        return draw_figure(self._result, name)

    def save(self, folder: FilePath, *, overwrite: bool = False, report: bool | None = None) -> None:
        """Writes the files that `run` writes. Under mpiexec, rank 0 writes for all."""
        if world().is_root:
            with claim_output(Path(folder), overwrite) as claimed:
                write_result(self._result, claimed, report)

    def __repr__(self) -> str:
        summary = self._result.summary
        stand_in = " (a stand-in system)" if summary["stand_in"] else ""
        return f"{summary['case']}{stand_in}\n{self.table.to_string(index=False)}"


def compare_plans(
    case: Case | FilePath | None = None,
    *,
    reserves_mw: Sequence[int] | Literal["best"] | None = None,
    settings: Settings | None = None,
    date: Date | None = None,
    all_tables: bool = False,
) -> PlanComparison:
    """What `sppy-isone run` does, for a case, a case folder or the built-in system.

    `reserves_mw` is the four default levels if it is None. `"best"` adds the search for the best level.
    Under mpiexec, every rank calls this, and every rank gets the result.
    """
    settings, ranks = settings or Settings(), world()
    require_usable(settings)
    day = _day(case, date)
    levels: Sequence[int] = DEFAULT_RESERVES_MW
    search = isinstance(reserves_mw, str) and reserves_mw == "best"
    if reserves_mw is not None and not search:
        levels = _whole_levels(reserves_mw)
        require_reachable(day, levels)
    schedules = ScheduleTables(day, all_tables)
    plans = stochastic_plan(day, settings, ranks, schedules.add)
    return _comparison(with_deterministic(plans, levels, ranks, search), schedules)


def evaluate(
    case: Case | FilePath | None,
    commitment: pd.DataFrame | FilePath,
    *,
    settings: Settings | None = None,
    date: Date | None = None,
    all_tables: bool = False,
) -> PlanComparison:
    """What `sppy-isone evaluate` does, for a frame or a file of `generator, hour, on`."""
    settings = settings or Settings()
    require_usable(settings)
    day = _day(case, date)
    statuses = checked_commitment(commitment_files.commitment_table(commitment), day)
    schedules = ScheduleTables(day, all_tables)
    return _comparison(given_plan(day, statuses, settings, world(), schedules.add), schedules)


def read_plans(folder: FilePath) -> PlanComparison:
    """Opens what `run`, `evaluate` or `PlanComparison.save` wrote, in this release or an earlier one."""
    return PlanComparison(read_result(Path(folder)))


def _day(case: Case | FilePath | None, date: Date | None) -> Case:
    return day_to_plan(builtin_case() if case is None else checked_case(case), date)


def _whole_levels(reserves_mw: Any) -> list[int]:
    levels = [reserves_mw] if isinstance(reserves_mw, str) else list(reserves_mw)
    if not all(not isinstance(mw, str) and mw >= 0 and float(mw).is_integer() for mw in levels):
        raise InputError(f"reserves_mw is {levels}; each must be a whole number of MW, 0 or more")
    return list(dict.fromkeys(map(int, levels)))


def _comparison(plans: Plans, schedules: ScheduleTables) -> PlanComparison:
    tables = schedules.gather(world(), to_all=True)
    return PlanComparison(make_result(plans, tables, tables_left_out=schedules.left_out))
