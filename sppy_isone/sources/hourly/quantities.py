"""What a column's heading says that it holds: which quantity, in which unit, and for which zone."""

import re
from dataclasses import dataclass
from typing import Literal

from sppy_isone.sources.hourly.series import SPEED, Quantity
from sppy_isone.sources.units import Unit, is_ratio, split_unit
from sppy_isone.sources.words import known_words, word_set

_LOAD = word_set("load loads demand demd consumption usage")
_WIND = word_set("wind wnd")
_SOLAR = word_set("solar pv rtpv photovoltaic")
_SPEED = word_set("speed spd wspd ws velocity")
_OUTPUT = word_set("generation gen output production produced generated supply")
_POWER = word_set("power energy")
_ACTUAL = word_set("actual actuals rt realtime real metered measured observed")
_TOTAL = word_set("total tot system sys")
_FORECAST = word_set(
    "forecast forecasts forecasted fcst fc predicted prediction projected expected ahead dayahead da dam "
    "intraday mtlf stlf stwpf stppf wgrpp pvgrpp scheduled cleared bid"
)
_VARIANT = word_set("adjusted imputed estimated market corrected normalized normalised")
"""Another version of a quantity, which is read only where the file has no plain one."""
_NET = word_set("net residual")
_FILLER = word_set(
    "time hourly average avg mean value values integrated aggregated from of at in for the electricity "
    "electric active native operational entsoe transparency"
)
_OTHER = word_set(
    "price prices lmp lbmp rrp mcp spot cost costs usd eur gbp aud cad tariff revenue congestion "
    "ec cc mlc regcp regsp rsp rcp "
    "temperature temp tmp tmpf degc degf celsius fahrenheit bulb drybulb wetbulb dew dewpnt dewpoint "
    "humidity rh pressure hpa precipitation precip rain rainfall snow cloud density chill hdd cdd "
    "direction dir deg degrees drct gust gusts irradiance radiation ghi dni dhi zenith angle rotor rpm "
    "capacity installed available availability profile factor cf pu percent percentage pct share ratio "
    "frequency freq hz voltage kv current mvar kvar mva kva reactive "
    "mj gj tj btu mmbtu therms beaufort bft thousand thousands tenths "
    "interchange import imports export exports flow flows exchange reserve reserves regulation loss losses "
    "curtailment curtailed shed shedding unserved outage outages diff difference error std deviation "
    "max maximum min minimum peak cumulative emissions co2 carbon "
    "gas coal nuclear hydro hydropower oil petroleum biomass geothermal thermal battery storage pumped "
    "renewables renewable fossil "
    "id ptid index unnamed row flag status quality count number customers population latitude longitude "
    "lat lon elevation height holiday weekday weekend week dayofweek dow season quarter version"
)
_PLAIN = _LOAD | _WIND | _SOLAR | _SPEED | _OUTPUT | _POWER | _ACTUAL | _TOTAL | _VARIANT | _NET | _FILLER
_VOCABULARY = _PLAIN | _FORECAST | _OTHER
_OTHER_SIGN = re.compile(r"[$€£%°]|\([CFK]\)|\[-\]|\bp\.u\b|\b000|[(\[ ][x×] ?10|\(10+\^?\d* ?\)")
_PLACE_CODES = ("AT", "IN")
"""Filler words that in capitals are Austria, and India or Indiana."""
_TOKEN = re.compile(r"[^\W_]+")

Role = Literal["actual", "plain", "variant", "forecast", "other"]
"""What a column holds, in order of preference. `other` is anything that is not read, such as a price."""


@dataclass(frozen=True)
class Meaning:
    role: Role
    quantity: Quantity | None
    """The quantity that the heading names, if any. A zone's name names none."""
    unit: Unit | None
    name: str
    """What is left of the heading: a zone, a plant, a height or nothing."""
    is_total: bool = False
    is_output: bool = False
    """Whether the heading speaks of power or generation, whether or not it says of what."""


def meaning_of(heading: str) -> Meaning:
    rest, unit = split_unit(heading)
    split = {t: [t] if t in _PLACE_CODES else known_words(t, _VOCABULARY) for t in _TOKEN.findall(rest)}
    words = {word for token_words in split.values() for word in token_words}
    quantity = _quantity(words, unit)
    role: Role = "actual" if words & _ACTUAL else "plain"
    if words & _OTHER or _OTHER_SIGN.search(rest) or is_ratio(heading) or _is_mixed(words, quantity, unit):
        role = "other"
    elif words & _FORECAST:
        role = "forecast"
    elif words & _VARIANT:
        role = "variant"

    name = _TOKEN.sub(lambda token: "".join(w for w in split[token[0]] if w not in _PLAIN), rest)
    name = re.sub(r"[_ ]{2,}", " ", re.sub(r"[(\[][\W_]*[)\]]", "", name)).strip(" _-:,./|")
    # A zone keeps all of its name, as `Power County` does.
    if quantity is None and name and role != "actual":
        name = rest
    name = re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", name)
    return Meaning(role, quantity, unit, name, bool(words & _TOTAL), bool(words & (_OUTPUT | _POWER)))


def names_generation(heading: str) -> bool:
    tokens = _TOKEN.findall(heading)
    return any(word in _OUTPUT for token in tokens for word in known_words(token, _VOCABULARY))


def _quantity(words: set[str], unit: Unit | None) -> Quantity | None:
    if unit.measures == "speed" if unit else words & _SPEED:
        return SPEED
    if words & _LOAD:
        return "load_mw"
    return "wind_mw" if words & _WIND else "solar_mw" if words & _SOLAR else None


def _is_mixed(words: set[str], quantity: Quantity | None, unit: Unit | None) -> bool:
    """Net load, wind plus solar, and a speed in MW are none of the quantities."""
    named = sum(bool(words & group) for group in (_LOAD, _WIND, _SOLAR))
    if quantity == SPEED:
        return bool(words & (_LOAD | _SOLAR))
    return named > 1 or bool(quantity == "load_mw" and words & _NET) or bool(unit and words & _SPEED)
