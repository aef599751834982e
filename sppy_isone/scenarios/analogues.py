"""An analogue ensemble: a day's forecast, plus the errors of earlier days whose forecasts were most like it.

A scenario takes all its errors from one day, which keeps their correlation between hours, sites and load.
"""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sppy_isone.system.case import Case, Floats, HourlyKey
from sppy_isone.system.history import date_of, history_of, paired_series
from sppy_isone.system.history_rules import ceiling, ordered_series, series_limits

LEAST_DAYS = 14
_RECENT_DAYS = 14


@dataclass(frozen=True, eq=False)
class Past:
    """The series that have any real actuals, by [series, hour], up to the midnight at which a plan is made.

    Scenarios see actuals through this alone, so none of that day or a later one can reach them.
    """

    keys: list[HourlyKey]
    forecast: Floats
    actual: Floats
    is_real: NDArray[np.bool_]
    steps_per_day: int

    @staticmethod
    def before(case: Case, day: int) -> "Past":
        end, missing = day * case.timeline.steps_per_day, history_of(case).missing
        keys, rows = [], []
        for key, (forecast, actual) in paired_series(case).items():
            is_real = ~np.asarray(missing[key][:end]) if key in missing else np.ones(end, dtype=bool)
            is_unused = key[0] == "zones" and not forecast[:end].any() and not actual[:end].any()
            is_finite = np.isfinite(forecast).all() and np.isfinite(actual[:end]).all()  # A limit may be inf.
            if is_real.any() and is_finite and not is_unused:
                keys.append(key)
                rows.append((forecast[:end], actual[:end], is_real))
        forecasts, actuals, reals = np.array(rows, dtype=float).reshape(len(keys), 3, end).swapaxes(0, 1)
        return Past(keys, forecasts, actuals, reals == 1, case.timeline.steps_per_day)

    def until(self, day: int) -> "Past":
        return self._part(self.keys, np.s_[:, : day * self.steps_per_day])

    def of(self, is_kept: NDArray[np.bool_]) -> "Past":
        return self._part(list(compress(self.keys, is_kept)), is_kept)

    def _part(self, keys: list[HourlyKey], index: Any) -> "Past":
        return Past(keys, self.forecast[index], self.actual[index], self.is_real[index], self.steps_per_day)

    def windows(self, values: np.ndarray, hours: int) -> np.ndarray:
        """Each run of `hours` from a midnight that has ended by now, by [series, first day, hour]."""
        if values.shape[1] < hours:
            return np.empty((len(values), 0, hours), dtype=values.dtype)
        return sliding_window_view(values, hours, axis=1)[:, :: self.steps_per_day]

    def samples(self, hours: int) -> NDArray[np.bool_]:
        """Whether each window has real actuals throughout, by [series, first day]."""
        return np.asarray(self.windows(self.is_real, hours).all(axis=2))

    def with_enough_samples(self, hours: int, least_days: int) -> "Past":
        # Fourteen days in a row hold only thirteen windows that reach into a second day.
        least_windows = max(least_days - math.ceil(hours / self.steps_per_day) + 1, 1)
        has_days = self.samples(self.steps_per_day).sum(axis=1) >= least_days
        return self.of(has_days & (self.samples(hours).sum(axis=1) >= least_windows))


@dataclass(frozen=True, eq=False)
class Ensemble:
    names: list[str]
    """The date whose errors each member has. Blends of two days follow those."""
    series: dict[HourlyKey, Floats]
    """Each series' values, by [member, hour]."""
    blends: int


def analogue_ensemble(case: Case, past: Past, forecasts: dict[HourlyKey, Floats], count: int) -> Ensemble:
    """`count` equally likely outcomes of the window after `past`, given the forecast of every series."""
    forecast = np.array([forecasts[key] for key in past.keys])
    hours = forecast.shape[1]
    is_sample = past.samples(hours)
    past_forecasts = past.windows(past.forecast, hours)
    errors = past.windows(past.actual - past.forecast, hours)
    ranked = _most_alike_first(forecast, past_forecasts, errors, is_sample)
    days = _usable(ranked, is_sample, count)[:count]
    errors = errors + _error_slopes(past_forecasts, errors, is_sample) * (forecast[:, None] - past_forecasts)
    members = np.array([_errors_of(errors[row], is_sample[row], days, ranked) for row in range(len(errors))])
    names = [date_of(case, int(day)).isoformat() for day in days]
    if blends := count - len(days):
        members = np.concatenate([members, _blends(members, blends)], axis=1)
        names += [f"blend {number}" for number in range(1, blends + 1)]
    values = forecast[:, None] + np.where(_is_dark(past, forecast)[:, None], 0, members)
    return Ensemble(names, _within_limits(case, past, forecasts, values.round(6)), blends)


