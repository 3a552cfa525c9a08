"""A checked preset, and what can be asked of it."""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from stubcalc import limits
from stubcalc.core.elements import Ladder, total_length
from stubcalc.core.types import CENTRE, Band
from stubcalc.errors import InputError, located
from stubcalc.formats import units
from stubcalc.formats.document import (
    Document,
)
from stubcalc.formats.text import display_name

if TYPE_CHECKING:
    from stubcalc.board.substrate import Substrate
    from stubcalc.formats.touchstone import Measured


@dataclass(frozen=True, repr=False, eq=False)
class Preset:
    """A section, its ports, its count and its spec, all checked."""

    name: str
    title: str
    z0: float
    f0: float | None
    count: int | None  # None: any number of sections
    band: Band | None
    max_vswr: float | None
    line_length: float | None
    model: str  # "ideal", "microstrip" or "touchstone"
    section: Ladder | Measured
    substrate: Substrate | None
    drawn: bool  # some elements are given by width and length
    axis_hz: float | None  # the frequency at β = 90°: f0, or any scale for a file without one
    document: Document

    def __repr__(self) -> str:
        return f"<Preset {self.name!r}>"

    @property
    def has_degrees(self) -> bool:
        """Whether β means anything: a Touchstone file has no f0 unless it is given one."""
        return self.f0 == self.axis_hz

    @property
    def passive(self) -> bool:
        return isinstance(self.section, Ladder) or self.section.passive

    def ladder(self, purpose: str) -> Ladder:
        """The section's elements, for a `purpose` that cannot do without them."""
        if not isinstance(self.section, Ladder):
            raise InputError(f"{purpose} needs a preset with elements; a Touchstone file has none")
        return self.section

    def definite_count(self, purpose: str) -> int:
        if self.count is None:
            raise InputError(f"{purpose} needs a number of sections, not 'any': pass -n")
        return self.count

    def blamed(self) -> AbstractContextManager[None]:
        """Put this preset's name in front of any InputError raised inside."""
        return located(display_name(self.name))

    def known_f0(self, purpose: str) -> float:
        if self.f0 is None:
            raise InputError(
                f'{purpose} needs f0: set f0 = "5 GHz" in the preset, or pass --f0 5GHz'
            )
        return self.f0


def with_band(preset: Preset, band: object) -> Preset:
    with located("band"):
        return replace(preset, band=checked_band(band, preset.section, preset.f0, preset.axis_hz))


def refuse_long(section: Ladder, top: float) -> None:
    degrees = total_length(section) * max(top, 180.0) / CENTRE
    if degrees > limits.ELECTRICAL_LENGTH:
        raise InputError(
            f"one section is {degrees:,.0f} degrees long at the highest frequency, over the limit "
            f"of {limits.ELECTRICAL_LENGTH:,.0f}; shorten it or lower the band"
        )


def checked_band(
    value: object, section: Ladder | Measured, f0: float | None, axis_hz: float | None
) -> Band:
    """A band, checked against how far the section can be followed."""
    low, high = units.band(value, axis_hz)
    if isinstance(section, Ladder):
        refuse_long(section, high)
        return low, high
    if f0 is None and not all(end.in_hertz for end in units.band_ends(value)):
        raise InputError("a band in degrees needs f0: pass --f0, or give the band in hertz")
    first, last = section.hertz[[0, -1]]
    scale = (axis_hz or 0.0) / CENTRE
    if low * scale < first * (1 - 1e-9) or high * scale > last * (1 + 1e-9):
        raise InputError(
            f"reaches outside the file's {first / 1e9:.10g} to {last / 1e9:.10g} GHz, "
            "and nothing is extrapolated"
        )
    return low, high
