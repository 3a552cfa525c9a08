"""The answers for one preset: its bands, its worst cases and its verdict."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

from stubcalc import limits
from stubcalc.core.types import CENTRE, Band, Worst
from stubcalc.errors import InputError, located
from stubcalc.formats import units
from stubcalc.models.choose import model_of
from stubcalc.preset import Preset

Row: TypeAlias = dict[str, Any]

LONGEST_OPEN_LINE = 25.0  # degrees (Petrov, 2014)
DEFAULT_LIMIT = 2.0  # the VSWR under which a stop band is hidden, if the spec names none


def analyze(preset: Preset) -> Row:
    """One row of `stubcalc analyze`. Undefined values are None, and unbounded ones infinite."""
    model = model_of(preset)
    model.review()
    band, limit = model.spec.band, preset.max_vswr
    _check_open_lines(preset, band)
    if limit and not band:
        preset.warn("max_vswr is not judged: there is no band and no K_П band; pass --band")

    kp_band = model.kp_band()
    row: Row = {"preset": preset.name, "count": preset.count or "any"}
    row |= _figures("centre_", model.centre())
    row |= {"kp": _ratio(kp_band), **_ends("kp", kp_band, preset)}
    row |= _band_list("passbands", model.passbands, preset)
    row |= _band_list("stopbands", model.stopbands, preset)
    row |= _band_list("hidden_stopbands", model.hidden_stopbands(limit or DEFAULT_LIMIT), preset)
    row |= _ends("band", band, preset)
    for prefix, count in (("section_", 1), ("cascade_", preset.count), ("envelope_", None)):
        row |= _figures(prefix, band and model.worst(band, count))
    attenuation, step = model.sampling(band) if band else (math.nan, math.nan)
    return row | {
        "max_vswr": limit,
        "kp_at_limit": _ratio(model.kp_band(limit)) if limit else None,
        "safe_count": model.safe_count(band, limit) if band and limit else None,
        "meets_spec": model.spec.met_by(model, preset.count),
        "model": preset.model,
        "bloch_loss_db": _defined(attenuation),
        "resolution_hz": _hertz(step, preset),
        "envelope_is_estimate": not model.passive,
        "z0_ohm": preset.z0,
        "f0_hz": preset.f0,
        "title": preset.title,
        "within_noise": model.within_noise(preset.count),
    }


def cascade(preset: Preset, counts: Iterable[int | str] | None = None) -> list[Row]:
    """The rows of `stubcalc cascade`: the worst case over the band for each count, or "any"."""
    with located("count"):
        numbers = [preset.count] if counts is None else [units.count(count) for count in counts]
        if len(numbers) > limits.COUNTS:
            raise InputError(f"more than the limit of {limits.COUNTS:,} counts")
    model = model_of(preset)
    model.review()
    band = model.band
    envelope = _figures("envelope_", model.worst(band, None))
    rows = []
    for count in numbers:
        worst = model.worst(band, count)
        rows.append(
            {
                "count": count or "any",
                **_figures("", worst),
                "at_deg": _degrees(worst.at, preset),
                "at_hz": _hertz(worst.at, preset),
                **envelope,
                "meets_spec": model.spec.met_by(model, count),
                **_ends("band", band, preset),
                "within_noise": model.within_noise(count),
            }
        )
    return rows


def _check_open_lines(preset: Preset, band: Band | None) -> None:
    """Only `tee-open` and `pi-open` have a len1."""
    scale = band[1] / CENTRE if band else 1.0
    where = "at the top of the band" if band else "at f0"
    for label, length in {line.length_label: line.length for line in preset.lines}.items():
        if label.endswith("len1") and length * scale > LONGEST_OPEN_LINE * (1 + 1e-9):
            preset.warn(
                f"{label} reaches {length * scale:.4g}° {where}; an open-stub section stands in "
                f"for a plain line only under {LONGEST_OPEN_LINE:g}°",
            )


def _figures(prefix: str, worst: Worst | None) -> Row:
    return {f"{prefix}loss_db": worst and worst.loss_db, f"{prefix}vswr": worst and worst.vswr}


def _ratio(band: Band | None) -> float | None:
    if band is None or band[0] == 0:
        return band and math.inf
    return _defined(band[1] / band[0])


def _ends(name: str, band: Band | None, preset: Preset) -> Row:
    return {
        f"{name}_{end}_{unit}": band and convert(band[i], preset)
        for unit, convert in (("deg", _degrees), ("hz", _hertz))
        for i, end in enumerate(("low", "high"))
    }


def _band_list(name: str, bands: list[Band], preset: Preset) -> Row:
    return {
        f"{name}_{unit}": [[convert(end, preset) for end in band] for band in bands]
        if known
        else None
        for unit, convert, known in (
            ("deg", _degrees, preset.axis.has_degrees),
            ("hz", _hertz, preset.axis.scale),
        )
    }


def _degrees(beta: float, preset: Preset) -> float | None:
    return _defined(preset.axis.degrees(beta))


def _hertz(beta: float, preset: Preset) -> float | None:
    return _defined(preset.axis.hertz(beta))


def _defined(value: float) -> float | None:
    return None if math.isnan(value) else value
