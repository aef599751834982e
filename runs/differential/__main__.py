"""Searches random problems for a false bound, a false cost or a failure. It exits with 1 if it finds one.

python -m runs.differential --cases 2000
mpiexec -n 2 python -m runs.differential --cases 200    # The ranks share each solve
python -m runs.differential --first 35 --cases 1        # One seed again
"""

import argparse
import sys
from collections import Counter

from runs.differential.paths import WITHOUT_THE_MEND
from runs.differential.search import outcomes, random_problem
from sppy_isone.runtime.ranks import world


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--mixed", type=int, default=3, help="mixtures of forced paths for each case")
    parser.add_argument("--without-the-mend", action="store_true", help="let HiGHS complete starts itself")
    args, ranks, counts = parser.parse_args(), world(), Counter[str]()
    for seed in range(args.first, args.first + args.cases):
        problem = random_problem(seed)
        found = outcomes(problem, args.mixed, ranks, WITHOUT_THE_MEND if args.without_the_mend else {})
        counts.update(
            {
                "cases": 1,
                "cases with fast starts": problem.has_fast_starts,
                "cases with a creator": bool(problem.case.description),
                "cases with a fault": any(outcome.faults for outcome in found),
                "solves": len(found),
            }
        )
        counts.update(f"solves that ended {outcome.status}" for outcome in found)
        for outcome in found if ranks.is_root else ():
            for fault in outcome.faults:
                print(f"seed {seed}: {fault}\n    {outcome.path}", flush=True)
    if ranks.is_root:
        print(*(f"{count:>7,} {name}" for name, count in counts.items()), sep="\n")
    return int(counts["cases with a fault"] > 0)


if __name__ == "__main__":
    sys.exit(main())
