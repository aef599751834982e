"""The course of `sppy-isone simulate`. Each day is written once it is settled, so a failure loses none."""

import argparse
from pathlib import Path

from sppy_isone.cli.job import load_case, output_folder
from sppy_isone.cli.options import settings_from
from sppy_isone.errors import InputError, SolveError
from sppy_isone.market.files import STAND_IN_NOTE, write_day, write_summary
from sppy_isone.market.iso import Operator
from sppy_isone.market.learning import learners
from sppy_isone.market.participants import Participant
from sppy_isone.market.roster import load_participants
from sppy_isone.market.rules import Rules
from sppy_isone.market.tables import day_summary
from sppy_isone.notices import warn_input
from sppy_isone.operation.result import DayResult
from sppy_isone.runtime.clock import stopping_on_signals
from sppy_isone.runtime.ranks import world
from sppy_isone.system.case import Case


def run_job(args: argparse.Namespace) -> None:
    rules, settings, ranks = _rules_from(args), settings_from(args), world()
    case = load_case(args.case, ranks)
    participants: dict[str, Participant] = {}
    ranks.on_root(lambda: participants.update(_participants_from(args, case)))
    operator = Operator(case, rules, settings, participants, ranks)
    days: list[DayResult] = []
    failure = None
    with stopping_on_signals(), output_folder(args, "simulate", ranks) as folder:
        ranks.on_root(lambda: _print_heading(case, rules))
        try:
            for day in operator.run():
                days.append(day)
                ranks.on_root(lambda: write_day(days[-1], folder))
                ranks.on_root(lambda: _print_day(case, days[-1]))
        except (InputError, SolveError) as error:
            failure = error
        if days:
            ranks.on_root(lambda: write_summary(operator, days, failure, folder))
        if failure or len(days) < operator.days:
            raise _unfinished(failure, len(days), operator.days, folder, args.out)
        if not args.no_figures:
            ranks.on_root(lambda: _draw(days, folder))
    ranks.on_root(lambda: _print_ending(days, args.out))


def _rules_from(args: argparse.Namespace) -> Rules:
    reserve_mw = args.reserve
    if args.policy == "stochastic" and reserve_mw is not None and reserve_mw >= 0:
        warn_input("--reserve is ignored, because the stochastic policy holds none")
        reserve_mw = None
    return Rules(
        truth=args.truth,
        policy=args.policy or "stochastic",
        reserve_mw=reserve_mw,
        real_time=args.real_time,
        days=args.days,
        seed=args.seed,
        look_ahead_h=args.look_ahead,
    )


def _participants_from(args: argparse.Namespace, case: Case) -> dict[str, Participant]:
    named = learners(case, args.learn)
    own = load_participants(args.participants, case) if args.participants else {}
    for name in named:
        if name in own:
            raise InputError(f"{name!r} is in both --learn and {args.participants}; give it one behaviour")
    return (learners(case) if args.learn_all else named) | own


def _unfinished(failure: Exception | None, done: int, wanted: int, folder: Path, out: Path) -> Exception:
    if not done:
        kept = "no day was settled"
    elif folder == out:
        kept = f"only {done} of {wanted} days are in {out}" if done < wanted else f"the days are in {out}"
    else:
        kept = f"{done} of {wanted} days were settled, so the earlier contents of {out} stay as they were"
    kind = InputError if isinstance(failure, InputError) else SolveError
    return kind(f"{failure or 'interrupted'}; {kept}")


def _draw(days: list[DayResult], folder: Path) -> None:
    from sppy_isone.report.market.figures import write_figures

    write_figures(days, folder / "figures")


def _print_heading(case: Case, rules: Rules) -> None:
    reserve = "" if rules.held_reserve_mw is None else f" with {rules.held_reserve_mw:,g} MW of reserve"
    print(f"{case.name}: {rules.policy} commitment{reserve}, and {rules.truth} as the truth")
    if case.stand_in:
        print(STAND_IN_NOTE)
    if (rules.days or 0) > case.days:
        print(f"The case holds {case.days} day(s), so its series repeat.")
    print(
        f"\n{'Day':>4}{'Cost $':>16}{'Rent $':>14}{'Uplift $':>14}{'Shed MWh':>11}{'Curtailed MWh':>15}"
        f"{'Gap':>9}  Status",
        flush=True,
    )


def _print_day(case: Case, day: DayResult) -> None:
    row = (
        "{day:>4}{total_usd:>16,.0f}{congestion_rent_usd:>14,.0f}{uplift_usd:>14,.0f}"
        "{shed_mwh:>11,.1f}{curtailed_mwh:>15,.1f}{gap:>9.3%}  {status}"
    )
    print(row.format(**day_summary(case, day), curtailed_mwh=day.totals.mwh["curtailed_mwh"]), flush=True)


def _print_ending(days: list[DayResult], out: Path) -> None:
    if unproved := sum(day.plan.solution.status != "converged" for day in days):
        print(f"\nThe commitments of {unproved} day(s) did not reach the gap asked for.")
    print(f"\nThe results are in {out}")
