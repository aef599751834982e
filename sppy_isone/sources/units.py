"""The units of power, energy and speed that a heading may name."""

import re
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Unit:
    measures: Literal["power", "energy", "speed"]
    scale: float
    """One of it in MW, MWh or m/s."""


MW = Unit("power", 1.0)
M_PER_S = Unit("speed", 1.0)
KNOT = Unit("speed", 1852 / 3600)
MPH = Unit("speed", 0.44704)

_MW_BY_PREFIX = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_PER = r"(?: ?/ ?|[ _]per[ _]|[ _])"
_HOUR = r"h(?:r|our)?"
_SECOND = r"s(?:ec(?:ond)?)?"
_SPEEDS = {
    rf"m(?:et(?:er|re)s?)?{_PER}{_SECOND}|m ?s\^?[-−⁻][1¹]|mps|ms": M_PER_S,
    rf"(?:km|kilomet(?:er|re)s?){_PER}{_HOUR}|kmh|km?ph": Unit("speed", 1 / 3.6),
    r"knots?|kts?|kn|sknt": KNOT,
    rf"mph|mi(?:les?)?{_PER}{_HOUR}|sped": MPH,
    rf"cm{_PER}{_SECOND}": Unit("speed", 0.01),
    rf"(?:ft|feet){_PER}{_SECOND}|fps": Unit("speed", 0.3048),
}
# A unit is a word of its own, or the capitals that end one, as in LoadMW.
_START, _END = r"(?:(?<![^\W_])|(?-i:(?<=[a-z])(?=[kKMG]W)))", r"(?![^\W_])"
_SPEED_PATTERNS = {re.compile(rf"{_START}(?:{text}){_END}", re.I): unit for text, unit in _SPEEDS.items()}
_POWER = re.compile(
    rf"{_START}a?(?:(?P<prefix>kilo|mega|giga|tera|[kmgt])[ _-]?)?w(?:atts?)?"
    rf"(?:(?P<hours>[ _·-]?h(?:rs?|ours?)?)(?P<per_hour>{_PER}{_HOUR})?|el?|ac)?{_END}",
    re.I,
)
_NOT_AN_AMOUNT = re.compile(r"(/|\bper) ?[kmg]?wh?\b|\b[kmg]?wh? ?(/|per )? ?(m[2²^]|min)", re.I)
"""A price per MWh, sunshine in W/m², or a ramp in MW/min."""


def split_unit(heading: str) -> tuple[str, Unit | None]:
    """The heading without its unit, and the unit: `Load (kW)` gives `Load` and a thousandth of a MW."""
    if is_ratio(heading):
        return heading, None
    found = [(match, _power_unit(match)) for match in _POWER.finditer(heading) if _is_unit(match, heading)]
    if not found and re.search("wind|speed|spd|sknt|sped|ws|/|per|mph|knot|kmh|kph|kts", heading, re.I):
        found = [(m, unit) for pattern, unit in _SPEED_PATTERNS.items() if (m := pattern.search(heading))][:1]
    if not found:
        return heading, None
    match, unit = found[-1]
    rest = re.sub(r"[(\[]\s*(in)?\s*[)\]]", "", heading[: match.start()] + heading[match.end() :])
    return " ".join(rest.strip(" _-,/").split()), unit


def is_ratio(heading: str) -> bool:
    return bool(_NOT_AN_AMOUNT.search(heading.replace("_", " ")))


def _is_unit(match: re.Match[str], heading: str) -> bool:
    """A lone W may be a zone, as in `Zone W`, and Awh or We may be anything."""
    if match["prefix"] or "att" in match[0].lower():
        return True
    before, after = heading[: match.start()].lower(), heading[match.end() :]
    is_last = not after.strip(" )]")
    is_marked = before.endswith(("(", "[")) or re.search("load|demand|power|energy|wind|solar|pv", before)
    return match[0].lower() in ("w", "wh") and is_last and bool(is_marked)


def _power_unit(match: re.Match[str]) -> Unit:
    is_energy = match["hours"] and not match["per_hour"]
    return Unit("energy" if is_energy else "power", _MW_BY_PREFIX[(match["prefix"] or "")[:1].lower()])
