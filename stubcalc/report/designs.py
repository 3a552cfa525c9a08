"""The summaries of `synth`, `optimize` and `tolerance`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from stubcalc import words
from stubcalc.core.merge import merged
from stubcalc.preset import Preset
from stubcalc.report.page import Grid, Page, Text
from stubcalc.report.tables import parts_grid
from stubcalc.report.verdict import verdict
from stubcalc.study.analyze import Row
from stubcalc.study.parts import part_rows

if TYPE_CHECKING:
    from stubcalc.design.tolerance import Experiment
    from stubcalc.study.optimize import Optimized
    from stubcalc.study.synth import Design, LineReport, PlainLine

_MOST_RANKED = 12


def design_page(design: Design) -> Page:
    return [verdict(design.row), Text(), _parts(design)]


def filter_page(design: Design) -> Page:
    row = design.row
    ripple = f"The ripple is {row['section_loss_db']:.4f} dB."
    if row["safe_count"] == math.inf:
        safety = "Safe to cascade: no count exceeds that ripple."
    elif row["envelope_vswr"] < math.inf:
        safety = f"Cascades ripple more, but never past VSWR {words.bound(row['envelope_vswr'])}."
    else:
        safety = "Not safe to cascade: the VSWR grows without bound. Try stubcalc optimize -n any."
    return [verdict(row), Text(f"{ripple} {safety}"), Text(), _parts(design)]


def line_page(design: Design, plain: PlainLine, report: LineReport) -> Page:
    saved = 1 - report.length / plain.length
    text = (
        f"{words.sections(design.preset.count).capitalize()}, {report.length:.4g}° long, for a "
        f"{plain.z:g} Ω line of {plain.length:g}°: {saved:.1%} of the length is saved."
    )
    if design.preset.band and report.phase_error is not None:
        detail = (
            f"Over {words.band(design.preset.band, design.preset)} the worst VSWR against "
            f"{plain.z:g} Ω is {words.number(report.vswr)}, and the worst phase error "
            f"{report.phase_error:+.3g}°."
        )
    else:
        detail = "It is exact at f0. Pass --band for the worst VSWR and phase error over a band."
    return [Text(text, "bold green"), Text(detail), Text(), _parts(design)]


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
    rows.append(["Worst VSWR", words.number(before.vswr, 6), words.number(after.vswr, 6), "", ""])
    for floor, *losses in zip(search.floors, before.losses_db, after.losses_db, strict=True):
        place = words.band((floor.beta, floor.beta), result.design.preset)
        figures = (f"{words.number(loss)} dB" for loss in losses)
        rows.append([f"Loss at {place}", *figures, f"≥ {floor.loss_db:g} dB", ""])
    notes = [f"Bounds hit: {', '.join(hit)}." if hit else "No bound was hit."]
    if search.hold_phase:
        notes.append("The phase at f0 is held.")
    elif not search.floors:
        notes.append("Rejection was not held: see --reject.")
    return [
        verdict(result.design.row),
        Text(" ".join(notes)),
        Text(),
        Grid(
            [words.sections(search.count).capitalize(), "Before", "After", "Bounds", "Hit"],
            rows,
            labels=1,
        ),
    ]


def yield_page(preset: Preset, experiment: Experiment, row: Row, ranking: list[Row]) -> Page:
    lead = (
        f"Yield {row['yield']:.1%} (95% interval {row['yield_low']:.1%} to "
        f"{row['yield_high']:.1%}) for VSWR {row['max_vswr']:g} over "
        f"{words.band(experiment.model.band, preset)} with {words.sections(row['count'])}."
    )
    method = (
        f"{row['trials']:,} trials of {row['errors']} errors: "
        f"impedances ±{experiment.z_tol * 100:g}%, lengths ±{experiment.length_tol * 100:g}%."
    )
    spread = [words.fixed(row[f"vswr_{name}"]) for name in ("nominal", "median", "p95", "worst")]
    headers = ["", "Nominal", "Median", "95th percentile", "Worst"]
    return [
        Text(lead, "bold"),
        Text(method),
        Text(),
        Grid(headers, [["VSWR", *spread]], 1),
        Text(),
        *ranking_page(ranking[:_MOST_RANKED]),
    ]


def ranking_page(ranking: list[Row]) -> Page:
    rows = [
        [row["parameter"], words.fixed(row["vswr_low"]), words.fixed(row["vswr_high"])]
        for row in ranking
    ]
    return [Grid(["Moved alone, worst first", "VSWR when low", "VSWR when high"], rows, labels=1)]


def _parts(design: Design) -> Grid:
    return parts_grid(list(part_rows(merged(design.preset.ladder("a design")), design.preset.f0)))
