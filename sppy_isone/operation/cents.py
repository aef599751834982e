"""Money in whole cents."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sppy_isone.system.case import Floats

Cents: TypeAlias = NDArray[np.int64]


def to_cents(usd: Floats) -> Cents:
    return np.rint(100 * usd).astype(np.int64)


def rounded_to_total(usd: Floats, total_cents: int) -> Cents:
    """Rounds amounts that add up to `total_cents` so that they still do, by largest remainders."""
    cents = to_cents(usd)
    missing = total_cents - int(cents.sum())
    step = 1 if missing > 0 else -1
    # Nobody who did not trade is given a cent.
    traders = np.flatnonzero(usd) if usd.any() else np.arange(len(usd))
    nearest_first = traders[np.argsort(step * (cents - 100 * usd)[traders], kind="stable")]
    rounds, rest = divmod(abs(missing), len(traders))
    cents[traders] += step * rounds
    cents[nearest_first[:rest]] += step
    return cents
