"""What every figure shares: its panels, title and legend, and its files. None needs pyplot or a display."""

import io
import math
import warnings
from collections.abc import Mapping
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from sppy_isone.outputs.writing import write_bytes
from sppy_isone.report.colours import INK, PALE

_WIDTH_IN = 9.5
_LEGEND_LETTERS = 135
"""About as many letters of a legend fit across a figure."""


def new_figure(
    count: int = 1, columns: int = 3, height_in: float = 3.4, share_y: bool = False
) -> tuple[Figure, list[Axes]]:
    """Returns a figure and its `count` panels, row by row. Each row is `height_in` high."""
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(_WIDTH_IN, 0.8 + rows * height_in), dpi=120, layout="constrained")
    panels = list(figure.subplots(rows, min(count, columns), squeeze=False, sharey=share_y).ravel())
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color=PALE, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9, colors=INK)
        panel.use_sticky_edges = False
        panel.xaxis.set_major_locator(MaxNLocator(10 // min(count, columns) + 1, steps=[1, 2, 5, 10]))
        panel.xaxis.set_major_formatter(tick_label)
        panel.yaxis.set_major_formatter(tick_label)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def tick_label(value: float, _: object = None) -> str:
    return f"{value / 1e6:,.9g}M" if abs(value) >= 1e6 else f"{round(value, 9):z,.9g}"


def hour_axis(panel: Axes, hours: int, first: int = 1) -> None:
    """Makes x the hour, with each one centred on its number."""
    panel.set(xlim=(first - 0.5, first + hours - 0.5), xlabel="Hour")
    panel.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 3, 6, 10], min_n_ticks=1))


def short(name: str, most: int = 28) -> str:
    """Returns a user's name as it fits in a label. Control characters would make an SVG invalid."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-most // 2 :]}"


def entry(name: object) -> str:
    """Returns a label for the legend. Without its space, one that begins with `_` would be left out."""
    return f" {short(str(name), 44)}"


def finish(figure: Figure, title: str, is_stand_in: bool = False) -> Figure:
    """Adds the title, and one legend of all that the panels have labelled."""
    note = " (a stand-in system, not real data)" if is_stand_in else ""
    figure.suptitle(title + note, x=0.01, ha="left", fontsize=12)
    entries = {
        label.removeprefix(" "): artist
        for panel in figure.axes
        for artist, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if entries:
        widths = [len(label) + 8 for label in entries]
        columns = len(widths) if sum(widths) <= _LEGEND_LETTERS else _LEGEND_LETTERS // max(widths)
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # A pair of dollar signs would be read as mathematics.
    return figure


def image_of(figure: Figure, suffix: str) -> bytes:
    """Returns the figure as `png` or `svg`. Equal figures give equal bytes."""
    image, metadata = io.BytesIO(), {"Date": None, "Creator": None} if suffix == "svg" else None
    # Text stays text in the SVG, so a browser draws the letters that matplotlib's font lacks.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "study"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Left to lay the figure out itself, each call of savefig would draw it twice.
        if layout := figure.get_layout_engine():
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(image, format=suffix, metadata=metadata)
    return image.getvalue()


def write_pngs(figures: Mapping[str, Figure], folder: Path) -> None:
    for name, figure in figures.items():
        write_bytes(folder / f"{name}.png", image_of(figure, "png"))
