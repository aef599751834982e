"""What the figures of report pages share: safe labels, one legend, and both file formats."""

import io
import warnings
from dataclasses import dataclass

import matplotlib
from matplotlib.figure import Figure

from sppy_isone.report.style import INK
from sppy_isone.study.narrative import STAND_IN

_LONGEST_NAME = 28
_PNG_DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Picture:
    png: bytes
    svg: bytes


def short_name(name: str) -> str:
    """A user's name that fits in a label."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2]}…{name[-_LONGEST_NAME // 2 :]}"
    return name


def add_legend(figure: Figure, most_columns: int | None = None) -> None:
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
            ncols=most_columns or len(entries),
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
