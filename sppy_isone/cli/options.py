"""Options that several commands share, and the settings that they make."""

import argparse
import math
from pathlib import Path

from sppy_isone.commitment.settings import DEFAULT_CREATOR, FORMULATIONS, Settings
from sppy_isone.twostage.settings import (
    CANDIDATES,
    DEFAULT_SOLVER,
    FASTEST_METHOD,
    METHODS,
    RHO_RULES,
    Hedging,
    Risk,
)


def add_case_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--case", type=Path, metavar="DIR", help="a case folder (default: the built-in stand-in)"
    )


def add_date_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--date",
        metavar="YYYY-MM-DD",
        help="for a case with a history: the day to plan, on its forecast "
        "(default: the first, unless the case has several scenarios of its own)",
    )


def add_result_options(parser: argparse.ArgumentParser, report_default: str) -> None:
    add = parser.add_argument
    add("--report", action=argparse.BooleanOptionalAction, help=f"report.html (default: {report_default})")
    add("--all-tables", action="store_true", help="write even the tables that have over a million rows")


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write (default: a new folder in results/)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier result in that folder")


def add_solver_options(parser: argparse.ArgumentParser, default_method: str | None) -> None:
    group = parser.add_argument_group("solving")
    add = group.add_argument
    add(
        "--method",
        choices=METHODS,
        default=default_method,
        help=f"hedging, extensive form or L-shaped (default: {default_method or FASTEST_METHOD})",
    )
    add("--gap", type=float, metavar="G", help="the gap to certify (default: 0.005 for ph, else 0.001)")
    add("--time-limit", type=float, metavar="SECONDS", help="wall time for each solve")
    add("--max-iterations", type=int, metavar="N", help="iterations for each ph or lshaped solve")
    add(
        "--solver",
        default=DEFAULT_SOLVER,
        metavar="NAME",
        help="highs or, for ph and ef, scip, gurobi, cplex, xpress, cbc, glpk or any Pyomo solver",
    )
    add(
        "--creator",
        default=DEFAULT_CREATOR,
        metavar="MODULE",
        help="a scenario-creator module or file",
    )
    add("--formulation", choices=FORMULATIONS, default="tight", help="for ph and ef (default: tight)")
    add("--threads", type=int, metavar="N", help="for each solver (default: the node's cores over its ranks)")
    add("--cvar-weight", type=float, metavar="W", help="the share of the objective, 0 to 1, that is CVaR")
    add(
        "--cvar-level",
        type=float,
        default=0.9,
        metavar="A",
        help="CVaR is the mean of the worst 1-A (default: 0.9)",
    )
    add("--verbose", action="store_true", help="show the solvers' own output")
    add("--no-merit-order", action="store_true", help="lshaped: Benders cuts alone")
    _add_hedging_options(parser)


_HEDGING_NUMBERS = {
    "master_after": "iterations before the master takes over",
    "bundle_size": "scenarios in each subproblem",
    "relaxed_iterations": "at most this many first iterations solve LPs",
    "rho_scale": "multiplies every first rho",
    "rho_factor": "how fast rho adapts; 1 keeps it constant",
    "fix_after": "fix a status that was agreed for N iterations; 0 never does",
    "slam_after": "slam a unit that was disputed for N iterations; 0 never does",
    "cycle_length": "slam a unit that cycles within N iterations; 0 never does",
    "swaps": "one-unit changes to the incumbent that each integer iteration evaluates",
    "bound_every": "iterations between Lagrangian bounds, without fixing",
}


def _add_hedging_options(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument_group("progressive hedging (ph)").add_argument, Hedging()
    add("--no-master", action="store_true", help="the commitment comes from hedging alone")
    add("--no-fixing", action="store_true", help="no relaxation: hedge every status, with Lagrangian bounds")
    add("--spokes", action="store_true", help="the same, with mpi-sppy's Lagrangian and incumbent spokes")
    add("--rho-rule", choices=RHO_RULES, default=usual.rho_rule, help="(default: %(default)s)")
    for name, meaning in _HEDGING_NUMBERS.items():
        default = getattr(usual, name)
        add(
            "--" + name.replace("_", "-"),
            type=type(default),
            default=default,
            metavar="N" if isinstance(default, int) else "X",
            help=f"{meaning} (default: {default:g})",
        )
    add(
        "--mip-gaps",
        type=_gap_list,
        default=usual.mip_gaps,
        metavar="LIST",
        help="the subproblems' gap by integer iteration; the last repeats (default: follows the open gap)",
    )
    add(
        "--candidates",
        type=lambda text: tuple(word.strip() for word in text.split(",")),
        default=usual.candidates,
        metavar="LIST",
        help=f"any of {', '.join(CANDIDATES)} (default: {','.join(usual.candidates)})",
    )
    add("--no-warm-start", action="store_true", help="solve every subproblem from scratch")
    add(
        "--proximal", choices=("linear", "quadratic"), default="linear", help="quadratic needs another solver"
    )


def _gap_list(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of fractions, such as 0.01,0.001") from None


def settings_from(args: argparse.Namespace) -> Settings:
    return Settings(
        method=args.method or FASTEST_METHOD,
        gap=args.gap,
        time_limit_s=args.time_limit,
        max_iterations=args.max_iterations,
        solver=args.solver,
        creator=args.creator,
        formulation=args.formulation,
        threads=args.threads,
        verbose=args.verbose,
        merit_order=not args.no_merit_order,
        risk=None if args.cvar_weight is None else Risk(weight=args.cvar_weight, level=args.cvar_level),
        hedging=Hedging(
            fixing=not args.no_fixing,
            spokes=args.spokes,
            rho_rule=args.rho_rule,
            proximal=args.proximal,
            master=not args.no_master,
            mip_gaps=args.mip_gaps,
            warm_start=not args.no_warm_start,
            candidates=args.candidates,
            **{name: getattr(args, name) for name in _HEDGING_NUMBERS},
        ),
    )


def reserve_list(text: str) -> tuple[int, ...]:
    """An argparse type: whole MW separated by commas, or `none`."""
    if text.strip().lower() == "none":
        return ()
    levels = []
    for word in text.split(","):
        try:
            level = float(word)
        except ValueError:
            level = math.nan
        if not (level >= 0 and level.is_integer()):
            raise argparse.ArgumentTypeError(f"{word.strip()!r} is not a whole number of MW, 0 or more")
        levels.append(int(level))
    return tuple(dict.fromkeys(levels))
