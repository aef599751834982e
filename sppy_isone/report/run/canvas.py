"""What a result's figures share: hour axes, heat maps, and means over the scenarios."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from sppy_isone.report.run.result import Result
from sppy_isone.report.style import new_figure, short
from sppy_isone.system.case import Floats

WIDTH_IN = 9.5
_MOST_NAMED_ROWS = 60


def probabilities(result: Result) -> "pd.Series[float]":
    """By scenario, in the case's order."""
    return result.frame("scenario_costs").drop_duplicates("scenario").set_index("scenario")["probability"]


def cube(table: pd.DataFrame, key: str | None, column: str) -> tuple[list[str], Floats]:
    """A table's names under `key`, and its `column` by [scenario, name, hour]."""
    names = list(table[key].unique()) if key else [""]
    return names, table[column].to_numpy(dtype=float).reshape(table["scenario"].nunique(), len(names), -1)


def mean(result: Result, by_scenario: Floats) -> Floats:
    return np.tensordot(probabilities(result).to_numpy(), by_scenario, axes=1)


def hour_edges(hours: int) -> Floats:
    return np.arange(hours + 1, dtype=np.float64) + 0.5


def label_hours(panel: Axes, hours: int, y_label: str = "") -> None:
    panel.set(xlim=(0.5, hours + 0.5), xlabel="Hour")
    panel.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 3, 6, 10], min_n_ticks=1))
    if y_label:
        label_amounts(panel, y_label)


def label_amounts(panel: Axes, y_label: str) -> None:
    panel.set_ylabel(y_label)
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def legend_below(figure: Figure, entries: Sequence[tuple[Any, str]]) -> None:
    """Takes (artist, name), because matplotlib's own search skips names that begin with an underscore."""
    artists, names = [artist for artist, _ in entries], [short(name) for _, name in entries]
    figure.legend(
        artists, names, loc="outside lower center", ncols=min(len(names), 6), frameon=False, fontsize=9
    )


def heat_map(values: Floats, names: Sequence[str], **look: Any) -> tuple[Figure, Any]:
    """One row a name and one column an hour. Gives the figure and its image."""
    rows, hours = values.shape
    figure, (panel,) = new_figure(size_in=(WIDTH_IN, 1.7 + 0.16 * min(max(rows, 4), _MOST_NAMED_ROWS)))
    extent = (0.5, hours + 0.5, rows - 0.5, -0.5)
    image = panel.imshow(values, aspect="auto", interpolation="nearest", extent=extent, **look)
    panel.grid(False)
    panel.set_yticks([])
    if rows <= _MOST_NAMED_ROWS:
        panel.set_yticks(range(rows), [short(name) for name in names], fontsize=8)
        panel.hlines(np.arange(rows - 1) + 0.5, 0.5, hours + 0.5, color="white", linewidth=1)
    label_hours(panel, hours)
    return figure, image
