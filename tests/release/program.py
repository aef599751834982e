"""Made-up inputs and command lines, written against the public names of release 0.1.0 (bf9fb26)."""

import runpy
import sys
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from sppy_isone import Case, DemandBid, Generator, Line, Scenario

STORED = Path(__file__).parent / "0.1.0"

# Run in a folder that holds `cases` and `inputs`. Every solve is exact, so the answers are unique.
STUDY = "study --case cases/full --reserves 0,30,60 --gap 0"
COMMANDS = {
    "run": "run --case cases/full --method lshaped --gap 0 --reserves 0,60",
    "simulate": "simulate --case cases/full --truth windy --gap 0",
    "study": STUDY,
    "creator": f"{STUDY} --creator inputs/limits.py",
    "held-out": "study inputs/study.toml --data cases",
    "compare": "compare inputs/compare.toml --case cases/plain --only cuts --only 2",
    "import": "import inputs/pglib.json",
}
STUDY_KEYWORDS = {
    **{"reserves_mw": [0, 60], "days": 1, "method": "ef", "gap": 0.0, "time_limit_s": 600},
    **{"cvar_weight": 0.25, "cvar_level": 0.6, "frontier_weights": [0, 0.5], "hold_out": "unseen"},
    **{"keep": [1], "block_days": 2, "confidence": 0.9, "gap_batches": 2, "gap_batch_size": 3, "seed": 4},
}


def command(line):
    """The exit status of `python -m sppy_isone LINE`, run in this process."""
    with mock.patch.object(sys, "argv", ["sppy-isone", *line.split()]):
        try:
            runpy.run_module("sppy_isone", run_name="__main__")
        except SystemExit as end:
            return end.code or 0
    return 0


def _scenario(name, probability, south_mw, wind_mw):
    load = np.array([[40, 45, 50, 42, 47, 44], south_mw], dtype=float)
    return Scenario(name, probability, load, np.array([wind_mw, [0] * 6], dtype=float))


def plain_case():
    """Two zones and two days of three hours, with the required fields alone, each given by position."""
    units = (
        Generator("Base", "N", "coal", 30, 120, 2, 2, 70, 70, 80, 90, 400, 700, 4, 20, 100, 18, 0.02, 5, 70),
        Generator("Mid", "S", "gas", 20, 80, 2, 1, 60, 60, 60, 70, 150, 260, 3, 10, 210, 33, 0.05, -2, 0),
        Generator("Peak", "S", "oil", 5, 60, 1, 1, 60, 60, 60, 60, 40, 65, 2, 5, 130, 71, 0.11, -6, 0),
    )
    scenarios = (
        _scenario("calm", 0.25, [60, 118, 171, 75, 131, 166], [5, 3, 2, 4, 6, 1]),
        _scenario("windy", 0.75, [52, 91, 113, 48, 87, 104], [85, 31, 22, 97, 28, 19]),
    )
    return Case("plain", ("N", "S"), 3, 100.0, 900.0, 2, units, (Line("NS", "N", "S", 0.1, 65.0),), scenarios)


def full_case():
    """The plain case with every optional field and table."""
    plain = plain_case()
    base, mid, peak = plain.generators
    points, steps = ((20.0, 690.0), (55.0, 1950.0), (80.0, 2975.0)), ((1.0, 40.0), (3.0, 55.0), (5.0, 90.0))
    mid = Generator(
        "Mid", "S", "gas", 20, 80, 2, 1, 60, 60, 60, 70, 150, 260, 3, 10, 210, 0, 0, -2, 0, False, points, ()
    )
    units = (replace(base, must_run=True), mid, replace(peak, start_costs=steps))
    scenarios = tuple(
        Scenario(s.name, s.probability, s.load_mw, s.wind_mw, s.wind_mw / 2) for s in plain.scenarios
    )
    bids = (DemandBid("S", 2, 12.0, 52.0), DemandBid("N", 5, 8.0, 26.0))
    required = ("full", plain.zones, 3, 100.0, 900.0, 2, units, plain.lines, scenarios)
    return Case(*required, "Made up.", 12.5, False, False, False, (5.0, 5.0, 8.0, 5.0, 5.0, 8.0), bids)


def island_case():
    """One zone and no lines, with the two settings that the full case leaves at their defaults."""
    plain = plain_case()
    only = Scenario("only", 1.0, np.array([[50.0, 70.0, 90.0]]), np.zeros((1, 3)))
    required = ("island", ("N",), 3, 100.0, 900.0, 1, plain.generators[:1], (), (only,))
    return Case(*required, "", None, True, True)


def pool_case():
    """The plain case's system, with four dated scenarios in two years."""
    plain = plain_case()
    calm, windy = plain.scenarios
    days = {"2013-01-01": (calm, 0.97), "2013-01-09": (windy, 1.11), "2014-01-01": (windy, 0.93)}
    days["2014-01-09"] = (calm, 0.82)
    scenarios = (Scenario(day, 0.25, (s.load_mw * by).round(1), s.wind_mw) for day, (s, by) in days.items())
    return replace(plain, name="pool", scenarios=tuple(scenarios))


CASES = {"plain": plain_case, "full": full_case, "island": island_case, "pool": pool_case}
