"""Optimise a preset, and write the result as a preset."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stubcalc import limits
from stubcalc.core.types import CENTRE, Band
from stubcalc.design.bounds import Bounds, easy
from stubcalc.design.minimax import Goal
from stubcalc.design.optimize import Outcome, Search, lowest_vswr, most_margin
from stubcalc.design.variables import Variable, variables
from stubcalc.errors import InputError, UnreachableError, warn
from stubcalc.formats.document import overridden
from stubcalc.formats.spec import refuse_long
from stubcalc.models.choose import model_of
from stubcalc.models.model import Model
from stubcalc.preset import Preset
from stubcalc.study.design import Design, checked, read_back

Range = tuple[float | None, float | None]  # None: the default bound


class Optimized(NamedTuple):
    design: Design
    search: Search
    before: Outcome
    after: Outcome


def optimize(
    preset: Preset,
    goal: str | None,
    vary: Sequence[str],
    ohms: Range,
    degrees: Range,
) -> Optimized:
    """By default impedances keep to an ordinary board, and lengths to half to twice the start."""
    section = preset.ladder("optimize")
    if preset.drawn:
        raise InputError(
            "optimize varies impedances and degrees, and this preset has drawn elements"
        )
    model, chosen = model_of(preset), variables(section, vary)
    if len(chosen) > limits.VARIABLES:
        raise InputError(
            f"{len(chosen)} variables are over the limit of {limits.VARIABLES}: see --vary"
        )
    bounds = [_bounds(each, degrees if each.is_length else ohms, preset.z0) for each in chosen]
    search = Search(model, preset.count, _goal(model, goal), chosen, bounds)
    longest = search.variant([each.high for each in bounds]).design.section
    refuse_long(longest, max(preset.marks, default=0.0))

    search, after = search.settled()
    before = search.start
    if before.beats(after) and not before.shortfall:
        if ohms == degrees == (None, None):
            warn(
                "the start lies outside the default bounds and beats all within them, so it is kept"
            )
            after = before
        else:
            warn("the start lies outside the bounds, and nothing within them is as good")
    if after.score == math.inf:
        raise UnreachableError(
            "no values were found that clear this band of stop bands; widen the bounds, "
            "narrow the band, or optimise for a few sections with -n"
        )
    changes = search.factors(after.values) | {"count": preset.count or "any"}
    if model.spec.band and not preset.band:
        changes["band"] = _text(model.spec.band)
    design = checked(read_back(overridden(preset.document, changes), preset.text))
    if after.shortfall:
        raise UnreachableError(
            f"no design was found that holds the phase at f0: the nearest has {-after.phase:.5g}°"
        )
    return Optimized(design, search, before, after)


def _goal(model: Model, name: str | None) -> Goal:
    """If the cascade stands for a line, its phase at f0 is held."""
    preset, spec, phase = model.preset, model.spec, None
    if spec.line_length:
        phase = float(model.curves(np.array([CENTRE]), preset.count or 1)["phase_deg"]()[0])
    if name == "margin" or (name is None and spec.reject and not spec.bands):
        preset.definite_count("the goal of most margin")
        if not spec.parts:
            raise InputError("a margin needs a limit: pass --max-vswr, --max-loss or --reject")
        return most_margin(spec, phase=phase)
    return lowest_vswr(replace(spec, bands=spec.bands or (model.band,)), phase)


def _bounds(variable: Variable, given: Range, z0: float) -> Bounds:
    """A default bound gives way to a stated one that passes it."""
    default = Bounds(variable.start / 2, variable.start * 2) if variable.is_length else easy(z0)
    low, high = given
    span = default.high / default.low
    return Bounds(
        low or (high / span if high and high <= default.low else default.low),
        high or (low * span if low and low >= default.high else default.high),
    )


def _text(band: Band) -> str:
    return f"{band[0]:.14g}:{band[1]:.14g}deg"
