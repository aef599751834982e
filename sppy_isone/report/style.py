"""The look that every figure shares. Figures are made without pyplot, so no display is needed."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sppy_isone.outputs.folders import write_bytes

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = PALETTE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
INK = "#222222"
GREY = "#999999"
PALE = "#E8E8E8"
LINE_COLOURS = (*PALETTE[:-1], INK, GREY)
"""For lines, where yellow would be too faint."""
DOTS_PER_INCH = 120
_LONGEST_NAME = 28


def new_figure(
    rows: int = 1, columns: int = 1, size_in: tuple[float, float] = (8.0, 4.5), share_y: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row."""
    figure = Figure(figsize=size_in, dpi=DOTS_PER_INCH, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, sharey=share_y).ravel())
    for panel in panels:
        panel.set_prop_cycle(color=PALETTE)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color=PALE, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9, colors=INK)
    return figure, panels


def write_png(path: Path, figure: Figure) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png")
    write_bytes(path, image.getvalue())


def plain(text: str) -> str:
    """A user's text as a label: matplotlib would read a pair of dollar signs as mathematics."""
    return text.replace("$", r"\$")


def short_name(name: str) -> str:
    """A user's name that fits in a label. Control characters would make an SVG invalid."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def short(name: str) -> str:
    return plain(short_name(name))
