"""Times `lshaped` on hard days, large fleets and many scenarios, with the best peer beside each case.

    python runs/speed.py CASES DATA [--only PATTERN]... [--ranks 2] [--peers]

Each time is that of a whole command, with one solver thread on each rank. With --peers, the same gap and time
limit go to Egret for a pglib-uc file, and otherwise to mpi-sppy's extensive form, both on HiGHS.
"""

import argparse
import gzip
import json
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from hard_cases import PGLIB_FILES, makers

from sppy_isone import InputWarning, write_case

EGRET = """
import json, sys
import pyomo.environ as pyo
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData

model = create_tight_unit_commitment_model(create_ModelData(sys.argv[1]))
options = {"mip_rel_gap": float(sys.argv[2]), "time_limit": float(sys.argv[3]), "threads": 1}
problem = pyo.SolverFactory("appsi_highs").solve(model, options=options, load_solutions=False).problem
with open(sys.argv[4], "w") as file:
    json.dump({"objective": problem.upper_bound, "bound": problem.lower_bound}, file)
"""
_GRACE = 3
"""A command is stopped after this many times its limit, which does not cover building its model."""


@dataclass(frozen=True)
class Target:
    gap: float = 0.001
    limit_s: float = 60


TARGETS = {
    **dict.fromkeys(("wind02", "wind10", "wind20"), Target(limit_s=900)),
    **dict.fromkeys(("rts-apr-plain", "rts-apr-battery", "rts-apr-secure"), Target(0.002, 120)),
    "ca-610": Target(limit_s=120),
    "ferc-934": Target(limit_s=300),
    "ca-610-x3": Target(0.002, 180),
    "wecc-1000": Target(limit_s=120),
}


def timed(command: list[object], summary: Path, target: Target) -> tuple[float, str]:
    """Its wall time, and its result in words."""
    started = time.monotonic()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as job:
        try:
            errors = job.communicate(timeout=_GRACE * target.limit_s)[1].decode()
        except subprocess.TimeoutExpired:
            job.kill()
            errors = "stopped"
    seconds = time.monotonic() - started
    if job.returncode:
        return seconds, f"no answer in {seconds:.0f} s ({errors.strip().splitlines()[-1:]})"
    result = json.loads(summary.read_text())
    cost, bound = result["objective"], result["bound"]
    if cost is None or bound is None or cost == float("inf"):
        return seconds, f"no answer in {seconds:.0f} s"
    memory = (
        f", {result['peak_memory_mb_per_rank'] / 1024:.2f} GB" if "peak_memory_mb_per_rank" in result else ""
    )
    return seconds, f"${cost:,.0f} at {(cost - bound) / abs(cost):.3%} in {seconds:.1f} s{memory}"


def run(case: Path, ranks: int, target: Target, *options: str) -> tuple[float, str]:
    out = case.with_name(options[1])
    command = ["mpiexec", "-n", ranks, sys.executable, "-m", "sppy_isone.run", "--case", case, "--out", out]
    limits = ["--reserves", "none", "--threads", 1, "--gap", target.gap, "--time-limit", target.limit_s]
    return timed([*command, *limits, *options], out / "summary.json", target)


def peer(name: str, case: Path, data: Path, target: Target) -> tuple[str, float, str]:
    if name in PGLIB_FILES:
        source, summary = case.with_name("pglib.json"), case.with_name("egret.json")
        source.write_bytes(gzip.decompress((data / "pglib-uc" / PGLIB_FILES[name]).read_bytes()))
        command = [sys.executable, "-c", EGRET, source, target.gap, target.limit_s, summary]
        return "Egret", *timed(command, summary, target)
    # The paper's cases are timed against the paper's own formulation.
    formulation = "paper" if name.startswith("wind") else "tight"
    return f"ef, {formulation}", *run(case, 1, target, "--method", "ef", "--formulation", formulation)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", action="append", metavar="PATTERN", help="such as 'rts-???'")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the cases here, and keep them")
    args = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    for name, make in makers(args.cases, args.data).items():
        if not any(fnmatch(name, pattern) for pattern in args.only or ["*"]):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            case, target = Path(scratch) / "case", TARGETS.get(name, Target())
            write_case(make(), case)
            if args.keep:
                shutil.copytree(case, args.keep / name)
            seconds, result = run(case, args.ranks, target, "--method", "lshaped")
            print(f"{name}: {result}", flush=True)
            if args.peers:
                tool, peer_s, result = peer(name, case, args.data, target)
                print(f"    {tool}: {result}; {peer_s / seconds:.1f} times as long", flush=True)


if __name__ == "__main__":
    main()
