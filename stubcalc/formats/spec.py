"""Read a preset's [spec] table."""

from __future__ import annotations

from stubcalc import limits
from stubcalc.core.elements import Ladder, Part, total_length
from stubcalc.core.types import CENTRE, Band
from stubcalc.errors import InputError
from stubcalc.formats import units
from stubcalc.formats.document import SPEC_KEYS, Table
from stubcalc.preset import Axis, Measured
from stubcalc.spec import Spec


def read_spec(table: Table, section: Ladder | Measured, axis: Axis) -> Spec:
    table.allow(SPEC_KEYS)
    return Spec(
        table.optional("band", checked_band, section, axis),
        table.optional("max_vswr", units.vswr),
        table.optional("line_length", units.positive, units.ANGLE),
    )


def checked_band(value: object, section: Ladder | Measured, axis: Axis) -> Band:
    """A band, checked against how far the section can be followed."""
    low, high = units.band(value, axis.scale)
    if isinstance(section, Ladder):
        refuse_long(section, high)
        return low, high
    if not (axis.has_degrees or all(end.in_hertz for end in units.band_ends(value))):
        raise InputError("a band in degrees needs f0: pass --f0, or give the band in hertz")
    first, last = section.hertz[[0, -1]]
    if axis.hertz(low) < first * (1 - 1e-9) or axis.hertz(high) > last * (1 + 1e-9):
        raise InputError(
            f"reaches outside the file's {first / 1e9:.10g} to {last / 1e9:.10g} GHz, "
            "and nothing is extrapolated"
        )
    return low, high


def refuse_long(section: Part, top: float) -> None:
    degrees = total_length(section) * max(top, 180.0) / CENTRE
    if degrees > limits.ELECTRICAL_LENGTH:
        raise InputError(
            f"one section is {degrees:,.0f} degrees long at the highest frequency, over the limit "
            f"of {limits.ELECTRICAL_LENGTH:,.0f}; shorten it or lower the band"
        )
