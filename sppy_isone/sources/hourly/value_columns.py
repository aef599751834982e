"""Chooses the columns that hold readings, and says why each of the others is left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources.hourly.names import add_up_to, is_name_heading, is_whole_system
from sppy_isone.sources.hourly.publishers import Publisher
from sppy_isone.sources.hourly.quantities import Meaning, Role, meaning_of, names_generation
from sppy_isone.sources.hourly.series import SPEED, Quantity
from sppy_isone.sources.new_england import SYSTEM, known_zone
from sppy_isone.sources.units import M_PER_S, MW, Unit, split_unit
from sppy_isone.tables.reading import Table, heading_key

_ROLES = get_args(Role)
_HEIGHT = re.compile(r"\d+ ?m?")


@dataclass(frozen=True)
class ValueColumn:
    heading: str
    quantity: Quantity
    unit: Unit
    name: str
    """The zone or station that the heading names, if any."""


@dataclass(frozen=True)
class Hints:
    """What is known of a table besides its headings."""

    publisher: Publisher
    zones: Sequence[str]
    """Names to look for besides New England's."""
    kind: str
    """What a long table's own column says that these rows hold."""
    quantity: Quantity | None
    """What the sheet's name says that it holds."""
    unit: Unit | None
    """What a title says that power is in."""
    may_assume_load: bool


def choose_columns(
    table: Table, headings: Sequence[str], hints: Hints
) -> tuple[list[ValueColumn], list[str]]:
    """The columns of readings, and the columns of numbers that are left out since nothing explains them."""
    meanings = {heading: _meaning(heading, hints) for heading in headings}
    meanings = {h: m for h, m in meanings.items() if _may_hold_readings(table, h, m, hints)}
    if meaning_of(hints.kind).quantity:
        # The rows' own label then fits every column of numbers, but a plain `value` or `MW` is the one.
        plain = {h: m for h, m in meanings.items() if not (own := meaning_of(h)).name and not own.is_total}
        meanings = plain or meanings
    labelled = {heading: meaning for heading, meaning in meanings.items() if meaning.quantity}
    bare = {heading: meaning for heading, meaning in meanings.items() if not meaning.quantity}
    if any(meaning.quantity == SPEED for meaning in labelled.values()):
        # Beside a wind speed, plain `power` is a turbine's.
        turbines = {h: m for h, m in bare.items() if m.is_output and not m.name}
        labelled |= {heading: replace(meaning, quantity="wind_mw") for heading, meaning in turbines.items()}
    bare = {h: m for h, m in bare.items() if h not in labelled and not _is_generation(h, m, hints)}
    labelled = _preferred(labelled)

    taken = _zone_columns(table, bare, labelled, hints)
    chosen = labelled | {h: replace(bare[h], quantity=hints.quantity or "load_mw") for h in taken}
    speeds = sum(meaning.quantity == SPEED for meaning in chosen.values())
    columns = [
        _column(table, heading, chosen[heading], hints, speeds) for heading in headings if heading in chosen
    ]
    return columns, [heading for heading in bare if heading not in taken]


def zone_of(label: str, zones: Sequence[str]) -> str | None:
    listed = next((zone for zone in zones if heading_key(zone) == heading_key(label)), None)
    return listed or (SYSTEM if is_whole_system(label) else known_zone(label))


def _meaning(heading: str, hints: Hints) -> Meaning:
    label, unit = split_unit(heading)
    zone = zone_of(label, hints.zones)
    if zone and zone != SYSTEM and not hints.kind:  # A zone may be called anything, even Coal Valley.
        return Meaning("plain", SPEED if unit and unit.measures == "speed" else None, unit, zone)
    meaning = meaning_of(f"{hints.kind} {hints.publisher.in_words(heading)}".strip())
    return replace(meaning, name=zone_of(meaning.name, hints.zones) or meaning.name)


def _may_hold_readings(table: Table, heading: str, meaning: Meaning, hints: Hints) -> bool:
    if meaning.role in ("forecast", "other") or is_name_heading(heading):
        return False
    # Text under the heading of a load or a zone is an error to report, and no reason to pass it over.
    is_expected = zone_of(meaning.name, hints.zones) or (meaning.quantity and not meaning.name)
    return heading not in table.name_columns or bool(is_expected and not hints.kind)


