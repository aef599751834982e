"""How good a history's scenarios would have been on past days: their coverage and their energy score."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sppy_isone.scenarios.analogues import LEAST_DAYS, Past, analogue_ensemble
from sppy_isone.scenarios.from_history import DEFAULT_COUNT, require_count
from sppy_isone.system.case import Case, Floats, HourlyKey
from sppy_isone.system.history import Date, day_of, history_of, series_of

DEFAULT_DAYS = 28
_LEAST_DAYS = LEAST_DAYS // 2
"""Days of history that a scored day needs. Fewer than a plan needs, so that a short history is scored."""
_NET_LOAD_SIGNS = {("zones", "load_mw"): 1, ("zones", "wind_mw"): -1, ("plants", "p_max_mw"): -1}
_NOISE = 1e-6


@dataclass(frozen=True)
class Score:
    """Energy scores are means over the days, in the quantity's unit. Lower is better."""

    quantity: str
    days: int
    coverage_percent: float
    """How often an actual lay within the scenarios' range. Hours with no spread and no error do not count."""
    ideal_coverage_percent: float
    """That of scenarios drawn from the true distribution."""
    energy_score: float
    forecast_energy_score: float


def past_scores(case: Case, date: Date, count: int = DEFAULT_COUNT, days: int = DEFAULT_DAYS) -> list[Score]:
    """Scores the last `days` days with actuals before `date`, each on scenarios from the days before it."""
    known = Past.before(case, day_of(case, date))
    require_count(count, len(known.keys) * known.steps_per_day)
    every_forecast = series_of(history_of(case).forecast, case.zones)
    has_actuals = known.samples(known.steps_per_day)
    results = defaultdict(list)
    for day in np.flatnonzero(has_actuals.any(axis=0))[::-1][:days].tolist():
        past = known.until(day).with_enough_samples(known.steps_per_day, _LEAST_DAYS)
        if not past.keys:
            break
        hours = slice(day * known.steps_per_day, (day + 1) * known.steps_per_day)
        forecasts = {key: values[hours] for key, values in every_forecast.items()}
        members = analogue_ensemble(case, past, forecasts, count).series
        outcomes = {
            key: np.vstack([known.actual[row, hours], forecasts[key], members[key]])
            for row, key in enumerate(known.keys)
            if has_actuals[row, day] and key in members
        }
        for quantity, values in _quantities(outcomes):
            results[quantity].append(_day_result(values[0], values[1], values[2:]))
    scores = []
    for quantity, by_day in results.items():
        inside, counted, score, forecast_score = np.mean(by_day, axis=0).tolist()
        if counted:
            ideal = 100 * (count - 1) / (count + 1)
            scores.append(Score(quantity, len(by_day), 100 * inside / counted, ideal, score, forecast_score))
    return scores


def energy_score(members: Floats, actual: Floats) -> float:
    """E|X - y| - E|X - X'| / 2 for equally likely members, by [member, value]. For one, that is its error."""
    centred = members - actual
    squares = (centred**2).sum(axis=1)
    between = sum(
        np.sqrt(np.maximum(squares + square - 2 * centred @ member, 0)).mean()
        for member, square in zip(centred, squares, strict=True)
    )
    return float(np.sqrt(squares).mean() - between / len(members) / 2)


def _quantities(outcomes: dict[HourlyKey, Floats]) -> Iterator[tuple[str, Floats]]:
    """The system's net load by hour, then each column over all its sites and hours."""
    columns = defaultdict(list)
    for (table, _, column), values in outcomes.items():
        columns[table, column].append(values)
    if parts := [
        sign * np.sum(columns[key], axis=0) for key, sign in _NET_LOAD_SIGNS.items() if key in columns
    ]:
        yield "system net_load_mw", np.sum(parts, axis=0)
    for (table, column), sites in columns.items():
        yield f"{table} {column}", np.hstack(sites)


def _day_result(actual: Floats, forecast: Floats, members: Floats) -> tuple[int, int, float, float]:
    lowest, highest = members.min(axis=0), members.max(axis=0)
    is_inside = (lowest - _NOISE <= actual) & (actual <= highest + _NOISE)
    counts = (highest - lowest > _NOISE) | ~is_inside
    scores = energy_score(members, actual), energy_score(forecast[None], actual)
    return int((is_inside & counts).sum()), int(counts.sum()), *scores
