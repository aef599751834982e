"""One date of a history as an ordinary case, with scenarios made from earlier days' forecast errors."""

from dataclasses import replace

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.scenarios.analogues import LEAST_DAYS, Past, analogue_ensemble
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date, date_of, day_of, history_of, series_of, with_series
from sppy_isone.system.rules import Place

DEFAULT_COUNT = 10


def spread_forecast(case: Case, date: Date, count: int = DEFAULT_COUNT, look_ahead_h: int = 0) -> Case:
    """The window that begins on `date`, with `count` scenarios. No actual of that date or later is used."""
    window, day = case.dated_window(history_of(case).forecast, date, look_ahead_h), day_of(case, date)
    forecasts = series_of(window.scenarios[0], case.zones)
    require_count(count, len(forecasts) * window.hours)
    known = Past.before(case, day)
    past = known.with_enough_samples(window.hours, LEAST_DAYS)
    if not past.keys:
        raise InputError(_too_short(case, known, day, window.hours))
    if few := [f"{name}:{column}" for _, name, column in sorted(set(known.keys) - set(past.keys))]:
        warn_input(
            f"{listing(few)} had fewer than {LEAST_DAYS} days of actuals, so every scenario has its forecast"
        )
    ensemble = analogue_ensemble(case, past, forecasts, count)
    if ensemble.blends:
        warn_input(
            f"the history has fewer than {count} usable days, so some scenarios blend the errors of two"
        )
    certain = {
        key: values for key, values in window.scenarios[0].hourly.items() if key not in ensemble.series
    }
    base = replace(window.scenarios[0], probability=1 / count, hourly={})
    scenarios = (
        with_series(
            replace(base, name=name), case.zones, {key: rows[n] for key, rows in ensemble.series.items()}
        )
        for n, name in enumerate(ensemble.names)
    )
    return replace(window, scenarios=tuple(scenarios), hourly={**window.hourly, **certain})


def require_count(count: int, values_each: int) -> None:
    Place("scenarios").count("count", count, limits.MAX_SCENARIOS)
    limits.require_at_most(count * values_each, limits.MAX_CELLS, "values", f"{count:,} scenarios")


def _too_short(case: Case, known: Past, day: int, hours: int) -> str:
    most = int(known.samples(known.steps_per_day).sum(axis=1).max(initial=0))
    if most >= LEAST_DAYS:
        return f"before {date_of(case, day)}, too few runs of {hours} hours have actuals throughout"
    return (
        f"scenarios need at least {LEAST_DAYS} days of history with actuals, "
        f"but case {case.name!r} has {most} before {date_of(case, day)}"
    )
