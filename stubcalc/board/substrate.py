"""The board that a design is etched on."""

from __future__ import annotations

from dataclasses import dataclass

# Rogers' design values near 10 GHz. Check them against the data sheet for your thickness.
LAMINATES: dict[str, dict[str, object]] = {
    "ro4350b": {"er": 3.66, "tan_delta": 0.0037},
    "ro4003c": {"er": 3.55, "tan_delta": 0.0027},
    "rt5880": {"er": 2.20, "tan_delta": 0.0009},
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
