"""From a spec to a preset, checked as it will be read back."""

from __future__ import annotations

from collections.abc import Callable

from stubcalc.errors import located
from stubcalc.formats.document import choice
from stubcalc.study.design import Design
from stubcalc.study.synth import filters, line, shorted
from stubcalc.study.synth.brief import Brief

_KINDS: dict[str, Callable[[Brief], Design]] = {
    "tee-short": shorted.section,
    "pi-short": shorted.section,
    "chebyshev": filters.band_pass,
    "line": line.equivalent,
}


def synthesised(kind: str, **options: object) -> Design:
    with located("kind"):
        kind = choice(kind, _KINDS)
    return _KINDS[kind](Brief(kind, options))
