"""Imports other tools' test systems, solves each, and sets its cost and time beside the tool's own.

    python runs/imports.py DATA/systems [--only TEXT]... [--peers] [--gap 1e-4] [--time-limit 120]

The folder's reference.csv has `file, best_bound, best_cost, tolerance`. Our time is that of the whole `run`
command, by `lshaped` on 2 ranks. With --peers, Egret and PyPSA solve their own files on HiGHS to the same
gap, each as a whole command too, and the speed-up counts our `import` as well.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PEERS = {
    "egret": """
import sys
import pyomo.environ as pyo
from egret.data.model_data import ModelData
from egret.models.unit_commitment import create_tight_unit_commitment_model

data = ModelData.read(sys.argv[1])
model = create_tight_unit_commitment_model(data, network_constraints="btheta_power_flow")
options = {"mip_rel_gap": float(sys.argv[2]), "time_limit": float(sys.argv[3])}
result = pyo.SolverFactory("appsi_highs").solve(model, options=options, load_solutions=False)
print(result.problem.upper_bound, result.solver.termination_condition)
""",
    "pypsa": """
import sys
import pypsa

pypsa.options.general.allow_network_requests = False
network = pypsa.Network(sys.argv[1])
options = {"mip_rel_gap": float(sys.argv[2]), "time_limit": float(sys.argv[3])}
_, condition = network.optimize(solver_name="highs", **options)
print(network.objective, condition)
""",
}


def timed(*command: object) -> tuple[float, str]:
    """Its wall time and its last line of output."""
    started = time.monotonic()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.monotonic() - started, done.stdout.strip().splitlines()[-1]


def measure(row: dict[str, str], args: argparse.Namespace, scratch: Path) -> str:
    source, ours = args.systems / row["file"], (sys.executable, "-m", "sppy_isone")
    import_s, _ = timed(*ours, "import", source, "--out", scratch / "case")
    options = (
        "--method",
        "lshaped",
        "--reserves",
        "none",
        "--gap",
        args.gap,
        "--time-limit",
        args.time_limit,
    )
    run_s, _ = timed(
        "mpiexec", "-n", 2, *ours, "run", "--case", scratch / "case", *options, "--out", scratch / "run"
    )
    summary = json.loads((scratch / "run" / "summary.json").read_text())
    slack = float(row["tolerance"]) * abs(float(row["best_cost"]))
    agrees = (
        summary["objective"] >= float(row["best_bound"]) - slack
        and summary["bound"] <= float(row["best_cost"]) + slack
    )
    line = (
        f"{row['file']}: {summary['objective']:,.2f}, {summary['status']}, "
        f"{'agrees' if agrees else 'DISAGREES'}"
    )
    line += f"; import {import_s:.1f} s, run {run_s:.1f} s"
    if args.peers and (script := PEERS.get(row["file"].split("/")[0])):
        peer_s, answer = timed(sys.executable, "-c", script, source, args.gap, args.time_limit)
        line += f"; its own tool {peer_s:.1f} s ({answer}), speed-up {peer_s / (import_s + run_s):.1f}"
    return line


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("systems", type=Path)
    parser.add_argument("--only", action="append", metavar="TEXT", help="the files whose names hold this")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--time-limit", type=float, default=120)
    args = parser.parse_args()
    with open(args.systems / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if any(text in row["file"] for text in args.only or [""])]
    for row in rows:
        with tempfile.TemporaryDirectory() as scratch:
            print(measure(row, args, Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
