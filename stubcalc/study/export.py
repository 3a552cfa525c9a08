"""A whole cascade as the text of a Touchstone file or a SPICE subcircuit."""

from __future__ import annotations

import numpy as np

from stubcalc import __version__, limits
from stubcalc.core.merge import merged
from stubcalc.core.types import CENTRE
from stubcalc.errors import InputError
from stubcalc.formats.spice import subcircuit
from stubcalc.formats.touchstone import touchstone_text
from stubcalc.preset import Measured, Preset
from stubcalc.study.sweep import Sweep

DEFAULT_POINTS = 1001


def as_touchstone(preset: Preset, view: object, points: int | None, version: str, form: str) -> str:
    count = preset.definite_count("an export")
    axis_hz = preset.axis.scale or preset.known_f0("an export")
    sweep = Sweep(preset, view)
    if points is None and sweep.model.samples(sweep.band) is None:
        points = DEFAULT_POINTS
    blocks = list(sweep.frequencies(points, limits.POINTS))
    matrices = []
    for beta in blocks:
        curves = sweep.model.curves(beta, count)
        matrices.append(np.column_stack([curves[name]() for name in ("s11", "s12", "s21", "s22")]))
    s = np.concatenate(matrices).reshape(-1, 2, 2)
    cell = Measured(np.concatenate(blocks) * axis_hz / CENTRE, s, preset.z0)
    return touchstone_text(cell, _comments(preset), version, form)


def as_spice(preset: Preset, name: str) -> str:
    if preset.model not in ("ideal", "touchstone"):
        raise InputError(
            "a SPICE subcircuit holds ideal lines: pass --model ideal, or export Touchstone"
        )
    whole = preset.whole_cascade("a SPICE subcircuit")
    return subcircuit(merged(whole), preset.known_f0("an export"), name, _comments(preset))


def _comments(preset: Preset) -> list[str]:
    f0 = f", f0 {preset.f0:.12g} Hz" if preset.f0 else ""
    return [
        f"Written by stubcalc {__version__}",
        *([f"Title: {preset.title[:200]}"] if preset.title else []),
        f"Sections: {preset.count}, model {preset.model}, z0 {preset.z0:.12g} ohm{f0}",
    ]
