"""The array types that the whole project passes around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Commitment: TypeAlias = NDArray[np.int8]
"""1 where a unit is on, by [generator, hour]. A day-ahead one has no rows for fast-start units."""
Reserve: TypeAlias = float | tuple[float, ...]
"""The reserve (29) in MW: one level, or one for each hour."""
