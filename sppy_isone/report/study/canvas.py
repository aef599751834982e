"""What a study's figures share: a panel for each case."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sppy_isone.report.style import INK, new_figure, plain, short_name
from sppy_isone.system.case import Case

_MOST_COLUMNS = 3


def case_label(case: Case) -> str:
    name, wind = short_name(case.name), case.wind_penetration_percent
    return plain(name if wind is None else f"{name} ({wind:.3g}% wind)")


def case_panels(
    cases: Sequence[Case], x_label: str, y_labels: Sequence[str]
) -> tuple[Figure, list[list[Axes]]]:
    """For each case, a column of panels: one for each of `y_labels`."""
    columns, depth = min(len(cases), _MOST_COLUMNS), len(y_labels)
    rows = math.ceil(len(cases) / columns) * depth
    figure, panels = new_figure(rows, columns, (max(3.6 * columns, 7.5), 2.8 * rows + 0.9))
    by_case = []
    for number, case in enumerate(cases):
        band, column = divmod(number, columns)
        own = [panels[(band * depth + row) * columns + column] for row in range(depth)]
        own[0].set_title(case_label(case), fontsize=10, color=INK)
        own[-1].set_xlabel(x_label, fontsize=9)
        for panel, label in zip(own, y_labels if column == 0 else (), strict=False):
            panel.set_ylabel(plain(label), fontsize=9)
        by_case.append(own)
    for spare in set(panels).difference(*by_case):
        spare.remove()
    return figure, by_case
