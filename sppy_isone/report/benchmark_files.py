"""The table and the plot that `compare` writes."""

import math
import os
import platform
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from sppy_isone.benchmark.runs import BenchmarkRun, mean_speed_ups, speed_up
from sppy_isone.outputs.folders import write_csv, write_json
from sppy_isone.report.style import PALETTE, new_figure, plain, write_png
from sppy_isone.system.case import Case

FORMAT = 1
_COLUMNS = ("case", "entry", "ranks", "status", "seconds", "objective", "bound", "gap", "peak_memory_mb")
_SHOWN_SHARE = 0.012
"""The plot spans this share of the best cost on each side; early values lie far outside."""


def write_benchmark(
    days: Sequence[Case], runs: Sequence[BenchmarkRun], baseline: str | None, is_cut_short: bool, folder: Path
) -> None:
    rows = [[*(getattr(run, name) for name in _COLUMNS), speed_up(run, runs, baseline)] for run in runs]
    write_csv(
        folder / "compare.csv", (*_COLUMNS, "speed_up"), [list(map(_blank_if_unknown, row)) for row in rows]
    )
    steps = ((run.case, run.entry, *step) for run in runs for step in run.progress)
    write_csv(folder / "progress.csv", ("case", "entry", "seconds", "bound", "objective"), steps)
    write_png(folder / "compare.png", benchmark_figure(days, runs))
    summary = {
        "format": FORMAT,
        "status": "interrupted" if is_cut_short else "complete",
        "stand_in": any(day.stand_in for day in days),
        "machine": {"platform": platform.platform(), "cores": os.cpu_count()},
        "baseline": baseline,
        "mean_speed_up": mean_speed_ups(runs, baseline),
        # Release 0.1.0 gave this key its name.
        "laps": [{key: value for key, value in asdict(run).items() if key != "progress"} for run in runs],
    }
    write_json(folder / "summary.json", summary)


def benchmark_figure(days: Sequence[Case], runs: Sequence[BenchmarkRun]) -> Figure:
    figure, panels = new_figure(len(days), 1, (9.0, 1.0 + 3.2 * len(days)))
    entries = list(dict.fromkeys(run.entry for run in runs))
    for day, panel in zip(days, panels, strict=True):
        _draw_case(panel, [run for run in runs if run.case == day.name and run.progress], entries)
        note = " (a stand-in system)" if day.stand_in else ""
        panel.set_title(plain(f"{day.name}{note}: cost (solid) and bound (dashed)"), loc="left")
    return figure


def _draw_case(panel: Axes, runs: Sequence[BenchmarkRun], entries: list[str]) -> None:
    lines = []
    for run in runs:
        number = entries.index(run.entry)
        colour, marker = PALETTE[number % len(PALETTE)], "os^D"[number // len(PALETTE) % 4]
        seconds, bounds, costs = zip(*run.progress, (run.seconds, run.bound, run.objective), strict=True)
        panel.step(seconds, bounds, where="post", color=colour, linestyle="--", marker=marker, markevery=[-1])
        lines += panel.step(seconds, costs, where="post", color=colour, marker=marker, markevery=[-1])
    panel.set(xscale="log", xlabel="seconds", ylabel="dollars")
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.xaxis.set_minor_formatter("")
    panel.yaxis.set_major_formatter("{x:,.0f}")
    if runs:
        best = min(run.objective for run in runs)
        margin = _SHOWN_SHARE * abs(best) + 1
        panel.set_ylim(
            min(best - margin, *(run.bound for run in runs)),
            max(best + margin, *(run.objective for run in runs)),
        )
        panel.legend(
            lines, [plain(run.entry) for run in runs], loc="upper left", bbox_to_anchor=(1, 1), frameon=False
        )


def _blank_if_unknown(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
