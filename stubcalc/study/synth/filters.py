"""Exact equal-ripple filters."""

from __future__ import annotations

import math

from stubcalc.core import mismatch
from stubcalc.design import chebyshev
from stubcalc.errors import InputError, UnreachableError
from stubcalc.formats import units
from stubcalc.formats.document import Document, choice
from stubcalc.study.design import Design
from stubcalc.study.synth.brief import Brief, ladder


def band_pass(brief: Brief) -> Design:
    brief.takes("band", "stubs", "ripple", "spacing")
    ripple = _ripple(brief)
    stubs = brief.get("stubs", units.whole, chebyshev.MOST_STUBS, chebyshev.FEWEST_STUBS)
    spacing = int(brief.optional("spacing", lambda value: choice(str(value), ("90", "180"))) or 90)
    low, quarter = brief.centred()
    half = chebyshev.half_filter(stubs, ripple, low, spacing, brief.z0, brief.bounds)
    kinds = [("short", quarter), ("line", quarter * spacing / 90)]
    section = ladder((kinds[i % 2][0], z, kinds[i % 2][1]) for i, z in enumerate(half))
    return _finished(brief, f"{stubs}-stub Chebyshev filter", section, ripple)


def _ripple(brief: Brief) -> float:
    """The ripple in dB. Unless a VSWR or a return loss is given, the spec gets the ripple's."""
    ripple = brief.get("ripple", units.positive, units.DECIBELS)
    if not 1e-6 <= ripple <= 10:
        raise InputError(f"--ripple: must be from 1e-6 to 10 dB, got {ripple:g}")
    if "max_vswr" not in brief and "min_return_loss" not in brief:
        vswr = float(mismatch.vswr(mismatch.from_loss(ripple)))
        brief.values["max_vswr"] = math.ceil(vswr * 1e5 + 0.1) / 1e5
    return ripple


def _finished(brief: Brief, name: str, section: Document, ripple: float, *notes: str) -> Design:
    document = brief.document(f"{name}, {ripple:g} dB ripple", section)
    design = brief.finished(document)
    worst = design.analysis.model.worst_in_band(1)
    if not (worst and worst.loss_db < ripple + 1e-5):
        raise UnreachableError(f"the ripple came out at {worst and worst.loss_db:.6g} dB")
    return design._replace(notes=(f"The ripple is {worst.loss_db:.4f} dB.", *notes))
