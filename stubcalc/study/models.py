"""Choose the model that answers for a preset, and the band that it is judged over."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stubcalc.core.elements import Ladder
from stubcalc.core.ideal import Ideal
from stubcalc.core.types import CENTRE, Band
from stubcalc.errors import InputError, warn
from stubcalc.formats.text import display_name
from stubcalc.models.model import Model
from stubcalc.preset import Preset

if TYPE_CHECKING:
    from stubcalc.board.layout import Board, Piece

FULL_SPAN = (0.0, 180.0)


def model_of(preset: Preset) -> Model:
    if isinstance(preset.section, Ladder) and preset.model == "ideal":
        return ideal_of(preset)
    if isinstance(preset.section, Ladder):
        from stubcalc.board.circuit import Etched

        board, band = board_of(preset), preset.band or ideal_kp_band(preset)
        pieces = board.lay_out(Ladder((preset.section,), min(preset.count or 3, 3)))
        check_board(preset, board, pieces, band)
        marks = band or ()
        return Etched(board, preset.section, max((FULL_SPAN[1], *marks)), marks)

    from stubcalc.models.noise import scatter
    from stubcalc.models.sampled import Sampled
    from stubcalc.models.twoport import Chain, TwoPort

    beta = CENTRE * preset.section.hertz / (preset.axis_hz or math.nan)
    chain = Chain(TwoPort.from_matrices(preset.section.s))
    noise = scatter(preset.section.s).clip(min=preset.section.rounding)
    return Sampled(beta, chain, preset.z0, centred=preset.has_degrees, noise=noise)


def ideal_of(preset: Preset) -> Ideal:
    return Ideal(preset.ladder("the ideal model"), preset.z0, preset.band)


def board_of(preset: Preset, *, corrected: bool = True) -> Board:
    from stubcalc.board.layout import Board

    if preset.substrate is None:
        raise InputError(
            "microstrip needs a [substrate] table, or --set laminate=ro4350b --set height=0.508mm"
        )
    return Board(preset.substrate, preset.known_f0("microstrip"), preset.z0, corrected)


def judged_band(preset: Preset, model: Model) -> Band | None:
    """The spec's band; failing that the ideal design's K_П band, or all of a Touchstone file."""
    if preset.band:
        return preset.band
    if preset.model == "touchstone":
        return shown_band(preset)
    band = ideal_kp_band(preset, model) or model.kp_band()  # drawn copper is tuned only as etched
    return None if band is None or math.isnan(sum(band)) else band


def required_band(preset: Preset, model: Model) -> Band:
    band = judged_band(preset, model)
    if band is None:
        raise InputError("has no K_П band to fall back on: give one, as in --band 55:125deg")
    return band


def shown_band(preset: Preset) -> Band:
    """What a sweep covers unless it is told otherwise."""
    if isinstance(preset.section, Ladder):
        return FULL_SPAN
    low, high = CENTRE * preset.section.hertz[[0, -1]] / (preset.axis_hz or math.nan)
    return float(low), float(high)


def ideal_kp_band(preset: Preset, model: Model | None = None) -> Band | None:
    band = (model if isinstance(model, Ideal) else ideal_of(preset)).kp_band()
    return (band[0], FULL_SPAN[1]) if band and math.isnan(band[1]) else band


def check_board(preset: Preset, board: Board, pieces: Sequence[Piece], band: Band | None) -> None:
    """Warn of a layout's troubles, up to the top of its band or to f0."""
    from stubcalc.board.checks import doubts

    for doubt in doubts(board, pieces, max(band[1] / CENTRE if band else 1.0, 1.0) * board.f0):
        caution(preset, doubt)


def caution(preset: Preset, message: str) -> None:
    warn(f"{display_name(preset.name)}: {message}")
