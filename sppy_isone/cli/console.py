"""Live progress and tables. Only rank 0 uses this."""

import math
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sppy_isone.solve.solution import Progress
from sppy_isone.system.case import Case

_QUIET_S = 1.0


class ProgressLines:
    """Prints each new iteration's or commitment's state, and a rising bound at most once a second.

    These are plain lines, because under mpiexec or in a batch job there is no terminal to redraw.
    """

    def __init__(self) -> None:
        self._shown: Progress | None = None
        self._latest: Progress | None = None

    def __call__(self, step: Progress) -> None:
        self._latest, shown = step, self._shown
        if shown is None:
            print(f"{'seconds':>9} {'iteration':>10} {'bound, $':>16} {'cost, $':>16} {'gap':>9}")
        if shown is None or step.objective < shown.objective or step.seconds - shown.seconds >= _QUIET_S:
            self.flush()

    def flush(self) -> None:
        step = self._latest
        if step is not None and step is not self._shown:
            self._shown = step
            costs = f"{dollars(step.bound):>16} {dollars(step.objective):>16}"
            print(
                f"{step.seconds:9.1f} {step.iteration:10d} {costs} {percent(100 * step.gap, 3):>9}",
                flush=True,
            )


def describe(case: Case) -> str:
    size = f"{len(case.zones)} zones, {len(case.generators)} units, {len(case.scenarios)} scenarios"
    return f"{case.name}: {size}" + (" (a stand-in system, not real data)" if case.stand_in else "")


def dollars(value: float | None) -> str:
    return f"{value:,.0f}" if value is not None and math.isfinite(value) else "-"


def percent(value: float | None, digits: int = 2) -> str:
    return f"{value:.{digits}f}%" if value is not None and math.isfinite(value) else "-"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(title, justify="left" if number < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    Console(file=sys.stdout, width=200, highlight=False).print(table)
