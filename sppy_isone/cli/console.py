"""Live progress and tables. Only rank 0 uses this."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sppy_isone.report.run.headline import cell
from sppy_isone.system.case import Case
from sppy_isone.twostage.result import Progress

_QUIET_S = 1.0
_LINE = "{:>9} {:>10} {:>16} {:>16} {:>9} {:>9}  {}"


class ProgressLines:
    """Prints a line for each iteration, and names the steps that improved the cost or the bound.

    A long MIP also gets a line for each commitment, and one a second while its bound rises. These are plain
    lines, because under mpiexec or in a batch job there is no terminal to redraw.
    """

    def __init__(self) -> None:
        self._shown: Progress | None = None
        self._latest: Progress | None = None

    def __call__(self, step: Progress) -> None:
        self._latest, shown = step, self._shown
        # What hedging finds waits for the end of its iteration.
        if step.disputed is None and "hedging" in _improvers(shown, step).values():
            return
        if (
            shown is None
            or step.disputed is not None
            or step.iteration > shown.iteration
            or step.objective < shown.objective
            or step.seconds - shown.seconds >= _QUIET_S
        ):
            self.flush()

    def flush(self) -> None:
        step, shown = self._latest, self._shown
        if step is None or step is shown:
            return
        if shown is None:
            print(_LINE.format("seconds", "iteration", "bound, $", "cost, $", "gap", "disputed", "improved"))
        self._shown = step
        line = _LINE.format(
            *(f"{step.seconds:.1f}", step.iteration, dollars(step.bound), dollars(step.objective)),
            percent(100 * step.gap, 3),
            "" if step.disputed is None else step.disputed,
            ", ".join(f"{what} by {by}" for what, by in _improvers(shown, step).items()),
        )
        print(line.rstrip(), flush=True)


def _improvers(before: Progress | None, now: Progress) -> dict[str, str | None]:
    bound, objective = (before.bound, before.objective) if before else (-math.inf, math.inf)
    changes = (
        ("bound", now.bound > bound, now.bound_from),
        ("cost", now.objective < objective, now.plan_from),
    )
    return {what: step for what, is_better, step in changes if is_better}


def describe(case: Case) -> str:
    size = f"{len(case.zones)} zones, {len(case.generators)} units, {len(case.scenarios)} scenarios"
    return f"{case.name}: {size}" + (" (a stand-in system, not real data)" if case.stand_in else "")


def dollars(value: float | None) -> str:
    return cell(value, ",.0f")


def percent(value: float | None, digits: int = 2) -> str:
    return cell(value, f".{digits}f", "%")


def print_rows(rows: Iterable[Mapping[str, str]], text_columns: int = 1) -> None:
    """Prints a table whose headings are the rows' keys."""
    rows = list(rows)
    print_table(list(rows[0]) if rows else [], (list(row.values()) for row in rows), text_columns)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(title, justify="left" if number < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    Console(file=sys.stdout, width=200, highlight=False).print(table)
