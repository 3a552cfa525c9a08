"""The summary of `optimize`."""

from __future__ import annotations

import math

from stubcalc import words
from stubcalc.report.page import Grid, Page, Text
from stubcalc.report.verdict import verdict
from stubcalc.spec import VSWR
from stubcalc.study.optimize import Optimized


def optimize_page(result: Optimized) -> Page:
    search, before, after = result.search, result.before, result.after
    rows, hit = [], []
    for variable, bounds, value in zip(search.variables, search.bounds, after.values, strict=True):
        end = {bounds.low: "lower", bounds.high: "upper"}.get(value, "")
        unit = "°" if variable.is_length else " Ω"
        values = (words.number(each, 6) + unit for each in (variable.start, value))
        rows.append(
            [" = ".join(variable.labels), *values, f"{bounds.low:.4g}–{bounds.high:.4g}{unit}", end]
        )
        hit += [f"{variable.labels[0]} ({end})"] * bool(end)
    preset = result.design.preset
    for old, new in zip(before.soft + before.firm, after.soft + after.firm, strict=True):
        part = (
            new.part._replace(limit=preset.max_vswr or math.inf)
            if new.part.kind == VSWR
            else new.part
        )
        name, sign, limit = words.terms(part, preset.spec)
        figures = (words.figure(each._replace(part=part), preset.spec) for each in (old, new))
        where = words.band(part.band, preset.axis)
        rows.append([f"{name}, {where}", *figures, f"{sign} {limit}" * (part.limit < math.inf), ""])
    notes = [f"Bounds hit: {', '.join(hit)}." if hit else "No bound was hit."]
    if search.goal.phase is not None:
        notes.append("The phase at f0 is held.")
    elif not preset.spec.reject:
        notes.append("Rejection was not held: see --reject.")
    elif not search.goal.guarded and search.count:
        notes.append("For margin on the rejection too, see --goal margin.")
    headers = [words.sections(search.count).capitalize(), "Before", "After", "Bounds", "Hit"]
    lead = verdict(result.design.analysis, of_cascades=search.count != 1)
    return [lead, Text(" ".join(notes)), Text(), Grid(headers, rows, labels=1)]