def _is_generation(heading: str, meaning: Meaning, hints: Hints) -> bool:
    is_output = names_generation(f"{hints.kind} {hints.publisher.in_words(heading)}")
    return is_output and not hints.quantity and meaning.name not in hints.zones


def _preferred(labelled: dict[str, Meaning]) -> dict[str, Meaning]:
    """One column for each quantity and name, such as the real-time demand and not the adjusted one."""
    plain = {meaning.quantity for meaning in labelled.values() if meaning.role != "variant"}
    best: dict[tuple[Quantity | None, str], str] = {}
    for heading in sorted(labelled, key=lambda h: (_ROLES.index(labelled[h].role), labelled[h].is_total)):
        meaning = labelled[heading]
        if meaning.role != "variant" or meaning.quantity not in plain:
            best.setdefault((meaning.quantity, meaning.name), heading)
    return {heading: labelled[heading] for heading in best.values()}


def _zone_columns(
    table: Table, bare: dict[str, Meaning], labelled: dict[str, Meaning], hints: Hints
) -> list[str]:
    """The columns that hold a zone's load, among those whose headings name no quantity."""
    loads = [heading for heading, meaning in labelled.items() if meaning.quantity == "load_mw"]
    totals = [h for h, m in bare.items() if m.name == SYSTEM or (m.is_total and not m.name)]
    known = [h for h, m in bare.items() if h not in totals and zone_of(m.name, hints.zones)]
    first_of: dict[str, str] = {}
    for heading in known:
        if (first := first_of.setdefault(bare[heading].name, heading)) != heading:
            raise InputError(
                f"{table.source}: columns {first} and {heading} are both zone {bare[heading].name}"
            )
    has_system = any(labelled[heading].name in ("", SYSTEM) for heading in loads)
    others = [h for h in bare if h not in (*known, *totals) and _could_be_load(table, h)]
    if not hints.may_assume_load:
        return []
    if known and (not others or hints.zones or len(known) >= len(others)):
        taken = []
    elif loads:
        parts = pd.DataFrame({heading: table.numbers_with_gaps(heading) for heading in (*known, *others)})
        is_split = any(add_up_to(parts, pd.Series(table.numbers_with_gaps(total))) for total in loads)
        taken = others if is_split else []
    else:
        taken = [heading for heading in others if bare[heading].unit or not labelled]
    if taken:
        what = hints.quantity or "load_mw"
        warn_input(f"{table.source}: the columns {listing(taken)} name no quantity, and are taken for {what}")
    has_zones = known or taken or (loads and not has_system)
    return [*known, *taken, *(totals[:1] if not has_system and (has_zones or not labelled) else ())]


def _could_be_load(table: Table, heading: str) -> bool:
    """Whether the column is seldom negative, and is neither a flag nor a row counter."""
    try:
        values = table.numbers_with_gaps(heading)
    except InputError:
        return True  # The bad cell is reported when the column is read.
    values = values[values > -99]
    is_flag = set(values.tolist()) == {0, 1}
    is_counter = len(values) > 3 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    return not (is_flag or is_counter or 10 * np.count_nonzero(values < 0) > len(values))


def _column(table: Table, heading: str, meaning: Meaning, hints: Hints, speeds: int) -> ValueColumn:
    assert meaning.quantity is not None
    name = meaning.name or (SYSTEM if meaning.is_total and not hints.kind else "")
    unit = meaning.unit
    if meaning.quantity == SPEED:
        name = "" if speeds == 1 and _HEIGHT.fullmatch(name) else name
        if unit is None:
            warn_input(f"{table.source}: column {quoted(heading)} states no unit, and is taken for m/s")
            unit = M_PER_S
    elif unit is None and hints.unit:
        unit = hints.unit
        if unit.scale != 1:
            warn_input(f"{table.source}: columns that state no unit are taken to be in the title's unit")
    elif unit is None and meaning.quantity != "load_mw" and not meaning.is_output:
        warn_input(f"{table.source}: column {quoted(heading)} states no unit, and is taken for output in MW")
    return ValueColumn(heading, meaning.quantity, unit or MW, name)
