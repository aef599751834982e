"""A backtest's result and its caveats, in sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import DayRecord, Days
from sppy_isone.backtest.savings import CONFIDENCE, policy_of, rows_of
from sppy_isone.notices import dollars, listing
from sppy_isone.operation.policies import DETERMINISTIC, DYNAMIC, STOCHASTIC

_Saving = Mapping[str, Any]


def findings(savings: Sequence[_Saving], days: int) -> list[str]:
    """`savings` has the least first. That one leads, and each other policy's best level follows."""
    best = {row["policy"]: row for row in reversed(savings)}
    saving, *others = (row for row in savings if best[row["policy"]] is row)
    usd, levels = saving["saving_usd"], sum(row["policy"] == DETERMINISTIC for row in savings)
    lines = [
        f"Over {days} day(s), stochastic commitment {_comparison(saving, levels)}. "
        f"It was cheaper on {saving['days_cheaper']} day(s).",
        _interval(saving),
        f"The saving is {dollars(saving['real_cost_saving_usd'])} in real costs, "
        f"{dollars(saving['penalty_saving_usd'])} in penalties, and "
        f"{dollars(saving['stores_and_bids_saving_usd'])} in stored energy and demand bids.",
    ]
    if math.isfinite(saving["captured_percent"]):
        captured = f"{saving['captured_percent']:.0f}%" if usd > 0 else "none"
        lines.append(
            f"Perfect foresight would have saved {dollars(saving['perfect_gain_usd'])}, "
            f"and {captured} of that gain was captured."
        )
    elif math.isfinite(saving["perfect_gain_usd"]):
        lines.append("Perfect foresight saved nothing, so there was no gain to capture.")
    return lines + [f"Stochastic commitment {_comparison(row, levels)}. {_interval(row)}" for row in others]


def _comparison(saving: _Saving, levels: int) -> str:
    usd, percent, name = saving["saving_usd"], saving["saving_percent"], saving["policy"]
    share = f" ({abs(percent):.2f}%)" if math.isfinite(percent) else ""
    rival = "deterministic commitment with a dynamic reserve" if name == DYNAMIC else f"the policy {name!r}"
    if name == DETERMINISTIC:
        best = ", its best level in hindsight" if levels > 1 else ""
        rival = f"deterministic commitment with {saving['reserve_mw']:,} MW of added reserve{best}"
    return f"cost {dollars(abs(usd))}{share} {'less' if usd >= 0 else 'more'} than {rival}"


def cautions(
    backtest: Backtest, done: Days, bare: Days, days: pd.DataFrame, saving: _Saving | None
) -> list[str]:
    lines = ["The case is a stand-in system, not real data."] if backtest.case.stand_in else []
    lines += _missing_actuals(backtest)
    for policy, own in done.items():
        lines += (
            f"Policy {policy}: {line}"
            for line in (*_shortcomings(policy, own), *_missing_detail(bare[policy]))
        )
    if saving:
        # A plan's gap is over its whole horizon, and only the date's share of that is counted.
        compared = (rows_of(days, policy) for policy in (Policy(STOCHASTIC), policy_of(saving)))
        open_usd = max((plans["gap"] * plans["day_ahead_usd"].abs()).sum() for plans in compared)
        if abs(saving["saving_usd"]) < open_usd:
            lines.append(
                f"The solver's gaps leave {dollars(open_usd)} of one policy's planned cost unproved, which "
                "is more than the difference between the policies. A smaller gap may change the result."
            )
    return lines


def _interval(saving: _Saving) -> str:
    low_usd, high_usd = saving["saving_low_usd"], saving["saving_high_usd"]
    if math.isnan(low_usd):
        return "The saving has no interval, which needs at least 4 days."
    verdict = ", so these days do not show which policy is cheaper" if low_usd <= 0 <= high_usd else ""
    return f"The saving's {CONFIDENCE:.0%} interval is {dollars(low_usd)} to {dollars(high_usd)}{verdict}."


def _missing_actuals(backtest: Backtest) -> Iterator[str]:
    if dates := backtest.dates_without_actuals():
        yield f"There are no actuals for {listing(dates, 3)}, so the forecast stood in."
    series = backtest.days_with_actuals()
    known = [name for name, dates_known in series.items() if any(dates_known)]
    if 0 < len(known) < len(series):
        yield (
            f"Only {len(known)} of the {len(series)} series have actuals on these dates "
            f"({listing(known, 4)}). The others came true as forecast."
        )


def _shortcomings(policy: Policy, days: Sequence[DayRecord]) -> Iterator[str]:
    if stopped := [day.date for day in days if day.status not in ("converged", "evaluated")]:
        yield f"a limit stopped the solve short of the gap on {listing(stopped, 3)}."
    asked_mw = (policy.reserve_mw if day.asked_reserve_mw is None else day.asked_reserve_mw for day in days)
    if short := [day.date for day, mw in zip(days, asked_mw, strict=True) if day.held_reserve_mw != mw]:
        yield f"no commitment could hold the whole reserve on {listing(short, 3)}, so less was held."
    if noted := [day for day in days if day.notes]:
        yield f"the checker has notes on {len(noted)} day(s). On {noted[0].date}: {noted[0].notes[0]}"


def _missing_detail(days: Sequence[DayRecord]) -> Iterator[str]:
    left_out = "no detail, and earnings and congestion leave them out"
    if failed := [day for day in days if day.unsettled]:
        dates = listing([day.date for day in failed], 3)
        yield f"{dates} could not be settled, so those days have {left_out}. First: {failed[0].unsettled}."
    if old := [day.date for day in days if not day.unsettled]:
        yield f"{listing(old, 3)} were saved with their totals alone, so those days have {left_out}."
