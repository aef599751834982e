"""How the time and memory to build and compile a day grow with the number of buses.

    python runs/buses.py [--buses 250,500,1000,2000]

Each size runs in a process of its own, on a made-up meshed grid with 1.5 lines a bus, a unit at every tenth
bus and a plant at every fifth. The figures are also printed as ratios to the first size's.
"""

import argparse
import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from sppy_isone import Case, Line, Plant, Scenario, Settings, builtin_case
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.commitment.creators import load_creator
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.runtime.ranks import peak_memory_mb


def grid(buses: int) -> Case:
    rng, width, day = np.random.default_rng(0), math.isqrt(buses), builtin_case().day(1)
    zones = tuple(f"b{number}" for number in range(buses))
    ends = [(bus, bus + 1) for bus in range(buses - 1)]
    ends += [(bus, bus + width) for bus in range(0, buses - width, 2)]
    lines = (Line(f"l{a}-{b}", zones[a], zones[b], rng.uniform(0.005, 0.1), 800) for a, b in ends)
    fleet = day.generators
    units = (replace(fleet[n % len(fleet)], name=f"g{n}", zone=zone) for n, zone in enumerate(zones[::10]))
    plants = tuple(Plant(name=f"p{zone}", zone=zone, p_max_mw=50) for zone in zones[::5])
    hourly = {("plants", plant.name, "p_max_mw"): rng.uniform(0, 50, day.hours) for plant in plants}
    load_mw = rng.uniform(10, 30, (buses, day.hours))
    scenario = Scenario("only", 1.0, load_mw, 0 * load_mw, hourly=hourly)
    return replace(
        day,
        zones=zones,
        lines=tuple(lines),
        generators=tuple(units),
        plants=plants,
        scenarios=(scenario,),
        angle_bounds=False,
    )


def measure(buses: int) -> tuple[float, float, int]:
    case, settings = grid(buses), Settings()
    load_creator(settings.creator)
    before_mb, started = peak_memory_mb(), time.process_time()
    entries = DayMatrices(checked_case(case), settings).program().matrix.nnz
    return time.process_time() - started, peak_memory_mb() - before_mb, entries


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--buses", default="250,500,1000,2000")
    first = None
    for buses in map(int, parser.parse_args().buses.split(",")):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            seconds, memory_mb, entries = process.submit(measure, buses).result()
        first = first or (buses, seconds, memory_mb, entries)
        print(
            f"{buses} buses (x{buses / first[0]:.1f}): {seconds:.1f} s of CPU (x{seconds / first[1]:.1f}), "
            f"{memory_mb:.0f} MB (x{memory_mb / first[2]:.1f}), {entries:,} "
            f"entries (x{entries / first[3]:.1f})"
        )


if __name__ == "__main__":
    main()
