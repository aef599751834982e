"""How an L-shaped iteration's time, and the memory, grow with the number of scenarios.

    python runs/scaling.py [CASE] [--counts 90,300,900]

Each count runs in a process of its own, on scenarios sampled from the case: one scenario's load with
another's wind, each scaled a little. The figures are printed as ratios to the first count's.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from sppy_isone import Case, Scenario, Settings, builtin_case, read_case
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.runtime.ranks import peak_memory_mb


def sampled(day: Case, count: int) -> Case:
    rng = np.random.default_rng(0)
    pairs = rng.choice(len(day.scenarios), (count, 2), p=day.probabilities)
    scenarios = tuple(
        Scenario(
            f"sample{number}",
            1 / count,
            day.scenarios[load].load_mw * rng.uniform(0.98, 1.02),
            day.scenarios[wind].wind_mw * rng.uniform(0.9, 1.1),
        )
        for number, (load, wind) in enumerate(pairs)
    )
    return replace(day, scenarios=scenarios)


def measure(folder: Path | None, count: int) -> tuple[float, int, float, float]:
    day = sampled((read_case(folder) if folder else builtin_case()).day(1), count)
    started = time.monotonic()
    solution = commit_stochastic(day, Settings(method="lshaped"))
    return time.monotonic() - started, solution.iterations, peak_memory_mb(), solution.gap


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("case", nargs="?", type=Path, help="a case folder (default: the built-in stand-in)")
    parser.add_argument("--counts", default="90,300,900")
    args = parser.parse_args()
    first = None
    for count in map(int, args.counts.split(",")):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            seconds, iterations, memory_mb, gap = process.submit(measure, args.case, count).result()
        first = first or (count, seconds / iterations, memory_mb)
        print(
            f"{count} scenarios (x{count / first[0]:.1f}): gap {gap:.3%} in {seconds:.1f} s, "
            f"{seconds / iterations:.2f} s an iteration (x{seconds / iterations / first[1]:.1f}), "
            f"{memory_mb:.0f} MB (x{memory_mb / first[2]:.1f})"
        )


if __name__ == "__main__":
    main()
