"""The board that a design is etched on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

# Rogers' design values near 10 GHz, and a typical FR4 near 2 GHz, whose εr may be 4.2 to 4.7.
# Check them against the data sheet for your thickness.
LAMINATES: dict[str, dict[str, float]] = {
    "fr4": {"er": 4.4, "tan_delta": 0.02},
    "ro4350b": {"er": 3.66, "tan_delta": 0.0037},
    "ro4003c": {"er": 3.55, "tan_delta": 0.0027},
    "rt5880": {"er": 2.20, "tan_delta": 0.0009},
}


class Package(NamedTuple):
    """The two pads of a chip part, in metres."""

    pad: float  # the length of each
    gap: float
    width: float


# Each pad covers the part's end cap, and reaches about 0.25 mm past its body for the fillet.
PACKAGES = {
    "0201": Package(0.35e-3, 0.25e-3, 0.35e-3),
    "0402": Package(0.55e-3, 0.4e-3, 0.6e-3),
    "0603": Package(0.75e-3, 0.7e-3, 0.9e-3),
    "0805": Package(0.85e-3, 0.9e-3, 1.35e-3),
    "1206": Package(0.95e-3, 1.9e-3, 1.7e-3),
}


@dataclass(frozen=True)
class Substrate:
    """Distances are in metres, and the resistivity (by default copper's) in Ω·m."""

    er: float
    height: float
    thickness: float = 35e-6
    tan_delta: float = 0.0
    via_diameter: float = 0.3e-3
    resistivity: float = 1.68e-8
    roughness: float = 0.0
    min_width: float = 0.1e-3  # the narrowest track, and gap, that can be etched
    min_drill: float = 0.2e-3
    min_ring: float = 0.1e-3  # of copper round a hole
    min_edge: float = 0.3e-3  # from the circuit to the board's edge
