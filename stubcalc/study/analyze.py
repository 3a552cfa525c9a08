"""The answers for one preset: its bands, its worst cases and its verdict."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from stubcalc import limits
from stubcalc.core.elements import Ladder
from stubcalc.core.types import CENTRE, Band, Worst, meets
from stubcalc.errors import InputError, located
from stubcalc.formats import units
from stubcalc.models.model import Model
from stubcalc.preset import Preset
from stubcalc.study import advice
from stubcalc.study.models import caution, judged_band, model_of, required_band

Row: TypeAlias = dict[str, Any]

_FEW_SAMPLES = 20
DEFAULT_LIMIT = 2.0  # the VSWR under which a stop band is hidden, if the spec names none


def analyze(preset: Preset) -> Row:
    """One row of `stubcalc analyze`. Undefined values are None, and unbounded ones infinite."""
    model = model_of(preset)
    band, limit = judged_band(preset, model), preset.max_vswr
    advice.check_open_lines(preset, band)
    if limit and not band:
        caution(preset, "max_vswr is not judged: there is no band and no K_П band; pass --band")

    kp_band = model.kp_band()
    row: Row = {"preset": preset.name, "count": preset.count or "any"}
    row |= _figures("centre_", model.centre())
    row |= {"kp": _ratio(kp_band), **_ends("kp", kp_band, preset)}
    row |= _band_list("passbands", model.passbands, preset)
    row |= _band_list("stopbands", model.stopbands, preset)
    row |= _band_list("hidden_stopbands", model.hidden_stopbands(limit or DEFAULT_LIMIT), preset)
    row |= _ends("band", band, preset)
    worst = {count: band and model.worst(band, count) for count in {1, preset.count, None}}
    for prefix, count in (("section_", 1), ("cascade_", preset.count), ("envelope_", None)):
        row |= _figures(prefix, worst[count])
    return row | {
        "max_vswr": limit,
        "kp_at_limit": _ratio(model.kp_band(limit)) if limit else None,
        "safe_count": model.safe_count(band, limit) if band and limit else None,
        "meets_spec": _verdict(worst[preset.count], limit),
        "model": preset.model,
        **_sampling(preset, model, band),
        "envelope_is_estimate": not preset.passive,
        "z0_ohm": preset.z0,
        "f0_hz": preset.f0,
        "title": preset.title,
        "within_noise": _within_noise(preset, model, band, preset.count),
    }


def cascade(preset: Preset, counts: Iterable[int | str] | None = None) -> list[Row]:
    """The rows of `stubcalc cascade`: the worst case over the band for each count, or "any"."""
    with located("count"):
        numbers = [preset.count] if counts is None else [units.count(count) for count in counts]
        if len(numbers) > limits.COUNTS:
            raise InputError(f"more than the limit of {limits.COUNTS:,} counts")
    model = model_of(preset)
    band = required_band(preset, model)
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
                "meets_spec": _verdict(worst, preset.max_vswr),
                **_ends("band", band, preset),
                "within_noise": _within_noise(preset, model, band, count),
            }
        )
    return rows


def _verdict(worst: Worst | None, limit: float | None) -> bool | None:
    return meets(worst.vswr, limit) if worst and limit else None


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
            ("deg", _degrees, preset.has_degrees),
            ("hz", _hertz, preset.axis_hz),
        )
    }


def _sampling(preset: Preset, model: Model, band: Band | None) -> Row:
    """What matters only for a lossy cell: its worst Bloch attenuation, and its samples' step."""
    if preset.model == "ideal" or band is None:
        return {"bloch_loss_db": None, "resolution_hz": None}
    from stubcalc.models.sampled import Sampled

    assert isinstance(model, Sampled)
    beta, step = model.beta[model.inside(band)], _hertz(model.resolution(band), preset)
    if preset.model == "touchstone" and len(beta) < _FEW_SAMPLES:
        ends = " to ".join(
            dict.fromkeys(f"{(_hertz(at, preset) or 0) / 1e9:.6g}" for at in beta[[0, -1]])
        )
        caution(
            preset,
            f"the band is judged only at {len(beta)} of its samples ({ends} GHz)",
        )
    attenuation = model.curves(beta, 1)["bloch_loss_db"]()
    return {"bloch_loss_db": _defined(float(attenuation.max())), "resolution_hz": step}


def _within_noise(
    preset: Preset, model: Model, band: Band | None, count: int | None
) -> bool | None:
    """Whether the noise in a Touchstone file could have decided the verdict."""
    if isinstance(preset.section, Ladder) or band is None:
        return None
    from stubcalc.models.noise import lookalikes
    from stubcalc.models.sampled import Sampled
    from stubcalc.models.twoport import Chain, TwoPort

    assert isinstance(model, Sampled)
    noise = np.asarray(model.noise)
    level = f"the file's own noise ({20 * math.log10(noise.max() + 1e-300):.0f} dB)"
    if noise.max() > 1e-9 and model.faint_gaps(band):
        caution(preset, f"a stop band too faint to tell from {level} may lie in the band")
    if preset.max_vswr is None:
        return None
    own = 1 / model.worst(band, count).vswr  # the reciprocal stays finite
    others = [
        1 / Sampled(model.beta, Chain(TwoPort.from_matrices(s)), preset.z0).worst(band, count).vswr
        for s in (lookalikes(preset.section.s, noise) if noise.max() > 1e-9 else ())
    ]
    spread = max((abs(other - own) for other in others), default=0.0)
    if doubtful := abs(own - 1 / preset.max_vswr) < 1.5 * spread:
        caution(preset, f"the verdict lies within {level}, and could go either way")
    return doubtful


def _degrees(beta: float, preset: Preset) -> float | None:
    return _defined(beta) if preset.has_degrees else None


def _hertz(beta: float, preset: Preset) -> float | None:
    return preset.axis_hz and _defined(beta * preset.axis_hz / CENTRE)


def _defined(value: float) -> float | None:
    return None if math.isnan(value) else value
