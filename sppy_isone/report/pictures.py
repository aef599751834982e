"""What the figures of report pages share: safe labels, one legend, and both file formats."""

import io
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from sppy_isone.report.style import INK
from sppy_isone.study.narrative import STAND_IN

_PNG_DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Picture:
    png: bytes
    svg: bytes


def add_legend(figure: Figure, most_columns: int | None = None, title: str | None = None) -> None:
    """A figure's title goes in its legend, since matplotlib would draw the two on top of each other."""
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
            title=title,
            title_fontsize=11,
        )


def picture(figure: Figure, is_stand_in: bool) -> Picture:
    if is_stand_in:
        figure.supxlabel(STAND_IN, fontsize=8, color=INK, style="italic")
    return Picture(_saved(figure, format="png", dpi=_PNG_DOTS_PER_INCH), svg_of(figure))


def svg_of(figure: Figure) -> bytes:
    return _saved(figure, format="svg", metadata={"Date": None, "Creator": None})


def _saved(figure: Figure, **options: Any) -> bytes:
    image = io.BytesIO()
    # Text stays text in the SVG, so a browser draws the letters that matplotlib's font lacks.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "study"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, **options)
    return image.getvalue()
