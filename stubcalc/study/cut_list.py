"""A preset as lengths of cable."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from stubcalc import words
from stubcalc.core.merge import merged
from stubcalc.errors import UnreachableError
from stubcalc.formats import units
from stubcalc.formats.options import Options
from stubcalc.preset import Preset
from stubcalc.spec import all_met
from stubcalc.study.analyze import Analysis, Row
from stubcalc.study.parts import DIMENSIONS, part_rows


class CutList(NamedTuple):
    rows: list[Row]  # with the names of a board's
    built: Analysis


def cut_list(preset: Preset, given: Mapping[str, object]) -> CutList:
    options = Options(given)
    options.allow(("strict",))
    with preset.blamed():
        built = Analysis(preset)
        chain, f0 = (
            merged(preset.whole_cascade("a cut list"), stubs=False),
            preset.known_f0("a cable"),
        )
        assert preset.cable
        rows = list(part_rows(chain, f0, more=dict.fromkeys(DIMENSIONS)))
        for row in rows:
            metres = row["length_deg"] and preset.cable.metres(row["length_deg"], f0)
            row["length_mm"] = row["ideal_mm"] = metres and metres * 1e3
        if all_met(built.findings) is False:
            missed = f"it fails {words.failures(built.findings, preset)}"
            if options.optional("strict", units.flag):
                raise UnreachableError(missed)
            preset.warn(missed)
    return CutList(rows, built)
