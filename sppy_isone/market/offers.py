"""A unit's supply offer, and the unit as the operator sees it through that offer."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from sppy_isone.errors import InputError
from sppy_isone.model.unit_terms import unit_terms
from sppy_isone.system.equipment import Generator
from sppy_isone.system.rules import Place

_NOISE = 1e-9
_END_TOLERANCE_MW = 1e-6


@dataclass(frozen=True, kw_only=True)
class Offer:
    """What a unit asks to be paid on one day. Its limits, ramps and minimum times are not its to change."""

    blocks: tuple[tuple[float, float], ...]
    """(up to MW, $/MWh), from minimum output to capacity. The prices may not fall."""
    minimum_output_usd_per_h: float = 0.0
    no_load_usd_per_h: float = 0.0
    hot_start_usd: float = 0.0
    cold_steps: tuple[tuple[float, float], ...] = ()
    """(hours off, $ on top of a hot start) for each step by which a start's cost rises."""
    shutdown_usd: float = 0.0

    def marked_up(self, fraction: float) -> "Offer":
        """The same offer with energy's price raised by `fraction`. Prices below 0 stay as they are."""

        def raised(price: float) -> float:
            return price + fraction * max(price, 0.0)

        return replace(
            self,
            blocks=tuple((mw, raised(price)) for mw, price in self.blocks),
            minimum_output_usd_per_h=raised(self.minimum_output_usd_per_h),
        )


def offer_at_cost(unit: Generator, cost_segments: int) -> Offer:
    """The offer that equals the unit's costs before its `cost_factor`, which scales whatever it offers."""
    terms = unit_terms(replace(unit, cost_factor=1.0), cost_segments)
    return Offer(
        blocks=tuple((chord.from_mw + chord.width_mw, chord.usd_per_mwh) for chord in terms.segments),
        minimum_output_usd_per_h=terms.p_min_usd_per_h,
        no_load_usd_per_h=terms.no_load_usd_per_h,
        hot_start_usd=terms.hot_start_usd,
        cold_steps=tuple((step.after_h, step.extra_usd) for step in terms.cold_steps),
        shutdown_usd=terms.shutdown_usd,
    )


def as_offered(unit: Generator, offer: Offer) -> Generator:
    """The unit with a checked offer in place of its costs."""
    points = [(unit.p_min_mw, offer.minimum_output_usd_per_h)]
    for mw, price in offer.blocks:
        points.append((mw, points[-1][1] + price * (mw - points[-1][0])))
    points[-1] = (unit.p_max_mw, points[-1][1])
    hours_off = (0.0, *(after_h for after_h, _ in offer.cold_steps))
    start_usd = accumulate((extra_usd for _, extra_usd in offer.cold_steps), initial=offer.hot_start_usd)
    return replace(
        unit,
        cost_points=tuple(points),
        no_load_usd_per_h=offer.no_load_usd_per_h,
        start_costs=tuple(zip(hours_off, start_usd, strict=True)),
        shutdown_usd=offer.shutdown_usd,
    )


def checked_offer(offer: object, unit: Generator, day: int) -> Offer:
    """The offer in plain tuples of floats. Raises `InputError`, naming the unit, if it cannot be cleared."""
    place = Place("offers", subject=f"the offer of {unit.name!r} for day {day}")
    if not isinstance(offer, Offer):
        raise InputError(f"{place.subject} is {type(offer).__name__}, but must be an Offer")
    for field in ("minimum_output_usd_per_h", "no_load_usd_per_h"):
        place.number(field, getattr(offer, field))
    for field in ("hot_start_usd", "shutdown_usd"):
        place.number(field, getattr(offer, field), least=0)
    blocks, cold_steps = _pairs(offer, "blocks", place), _pairs(offer, "cold_steps", place)
    _check_blocks(blocks, unit, place)
    for (warmer_h, _), (after_h, extra_usd) in pairwise(((0.0, 0.0), *cold_steps)):
        place.number("a cold step's hours", after_h, least=warmer_h)
        place.number("a cold step's cost", extra_usd, least=0)
    return replace(offer, blocks=blocks, cold_steps=cold_steps)


def _pairs(offer: Offer, field: str, place: Place) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(first, second) for first, second in getattr(offer, field)]
    except (TypeError, ValueError):
        raise place.fault(field, f"{field} must be a sequence of pairs of numbers") from None
    for pair in pairs:
        for value in pair:
            place.number(f"a value in {field}", value)
    return tuple((float(first), float(second)) for first, second in pairs)


def _check_blocks(blocks: tuple[tuple[float, float], ...], unit: Generator, place: Place) -> None:
    ends_mw = [unit.p_min_mw, *(mw for mw, _ in blocks)]
    for from_mw, to_mw in pairwise(ends_mw):
        if to_mw <= from_mw:
            raise place.fault("blocks", f"a block ends at {to_mw:g} MW, but begins at {from_mw:g} MW")
    if abs(ends_mw[-1] - unit.p_max_mw) > _END_TOLERANCE_MW:
        raise place.fault(
            "blocks", f"its blocks end at {ends_mw[-1]:g} MW, but must end at capacity, {unit.p_max_mw:g} MW"
        )
    for (mw, price), (_, next_price) in pairwise(blocks):
        if next_price < price - _NOISE * max(1.0, abs(price)):
            raise place.fault(
                "blocks", f"it falls with quantity, from {price:.10g} to {next_price:.10g} $/MWh at {mw:g} MW"
            )
