"""From a spec to a preset, checked by the exact analysis as it will be read back."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from stubcalc import rounding
from stubcalc.core import mismatch
from stubcalc.core.ideal import Ideal
from stubcalc.core.types import CENTRE, Band
from stubcalc.design import chebyshev, line, shorted
from stubcalc.design.bounds import Bounds, easy
from stubcalc.design.variables import variables
from stubcalc.errors import InputError, UnreachableError, located, warn
from stubcalc.formats import units
from stubcalc.formats.document import Document, dumps
from stubcalc.formats.loading import from_text
from stubcalc.models.ideal import IdealLines
from stubcalc.preset import Preset
from stubcalc.rounding import rounded
from stubcalc.study.analyze import Row, analyze


class Design(NamedTuple):
    """A preset's text, the preset that it reads back as, and that preset's analysis."""

    text: str
    preset: Preset
    row: Row


@dataclass(frozen=True)
class Brief:
    """What every synthesis is told."""

    z0: float
    f0: float | None
    bounds: Bounds
    count: int | None


def checked(document: Document, hindrance: str = "") -> Design:
    """Write a design, read it back, and refuse it if it misses its spec."""
    text = dumps(document)
    try:
        preset = from_text("the design", text)
    except InputError as error:
        raise UnreachableError(
            f"the design is out of range ({error}); see --min-z and --max-z"
        ) from None
    row = analyze(preset)
    if row["meets_spec"] is False:
        raise UnreachableError(
            f"VSWR {preset.max_vswr:g} was not reached{hindrance}: the best found is "
            f"{rounding.up(row['cascade_vswr'], 5):g}, between ports of {preset.z0:g} Ω"
        )
    return Design(text, preset, row)


def _synthesised(document: Document, bounds: Bounds) -> Design:
    """A checked design. With no bounds, warn of impedances that are hard to build."""
    design = checked(document)
    preset = design.preset
    ohms = [each.z for each in preset.lines]
    ordinary = easy(50.0 if preset.z0 >= 10 else preset.z0)  # a low z0 means normalised values
    if bounds == Bounds() and not ordinary.hold(ohms):
        warn(
            f"impedances of {min(ohms):.4g} to {max(ohms):.4g} Ω are hard to build; an ordinary "
            f"board gives about {ordinary} (see --min-z and --max-z)"
        )
    return design


def shorted_section(section_type: str, brief: Brief, band: str, max_vswr: float) -> Design:
    """A `tee-short` or `pi-short` that meets `max_vswr` over `band` for any count.

    If none does, and a count is given, it is the best for that count alone.
    """
    f0, low, quarter = _centred(band, brief.f0)
    for_any = True
    try:
        rho1, rho2 = shorted.impedances(section_type, low, max_vswr, brief.z0, brief.bounds)
    except UnreachableError:
        if brief.count is None:
            raise
        for_any = False
        rho1, rho2 = _for_count(section_type, low, brief)
    section: Document = {"type": section_type, "rho1": rho1, "rho2": rho2}
    if quarter != CENTRE:
        half = [("line", rho1, quarter), ("short", rho2, quarter)]
        section = _ladder(half if section_type == "tee-short" else half[::-1])
    spec = {"band": band, "max_vswr": max_vswr}
    document = _document(
        f"{section_type} for VSWR {max_vswr:g}", replace(brief, f0=f0), section, spec
    )
    if brief.count and for_any:
        checked(document | {"count": "any"})
    design = _synthesised(document, brief.bounds)
    if not for_any:
        warn(
            f"no design within the bounds meets the spec for any count: this one is for "
            f"{brief.count:,} alone"
        )
    return design


def _for_count(section_type: str, low: float, brief: Brief) -> tuple[float, ...]:
    """ρ1 and ρ2 with the lowest VSWR for the count alone."""
    from stubcalc.design.optimize import Search

    within = Bounds(brief.bounds.clip(brief.z0 / 50), brief.bounds.clip(brief.z0 * 50))
    section = {"type": section_type} | dict.fromkeys(("rho1", "rho2"), within.clip(brief.z0))
    document = _document("", brief, section, {"band": f"{low!r}:{180 - low!r}deg"})
    model = IdealLines(from_text("the design", dumps(document)))
    chosen = variables(model.section, ["impedances"])
    return Search(model, brief.count, chosen, [within] * 2).best(lambda done: None).values


def band_of_ratio(kp: float) -> str:
    """The band, centred on f0, whose ends are in this ratio."""
    if kp <= 1:
        raise InputError(f"--kp: must be above 1, got {kp:g}")
    low = 180 / (kp + 1)
    return f"{low:.12g}:{180 - low:.12g}deg"


def chebyshev_filter(brief: Brief, band: str, stubs: int, ripple_db: float, spacing: int) -> Design:
    if not 1e-6 <= ripple_db <= 10:
        raise InputError(f"--ripple: must be from 1e-6 to 10 dB, got {ripple_db:g}")
    f0, low, quarter = _centred(band, brief.f0)
    half = chebyshev.half_filter(stubs, ripple_db, low, spacing, brief.z0, brief.bounds)
    lengths = {"short": quarter, "line": rounded(quarter * spacing / 90)}
    kinds = ["line" if i % 2 else "short" for i in range(stubs)]
    section = _ladder(
        [(kind, rounded(z), lengths[kind]) for kind, z in zip(kinds, half, strict=True)]
    )
    vswr = float(mismatch.vswr(math.asinh(chebyshev.ripple_factor(ripple_db))))
    spec = {"band": band, "max_vswr": math.ceil(vswr * 1e5 + 0.1) / 1e5}
    title = f"{stubs}-stub Chebyshev filter, {ripple_db:g} dB ripple"
    design = _synthesised(_document(title, replace(brief, f0=f0), section, spec), brief.bounds)
    if not abs(design.row["section_loss_db"] - ripple_db) < 1e-5:
        raise UnreachableError(f"the ripple came out at {design.row['section_loss_db']:.6g} dB")
    return design


class PlainLine(NamedTuple):
    z: float
    length: float  # degrees at f0


class LineReport(NamedTuple):
    """How a cascade compares with the plain line, between ports of that line's impedance."""

    length: float  # degrees at f0 along the through path
    vswr: float | None  # the worst over the band
    phase_error: float | None


