"""The colours of all figures. A fuel has the colour that the field expects, and the same one in each."""

import re
from collections.abc import Iterable
from itertools import cycle, product

from matplotlib.colors import to_hex, to_rgb

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY, PALE, BROWN = "#222222", "#999999", "#E8E8E8", "#7A5C3E"
LINE_COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BROWN, GREY)

_UNKNOWN = "unknown"
_FAMILIES = {
    "nuc|uranium": ["#A3243B"],
    "geo": ["#B98B73"],
    "coal|lignite|^(bit|sub|lig)$": ["#4D4D4D"],
    "bio|wood|waste|refuse|landfill": [GREEN],
    _UNKNOWN: [GREY, "#4B4B8F", "#8A9A3B", "#3FB8AF", RED],
    "gas|[co]cgt|^l?ng$": [ORANGE],
    "oil|diesel|petrol|kerosene|^[dr]fo$": [BROWN],
    "stor|batter|pump|^phs$": [PURPLE],
    "hydro(?!gen)|water|^ror$": [BLUE],
    "wind": [SKY],
    "solar|pv|csp|^sun$": [YELLOW],
}
"""What a fuel's name may hold, with its colours, from the bottom of a stack to the top."""
_TINTS = (0.0, 0.45, -0.3, 0.7, -0.55)
"""How far toward white, or toward black if negative, the later fuels of one family go."""


def fuel_colours(fuels: Iterable[str]) -> dict[str, str]:
    """Returns the fuels in the order of a stack. Give all of a case's, so that no figure's colours differ."""
    families: dict[str, list[str]] = {family: [] for family in _FAMILIES}
    for fuel in sorted(set(fuels), key=lambda fuel: (len(fuel), fuel)):
        families[next((own for own in _FAMILIES if re.search(own, fuel.lower())), _UNKNOWN)].append(fuel)
    return {
        fuel: to_hex([part + tint * (1 - part if tint > 0 else part) for part in to_rgb(colour)])  # type: ignore[arg-type]
        for family, members in families.items()
        for fuel, (tint, colour) in zip(members, cycle(product(_TINTS, _FAMILIES[family])))
    }
