"""Read a preset's [spec] table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, product

from stubcalc import limits, words
from stubcalc.core.elements import Ladder, total_length
from stubcalc.core.mismatch import DB_PER_NEPER
from stubcalc.core.types import CENTRE, Band
from stubcalc.errors import InputError, shown
from stubcalc.formats import units
from stubcalc.formats.document import SPEC_KEYS, Table
from stubcalc.preset import Axis, Measured
from stubcalc.spec import REJECT, Part, Spec


def read_spec(table: Table, section: Ladder | Measured, axis: Axis) -> Spec:
    """Of a VSWR and a return loss, the stricter holds."""
    table.allow(SPEC_KEYS)
    vswr = table.optional("max_vswr", units.vswr)
    return_loss = table.optional("min_return_loss", _return_loss)
    if return_loss and (same := 1 / math.tanh(return_loss / DB_PER_NEPER / 2)) < (vswr or math.inf):
        vswr = same
    else:
        return_loss = None
    spec = Spec(
        table.optional("band", checked_bands, section, axis) or (),
        vswr,
        return_loss,
        table.optional("max_loss", units.positive, units.DECIBELS),
        table.optional("reject", _rejections, section, axis) or (),
        table.optional("line_length", units.positive, units.ANGLE),
    )
    _refuse_contradictions(spec, axis)
    return spec


def checked_bands(value: object, section: Ladder | Measured, axis: Axis) -> tuple[Band, ...]:
    bands = sorted(_range(each, section, axis) for each in units.bands(value))
    for one, other in pairwise(bands):
        if other[0] <= one[1]:
            raise InputError(
                f"{words.band(one, axis)} and {words.band(other, axis)} overlap: join them"
            )
    return tuple(bands)


def _rejections(value: object, section: Ladder | Measured, axis: Axis) -> tuple[Part, ...]:
    parts = []
    for entry in units.entries(value):
        loss, at, where = entry.partition("@") if isinstance(entry, str) else ("", "", "")
        if not at:
            raise InputError(
                f"expected LOSS@FREQUENCY such as 20dB@1.5GHz or 30dB@3:3.5GHz, got {shown(entry)}"
            )
        least = units.positive(loss, units.DECIBELS)
        if units.is_range(where):
            parts.append(Part(REJECT, least, _range(where, section, axis)))
        else:
            parts.append(Part(REJECT, least, (checked_point(where, "", section, axis),) * 2))
    return tuple(parts)


def checked_point(value: object, unit: str, section: Ladder | Measured, axis: Axis) -> float:
    """A frequency as β. `unit` is for one that has none."""
    point = units.frequency(value, unit)
    return _reachable((point.beta(axis.scale),) * 2, [point], section, axis)[0]


def _range(value: object, section: Ladder | Measured, axis: Axis) -> Band:
    return _reachable(units.band(value, axis.scale), units.band_ends(value), section, axis)


def _reachable(
    band: Band, ends: Sequence[units.Frequency], section: Ladder | Measured, axis: Axis
) -> Band:
    """A range, checked against how far the section can be followed."""
    low, high = band
    if isinstance(section, Ladder):
        refuse_long(section, high)
        return low, high
    if not (axis.has_degrees or all(end.in_hertz for end in ends)):
        raise InputError("a band in degrees needs f0: pass --f0, or give the band in hertz")
    first, last = section.hertz[[0, -1]]
    if axis.hertz(low) < first * (1 - 1e-9) or axis.hertz(high) > last * (1 + 1e-9):
        raise InputError(
            f"reaches outside the file's {first / 1e9:.10g} to {last / 1e9:.10g} GHz, "
            "and nothing is extrapolated"
        )
    return low, high


def _return_loss(value: object) -> float:
    decibels = units.positive(value, units.DECIBELS)
    if not 1e-6 <= decibels <= 150:
        raise InputError(f"must be from 1e-6 to 150 dB, got {shown(value)}")
    return decibels


def _refuse_contradictions(spec: Spec, axis: Axis) -> None:
    for part, band in product(spec.reject, spec.bands):
        if part.band[0] <= band[1] and part.band[1] >= band[0]:
            raise InputError(
                f"spec.reject: {words.part(part, axis)} reaches into the band, "
                f"{words.band(band, axis)}, which must pass: move one of them, or split the band"
            )


def refuse_long(section: Ladder, top: float) -> None:
    degrees = total_length(section) * max(top, 180.0) / CENTRE
    if degrees > limits.ELECTRICAL_LENGTH:
        raise InputError(
            f"one section is {degrees:,.0f} degrees long at the highest frequency, over the limit "
            f"of {limits.ELECTRICAL_LENGTH:,.0f}; shorten it or lower the band"
        )