def _most_alike_first(
    forecast: Floats, past_forecasts: Floats, errors: Floats, is_sample: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """Each series' difference is scaled by its forecasts' variance, and weighted by the size of its errors.

    So the series that make the day uncertain decide, and a load counts the same however many buses share it.
    """
    error_size = np.sqrt((errors**2).mean(axis=2).mean(axis=1, where=is_sample))
    variance = past_forecasts.var(axis=(1, 2))
    weights = np.divide(error_size, variance, out=np.zeros(len(variance)), where=variance > 1e-12)
    distances = weights @ ((past_forecasts - forecast[:, None]) ** 2).mean(axis=2)
    return np.lexsort((-np.arange(len(distances)), distances))  # The later day wins a tie.


def _error_slopes(past_forecasts: Floats, errors: Floats, is_sample: NDArray[np.bool_]) -> Floats:
    """The least-squares slope of the error on the forecast among like hours of the day, by [series, 1, 1].

    High forecasts of wind tend to be too high, and low ones too low. No earlier day had quite today's
    forecast, so its errors are moved along this slope by the difference.
    """
    counted = is_sample[:, :, None]
    centred = counted * (past_forecasts - past_forecasts.mean(axis=1, where=counted, keepdims=True))
    covariance, variance = ((centred * other).sum(axis=(1, 2), keepdims=True) for other in (errors, centred))
    return np.divide(covariance, variance, out=np.zeros_like(variance), where=variance > 1e-9).clip(-1, 1)


def _usable(ranked: NDArray[np.int64], is_sample: NDArray[np.bool_], count: int) -> NDArray[np.int64]:
    """Days with actuals of every series keep the correlation whole. Others serve only if those are few."""
    complete = ranked[is_sample[:, ranked].all(axis=0)]
    if len(complete) >= min(count, LEAST_DAYS - 1):
        return complete
    is_partial = is_sample[:, ranked].any(axis=0) & ~np.isin(ranked, complete)
    return np.concatenate([complete, ranked[is_partial]])


def _errors_of(
    errors: Floats, is_sample: NDArray[np.bool_], days: NDArray[np.int64], ranked: NDArray[np.int64]
) -> Floats:
    """One series' errors on `days`. Where a day is no sample, the next most alike that is one serves."""
    lacking = ~is_sample[days]
    samples = ranked[is_sample[ranked]]
    unused_first = samples[np.argsort(np.isin(samples, days), kind="stable")]
    sources = days.copy()
    sources[lacking] = np.resize(unused_first, lacking.sum())
    return errors[sources]


def _blends(errors: Floats, count: int) -> Floats:
    """New errors from pairs of days. Weights of cos and sin keep the errors' mean and covariance."""
    random, days = np.random.default_rng(0), errors.shape[1]
    first = np.arange(count) % days
    second = (first + random.integers(1, max(days, 2), count)) % days
    angle = random.uniform(0, 2 * math.pi, count)[:, None]
    mean = errors.mean(axis=1, keepdims=True)
    return mean + np.cos(angle) * (errors[:, first] - mean) + np.sin(angle) * (errors[:, second] - mean)


def _is_dark(past: Past, forecast: Floats) -> NDArray[np.bool_]:
    """Where, by [series, hour], a forecast is 0 at a time of day at which the series has lately been 0.

    This keeps a summer evening's error off a solar plant in winter.
    """
    recent = slice(-_RECENT_DAYS * past.steps_per_day, None)
    was_nonzero = (past.actual[:, recent] != 0) | (past.forecast[:, recent] != 0)
    by_time_of_day = was_nonzero.reshape(len(forecast), -1, past.steps_per_day).any(axis=1)
    return (forecast == 0) & ~by_time_of_day[:, np.arange(forecast.shape[1]) % past.steps_per_day]


def _within_limits(
    case: Case, past: Past, forecasts: dict[HourlyKey, Floats], values: Floats
) -> dict[HourlyKey, Floats]:
    hours = past.forecast.shape[1] + np.arange(values.shape[2])
    series = {}
    for row, key in enumerate(past.keys):
        members = values[row]
        if key[0] == "zones":  # A zone states no rating, so what has been seen stands for one.
            seen = np.concatenate([past.forecast[row], past.actual[row], forecasts[key]])
            members = members.clip(min(seen.min(), 0), None if key[2] == "load_mw" else seen.max())
        for limit in series_limits(case, key, forecasts, hours):
            members = (np.minimum if limit.is_upper else np.maximum)(members, limit.value)
        series[key] = members
    for low, high in ordered_series(forecasts):
        if low in series or high in series:
            lower, upper = (series.get(key, forecasts[key]) for key in (low, high))
            series[low] = np.broadcast_to(np.minimum(lower, ceiling(high, upper)), values.shape[1:])
    return series
