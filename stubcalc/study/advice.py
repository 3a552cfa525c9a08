"""Warnings about presets that are valid, and probably not what was meant."""

from __future__ import annotations

from stubcalc.core.elements import Ladder, lines
from stubcalc.core.types import CENTRE, Band
from stubcalc.preset import Preset
from stubcalc.study.models import caution

LONGEST_OPEN_LINE = 25.0  # degrees (Petrov, 2014)


def check_open_lines(preset: Preset, band: Band | None) -> None:
    """Only `tee-open` and `pi-open` have a len1."""
    if not isinstance(preset.section, Ladder):
        return
    scale = band[1] / CENTRE if band else 1.0
    where = "at the top of the band" if band else "at f0"
    for label, length in {line.length_label: line.length for line in lines(preset.section)}.items():
        if label.endswith("len1") and length * scale > LONGEST_OPEN_LINE * (1 + 1e-9):
            caution(
                preset,
                f"{label} reaches {length * scale:.4g}° {where}; an open-stub section stands in "
                f"for a plain line only under {LONGEST_OPEN_LINE:g}°",
            )


def ideal_ladder(preset: Preset, purpose: str) -> Ladder:
    """The section, for a purpose that knows only ideal elements."""
    if preset.drawn:
        caution(preset, f"{purpose} takes drawn elements as ideal lines, without junctions or loss")
    return preset.ladder(purpose)
