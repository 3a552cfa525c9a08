"""The answers for one preset: what its cascade does, its verdict, and what any cascade would do."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeAlias

from stubcalc import limits
from stubcalc.core.types import CENTRE, Band, Worst
from stubcalc.errors import InputError, located
from stubcalc.formats import units
from stubcalc.models.choose import model_of
from stubcalc.models.model import Model
from stubcalc.preset import Preset
from stubcalc.spec import REJECT, Finding, all_met

Row: TypeAlias = dict[str, Any]

DEFAULT_LIMIT = 2.0  # the VSWR under which a stop band is hidden, if the spec names none
_LONGEST_OPEN_LINE = 25.0  # degrees (Petrov, 2014)


def analyze(preset: Preset) -> Row:
    """One row of `stubcalc analyze`. Undefined values are None, and unbounded ones infinite."""
    return Analysis(preset).row()


def cascade(preset: Preset, counts: Iterable[int | str] | None = None) -> list[Row]:
    """The rows of `stubcalc cascade`: the worst case over the band for each count, or "any"."""
    return Analysis(preset).survey(counts)


class Analysis:
    """Each answer is worked out when it is first asked for."""

    def __init__(self, preset: Preset, model: Model | None = None) -> None:
        """A `model` that is passed in has been reviewed already."""
        self.preset, self.model = preset, model or model_of(preset)
        self.spec = self.model.spec
        if model is None:
            self.model.review()

    @cached_property
    def findings(self) -> list[Finding]:
        if not self.spec.bands and (self.spec.max_vswr or self.spec.max_loss):
            name = "max_vswr" if self.spec.max_vswr else "max_loss"
            self.preset.warn(f"{name} is not judged: there is no band and no K_П band; pass --band")
        return self.spec.judge(self.model, self.preset.count)

    @cached_property
    def hidden_stopbands(self) -> list[Band]:
        return self.model.hidden_stopbands(self.spec.max_vswr or DEFAULT_LIMIT)

    @cached_property
    def safe_count(self) -> float | None:
        limit, bands = self.spec.max_vswr, self.spec.bands
        return (
            min(self.model.safe_count(band, limit) for band in bands) if limit and bands else None
        )

    def row(self) -> Row:
        self._check_open_lines()
        return {name: value for group in self._groups() for name, value in group().items()}

    def _groups(self) -> list[Callable[[], Row]]:
        preset, model, limit = self.preset, self.model, self.spec.max_vswr
        return [
            lambda: {"preset": preset.name, "count": preset.count or "any"},
            lambda: _figures("centre_", model.centre()),
            lambda: {"kp": _ratio(band := model.kp_band()), **self._ends("kp", band)},
            lambda: self._list("passbands", model.passbands),
            lambda: self._list("stopbands", model.stopbands),
            lambda: self._list("hidden_stopbands", self.hidden_stopbands),
            lambda: self._ends("band", self.spec.band),
            lambda: _figures("section_", model.worst_in_band(1)),
            lambda: _figures("cascade_", model.worst_in_band(preset.count)),
            lambda: _figures("envelope_", model.worst_in_band(None)),
            lambda: {"max_vswr": limit, "kp_at_limit": limit and _ratio(model.kp_band(limit))},
            lambda: {"safe_count": self.safe_count},
            lambda: {"meets_spec": all_met(self.findings), "model": preset.model},
            self._sampling,
            lambda: {"envelope_is_estimate": not model.passive},
            lambda: {"z0_ohm": preset.z0, "f0_hz": preset.f0, "title": preset.title},
            lambda: {"within_noise": model.within_noise(preset.count)},
            lambda: _parts(self.findings),
            lambda: self._ends("cutoff", model.cutoffs(preset.count)),
        ]

    def survey(self, counts: Iterable[int | str] | None) -> list[Row]:
        with located("count"):
            numbers = [self.preset.count] if counts is None else list(map(units.count, counts))
            if len(numbers) > limits.COUNTS:
                raise InputError(f"more than the limit of {limits.COUNTS:,} counts")
        model, axis = self.model, self.preset.axis
        band = self.spec.band if self.spec.reject else model.band
        envelope, rows = _figures("envelope_", model.worst_in_band(None)), []
        for count in numbers:
            worst, findings = model.worst_in_band(count), self.spec.judge(model, count)
            at = worst.at if worst else math.nan
            rows.append(
                {"count": count or "any", **_figures("", worst)}
                | {"at_deg": _defined(axis.degrees(at)), "at_hz": _defined(axis.hertz(at))}
                | {**envelope, "meets_spec": all_met(findings), **self._ends("band", band)}
                | {"within_noise": model.within_noise(count), **_parts(findings)}
            )
        return rows

    def _sampling(self) -> Row:
        each = [self.model.sampling(band) for band in self.spec.bands] or [(math.nan, math.nan)]
        attenuation, step = map(max, zip(*each, strict=True))
        return {
            "bloch_loss_db": _defined(attenuation),
            "resolution_hz": _defined(self.preset.axis.hertz(step)),
        }

    def _ends(self, name: str, band: Band | None) -> Row:
        axis = self.preset.axis
        return {
            f"{name}_{end}_{unit}": band and _defined(convert(band[i]))
            for unit, convert in (("deg", axis.degrees), ("hz", axis.hertz))
            for i, end in enumerate(("low", "high"))
        }

    def _list(self, name: str, bands: list[Band]) -> Row:
        axis = self.preset.axis
        return {
            f"{name}_deg": [list(band) for band in bands] if axis.has_degrees else None,
            f"{name}_hz": axis.scale and [list(map(axis.hertz, band)) for band in bands],
        }

    def _check_open_lines(self) -> None:
        """Only `tee-open` and `pi-open` have a len1."""
        band = self.spec.band
        scale, where = (band[1] / CENTRE, "at the top of the band") if band else (1.0, "at f0")
        for label, length in {line.length_label: line.length for line in self.preset.lines}.items():
            if label.endswith("len1") and length * scale > _LONGEST_OPEN_LINE * (1 + 1e-9):
                self.preset.warn(
                    f"{label} reaches {length * scale:.4g}° {where}; an open-stub section stands "
                    f"in for a plain line only under {_LONGEST_OPEN_LINE:g}°"
                )


def _parts(findings: list[Finding]) -> Row:
    return {
        "rejection_db": [each.value for each in findings if each.part.kind == REJECT],
        "unmet": list(dict.fromkeys(each.part.kind for each in findings if not each.met)),
    }


def _figures(prefix: str, worst: Worst | None) -> Row:
    return {f"{prefix}loss_db": worst and worst.loss_db, f"{prefix}vswr": worst and worst.vswr}


def _ratio(band: Band | None) -> float | None:
    if band is None or band[0] == 0:
        return band and math.inf
    return _defined(band[1] / band[0])


def _defined(value: float) -> float | None:
    return None if math.isnan(value) else value
