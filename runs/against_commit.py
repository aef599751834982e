"""Times one `run` command on this checkout and on an earlier commit, turn and turn about.

    python runs/against_commit.py bf9fb26 --ranks 2 --repeats 5 -- --case DIR --method lshaped --reserves none

Both use this environment's packages. The result is the ratio of their median wall times.
"""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def timed(source: Path, ranks: int, options: list[str], out: Path) -> float:
    # -P keeps the current folder, which may be this checkout, off the module path.
    command = [
        "mpiexec",
        "-n",
        str(ranks),
        sys.executable,
        "-P",
        "-m",
        "sppy_isone.run",
        *options,
        "--out",
        str(out),
    ]
    started = time.monotonic()
    subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(source)}, check=True, stdout=subprocess.DEVNULL
    )
    seconds, summary = time.monotonic() - started, json.loads((out / "summary.json").read_text())
    print(f"{out.name}: {seconds:.1f} s, {summary['status']} at {summary['gap']:.3%}", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("commit")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args, options = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1 :]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.run(["git", "archive", args.commit], cwd=ROOT, check=True, capture_output=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(scratch / "source", filter="data")
        sources = {"then": scratch / "source", "now": ROOT}
        times = [
            [
                timed(source, args.ranks, options, scratch / f"{label}-{turn}")
                for label, source in sources.items()
            ]
            for turn in range(1, args.repeats + 1)
        ]
    then, now = map(statistics.median, zip(*times, strict=True))
    print(f"Now {now:.1f} s against {then:.1f} s at {args.commit}: {now / then:.2f} times as long")


if __name__ == "__main__":
    main()
