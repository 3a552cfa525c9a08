"""Optimise a preset, and write the result as a preset."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from stubcalc import limits
from stubcalc.core.types import Band, Progress
from stubcalc.design.bounds import Bounds, easy
from stubcalc.design.optimize import Outcome, Rejection, Search
from stubcalc.design.variables import Variable, variables
from stubcalc.errors import InputError, UnreachableError, located, shown, warn
from stubcalc.formats import units
from stubcalc.formats.document import overridden
from stubcalc.formats.spec import refuse_long
from stubcalc.models.ideal import IdealLines
from stubcalc.preset import Preset
from stubcalc.study.synth import Design, checked

Range = tuple[float | None, float | None]  # None: the default bound


class Optimized(NamedTuple):
    design: Design
    search: Search
    before: Outcome
    after: Outcome


def optimize(
    preset: Preset,
    vary: Sequence[str],
    ohms: Range,
    degrees: Range,
    reject: Sequence[str],
    report: Progress,
) -> Optimized:
    """By default impedances keep to an ordinary board, and lengths to half to twice the start."""
    section = preset.ladder("optimize")
    if preset.drawn:
        raise InputError(
            "optimize varies impedances and degrees, and this preset has drawn elements"
        )
    model = IdealLines(preset)
    band = model.band
    chosen = variables(section, vary)
    if len(chosen) > limits.VARIABLES:
        raise InputError(
            f"{len(chosen)} variables are over the limit of {limits.VARIABLES}: see --vary"
        )
    bounds = [_bounds(each, degrees if each.is_length else ohms, preset.z0) for each in chosen]
    floors, hold_phase = [_rejection(text, preset) for text in reject], bool(preset.line_length)
    search = Search(model, preset.count, chosen, bounds, floors, hold_phase)
    refuse_long(search.variant([each.high for each in bounds]).design.section, band[1])

    before, after = search.start, search.best(report)
    kept = " and ".join([*reject, *["the phase at f0 held"] * hold_phase])
    if search.shortfall(after):
        losses = "".join(f", {loss:.4g} dB" for loss in after.losses_db)
        raise UnreachableError(
            f"no design with {kept} was found within the bounds: the nearest has "
            f"{abs(after.phase):.5g}° at f0{losses}"
        )
    if after.vswr > before.vswr and not search.shortfall(before):
        if ohms == degrees == (None, None):
            warn(
                "the start lies outside the default bounds and beats all within them, so it is kept"
            )
            after = before
        else:
            warn("the start lies outside the bounds, and nothing within them is as good")
    if after.vswr == math.inf:
        raise UnreachableError(
            "no values were found that clear this band of stop bands; widen the bounds, "
            "narrow the band, or optimise for a few sections with -n"
        )
    changes = search.factors(after.values)
    spec = {} if preset.band else {"band": _text(band)}
    document = overridden(preset.document, changes | spec | {"count": preset.count or "any"})
    return Optimized(checked(document, f" with {kept}" if kept else ""), search, before, after)


def _bounds(variable: Variable, given: Range, z0: float) -> Bounds:
    """A default bound gives way to a stated one that passes it."""
    default = Bounds(variable.start / 2, variable.start * 2) if variable.is_length else easy(z0)
    low, high = given
    span = default.high / default.low
    return Bounds(
        low or (high / span if high and high <= default.low else default.low),
        high or (low * span if low and low >= default.high else default.high),
    )


def _rejection(text: str, preset: Preset) -> Rejection:
    loss, at, frequency = text.partition("@")
    with located("--reject"):
        if not at:
            raise InputError(f"expected LOSS@FREQUENCY such as 20dB@1.5GHz, got {shown(text)}")
        return Rejection(
            units.positive(loss, units.DECIBELS), units.frequency(frequency).beta(preset.f0)
        )


def _text(band: Band) -> str:
    return f"{band[0]:.14g}:{band[1]:.14g}deg"
