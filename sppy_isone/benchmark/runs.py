"""One entry on one case: solved in this job, or launched and timed as a whole command."""

import csv
import json
import math
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sppy_isone.benchmark.definition import Entry
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.day import forget_compiled_models
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case
from sppy_isone.twostage.result import TRACE_COLUMNS, relative_gap


@dataclass(frozen=True)
class BenchmarkRun:
    case: str
    entry: str
    ranks: int
    status: str
    seconds: float = math.nan
    objective: float = math.inf
    bound: float = -math.inf
    peak_memory_mb: float | None = None
    """Of the largest rank. Known only for a launched command."""
    progress: tuple[tuple[float, float, float], ...] = ()
    """(seconds, bound, objective)"""
    message: str = ""
    commitment_from: str | None = None
    bound_from: str | None = None
    trace: tuple[tuple[float, ...], ...] = ()
    """Hedging's iterations, in `TRACE_COLUMNS`."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


def solve_entry(day: Case, entry: Entry, settings: Settings, ranks: Ranks) -> BenchmarkRun:
    """All ranks call this together. Each run compiles its own matrices, so none gains from going second."""
    count, runs = min(entry.ranks or ranks.size, ranks.size), []

    def solve(workers: Ranks) -> None:
        forget_compiled_models()
        started = time.monotonic()
        try:
            found = commit_stochastic(day, settings, workers)
        except SolveError as error:
            runs.append(BenchmarkRun(day.name, entry.name, count, "failed", message=str(error)))
            return
        seconds = time.monotonic() - started
        progress = tuple((step.seconds, step.bound, step.objective) for step in found.progress)
        runs.append(
            BenchmarkRun(
                day.name,
                entry.name,
                count,
                found.status,
                seconds,
                found.objective,
                found.bound,
                progress=progress,
                commitment_from=found.plan_from,
                bound_from=found.bound_from,
                trace=tuple(tuple(getattr(step, name) for name in TRACE_COLUMNS) for step in found.trace),
            )
        )

    ranks.on_first(count, solve)
    return ranks.on_root(lambda: runs[0])


def launch_entry(name: str, case_folder: Path | None, entry: Entry, launcher: str) -> BenchmarkRun:
    """Runs `launcher`, with `{ranks}` filled in, on a `run` command. Its time includes start-up and files."""
    count = entry.ranks or 1
    with tempfile.TemporaryDirectory() as folder:
        command = shlex.split(launcher.replace("{ranks}", str(count)))
        command += [
            sys.executable,
            "-m",
            "sppy_isone",
            "run",
            *entry.options,
            "--reserves=none",
            f"--out={folder}",
        ]
        if case_folder:
            command.append(f"--case={case_folder}")
        started = time.monotonic()
        try:
            ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        except FileNotFoundError:
            raise InputError(f"--launch: the program {command[0]!r} was not found") from None
        seconds = time.monotonic() - started
        if ended.returncode:
            return BenchmarkRun(name, entry.name, count, "failed", message=ended.stderr.strip()[-500:])
        summary = json.loads(Path(folder, "summary.json").read_text())
        steps, iterations = (_read_numbers(Path(folder, f"{table}.csv")) for table in ("progress", "trace"))
    start_up_s = seconds - summary["seconds"]
    return BenchmarkRun(
        *(name, entry.name, summary["ranks"], summary["status"], seconds),
        *(summary["objective"], summary["bound"], summary["peak_memory_mb_per_rank"]),
        progress=tuple((start_up_s + at, bound, objective) for at, bound, objective in steps),
        commitment_from=summary["commitment_from"],
        bound_from=summary["bound_from"],
        trace=tuple(
            (int(number), start_up_s + at, convergence, int(disputed), *costs)
            for number, at, convergence, disputed, *costs in iterations
        ),
    )


def _read_numbers(path: Path) -> list[list[float]]:
    lines = path.read_text().splitlines()[1:] if path.exists() else []
    return [list(map(float, row)) for row in csv.reader(lines)]


def speed_up(run: BenchmarkRun, runs: Sequence[BenchmarkRun], baseline: str | None) -> float:
    """The baseline's time over this run's, if this one converged. It errs low if the baseline did not."""
    others = [other for other in runs if other.case == run.case and other.entry == baseline]
    return others[0].seconds / run.seconds if others and run.status == "converged" else math.nan


def mean_speed_ups(runs: Sequence[BenchmarkRun], baseline: str | None) -> dict[str, float]:
    """Each entry's geometric mean over the cases."""
    ratios: dict[str, list[float]] = {}
    for run in runs:
        ratios.setdefault(run.entry, []).append(speed_up(run, runs, baseline))
    return {entry: math.prod(own) ** (1 / len(own)) for entry, own in ratios.items()}