def line_equivalent(
    section_type: str,
    brief: Brief,
    plain: PlainLine,
    rho: tuple[float, float],
    band: str | None,
    max_vswr: float | None,
) -> tuple[Design, LineReport]:
    """Open-stub sections of the impedances `rho` that stand in for a plain line."""
    if brief.bounds.high <= plain.z:
        raise UnreachableError(
            f"open stubs only lower a line's impedance: --max-z must be above {plain.z:g} Ω"
        )
    if not brief.bounds.hold(rho):
        best = brief.bounds.high if brief.bounds.high < math.inf else rho[0]
        raise UnreachableError(
            f"--rho1 and --rho2 must be {brief.bounds}; the shortest cascade within that has "
            f"--rho1 {best:g} and --rho2 {brief.bounds.low or rho[1]:g}"
        )
    if max_vswr and not band:
        raise InputError("--max-vswr needs --band")
    f0, span = _span(band, brief.f0) if band else (brief.f0, None)
    count = brief.count or 1
    values = line.equivalent(section_type, plain.z, plain.length, count, *rho, span)
    spec = {"band": band, "max_vswr": max_vswr, "line_length": plain.length}
    title = f"{section_type} sections for a {plain.z:g} ohm, {plain.length:g} deg line"
    document = _document(title, replace(brief, f0=f0), {"type": section_type, **values}, spec)
    design = _synthesised(document, brief.bounds)
    section = design.preset.ladder("a design")
    length = count * values["len1"] * (2 if section_type == "tee-open" else 1)
    if span is None:
        return design, LineReport(length, None, None)
    vswr = Ideal(section, plain.z, span).worst(span, count).vswr
    return design, LineReport(
        length, vswr, line.worst_phase_error(section, plain.z, count, plain.length, span)
    )


def _span(band: str, f0: float | None) -> tuple[float | None, Band]:
    """f0, which is the middle of a band in hertz unless it is given, and the band as β."""
    with located("--band"):
        low, high = units.band_ends(band)
        if f0 is None and low.in_hertz and high.in_hertz:
            f0 = rounded((low.value + high.value) / 2) or None
        return f0, units.band(band, f0)


def _centred(band: str, f0: float | None) -> tuple[float | None, float, float]:
    """f0, the low edge as β about the band's middle, and the length that is 90° there."""
    f0, (low, high) = _span(band, f0)
    middle = (low + high) / 2
    if not 1 + 1e-5 <= high / (low or 1e-30) <= 1e4:
        raise InputError("--band: shorted stubs need a ratio of high to low from 1.00001 to 10,000")
    quarter = (
        CENTRE if math.isclose(middle, CENTRE, rel_tol=1e-11) else rounded(CENTRE * CENTRE / middle)
    )
    return f0, CENTRE * low / middle, quarter


def _ladder(half: list[tuple[str, float, float]]) -> Document:
    elements = [{"kind": kind, "z": z, "length": length} for kind, z, length in half]
    return {"type": "ladder", "mirror": True, "elements": elements}


def _document(title: str, brief: Brief, section: Document, spec: Document) -> Document:
    document: Document = {"title": title, "z0": brief.z0, "count": brief.count or "any"}
    if brief.f0:
        scale, unit = (1e9, "GHz") if brief.f0 >= 1e9 else (1e6, "MHz")
        document["f0"] = f"{brief.f0 / scale:.12g} {unit}"
    return document | {
        "section": section,
        "spec": {key: value for key, value in spec.items() if value},
    }
