"""What publishers say in their manuals and not in their files: the clock, and which end a time marks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sppy_isone.sources.dates import DayOrder
from sppy_isone.tables.reading import heading_key


@dataclass(frozen=True)
class Publisher:
    name: str = ""
    signatures: tuple[str, ...] = ()
    """A file is the publisher's if its header has all the headings of one of these, as `heading_key`s."""
    time_zone: str | None = None
    marks_end: bool = False
    """Whether its timestamps mark the end of each reading."""
    day_order: DayOrder | None = None
    codes: Mapping[str, str] = field(default_factory=dict)
    """Its headings that are codes, in words."""

    def in_words(self, heading: str) -> str:
        return self.codes.get(heading_key(heading), heading)


_EIA_CODES = {
    **{"d": "demand (MW)", "df": "demand forecast", "ng": "net generation", "ti": "interchange"},
    **{"adjustedd": "adjusted demand (MW)", "sun": "solar", "ngsun": "solar (MW)", "ngwnd": "wind (MW)"},
}
_PUBLISHERS = (
    Publisher("EIA-930", ("period respondent", "period subba"), "UTC", True, codes=_EIA_CODES),
    Publisher(
        "EIA-930",
        ("d df", "ba d", "ba utctime", "balancingauthority datadate", "regioncode timestamphourending"),
        marks_end=True,
        day_order="month first",
        codes=_EIA_CODES,
    ),
    Publisher(
        "ISO New England",
        ("h date", "hrend", "localhourend", "meteredmw"),
        day_order="month first",
        codes={"meteredmw": "wind (MW)"},
    ),
    Publisher("NYISO", ("timestamp ptid", "timestamp timezone fuelcategory"), day_order="month first"),
    Publisher("PJM", ("datetimebeginningutc", "datetimebeginningept"), day_order="month first"),
    Publisher("IESO", ("ontariodemand",), "UTC-05:00"),
    Publisher("MISO", ("marketday hourending",), "UTC-05:00", day_order="month first"),
    Publisher(
        "ERCOT",
        ("operday hourending", "coast ercot", "deliverydate dstflag", "deliverydate repeatedhourflag"),
        "America/Chicago",
        day_order="month first",
    ),
    Publisher("CAISO", ("oprdt", "pge sce sdge"), "America/Los_Angeles", day_order="month first"),
    Publisher(
        "AEMO", ("settlementdate totaldemand", "settlementdate regionid"), "UTC+10:00", True, "day first"
    ),
    Publisher(
        "NESO",
        ("settlementperiod nd",),
        "Europe/London",
        day_order="day first",
        codes={"nd": "total demand (MW)"},
    ),
    Publisher("ENTSO-E", ("datetime resolutioncode",), "UTC"),
    Publisher("ENTSO-E", ("mtu", "mtuutc", "mtucetcest", "timecetcest", "timecet"), day_order="day first"),
)


def publisher_of(headings: Iterable[str]) -> Publisher:
    """The publisher whose signature the headings match, or else one with no name and no conventions."""
    keys = set(map(heading_key, headings))
    matching = (p for p in _PUBLISHERS if any(keys.issuperset(s.split()) for s in p.signatures))
    return next(matching, Publisher())
