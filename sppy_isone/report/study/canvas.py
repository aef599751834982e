"""What a study's figures share: a panel for each case, safe labels, and both file formats."""

import io
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sppy_isone.report.style import INK, new_figure, plain
from sppy_isone.study.narrative import STAND_IN
from sppy_isone.system.case import Case

_MOST_COLUMNS = 3
_LONGEST_NAME = 28
_PNG_DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Picture:
    png: bytes
    svg: bytes


def case_label(case: Case) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in case.name)
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2]}…{name[-_LONGEST_NAME // 2 :]}"
    wind = case.wind_penetration_percent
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


def add_legend(figure: Figure) -> None:
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=len(entries),
            frameon=False,
            fontsize=9,
        )


def picture(figure: Figure, is_stand_in: bool) -> Picture:
    if is_stand_in:
        figure.supxlabel(STAND_IN, fontsize=8, color=INK, style="italic")
    png, svg = io.BytesIO(), io.BytesIO()
    # Text stays text in the SVG, so a browser draws the letters that matplotlib's font lacks.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "study"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(png, format="png", dpi=_PNG_DOTS_PER_INCH)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return Picture(png.getvalue(), svg.getvalue())
