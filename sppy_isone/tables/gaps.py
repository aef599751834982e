"""The words and numbers that files hold in place of a missing value."""

import numpy as np
from numpy.typing import NDArray

MISSING = ("m", "mm", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "n/e", "n.a.", "missing", "?")

_NINES = [10.0**digits - last for digits in range(2, 13) for last in (1, 0.1, 0.01)]
_OVERFLOW = 2.0**31 - 1


def missing_codes(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which values are marks such as -999 and 9999999. A row of nines among values of its size is real."""
    is_code = (values <= -99) | (values >= 999)
    if is_code.any():
        is_code = np.isin(np.abs(values), _NINES) | (np.abs(values) >= _OVERFLOW)
    if not is_code.any():
        return is_code
    others = values[~is_code & ~np.isnan(values)]
    is_too_high = (values >= 999) & (values > 2 * others.max()) if others.size else False
    return is_code & ((values < 0) | is_too_high)


def true_runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first index and the end of each unbroken run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
