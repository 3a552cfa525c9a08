"""The readable form of `layout`."""

from __future__ import annotations

from stubcalc import words
from stubcalc.core.types import CENTRE
from stubcalc.preset import Preset
from stubcalc.report.page import Grid, Page, Text
from stubcalc.report.tables import layout_grid
from stubcalc.study.layout import Artwork, EdgeShift


def layout_page(preset: Preset, art: Artwork, shifts: list[EdgeShift]) -> Page:
    substrate, f0 = art.board.substrate, art.board.f0
    x0, y0, x1, y1 = (value * 1e3 for value in art.copper.extent)
    board = (
        f"εr {substrate.er:g}, {substrate.height * 1e3:g} mm high, "
        f"{substrate.thickness * 1e6:g} µm copper, {substrate.via_diameter * 1e3:g} mm vias, "
        f"f0 {words.quantity(f0, 'Hz', 6)}. Feed it with {art.board.feed_width * 1e3:.3f} mm lines "
        f"({preset.z0:g} Ω). Lengths run between the edges of junctions, and to a via's centre."
    )
    lead = f"Overall size {x1 - x0:.2f} × {y1 - y0:.2f} mm for {words.sections(preset.count)}."
    if art.vswr:
        lead += f" Worst VSWR in band: {words.beside_limit(art.vswr, preset.max_vswr)}."
    page: list[Text | Grid] = [Text(lead, "bold"), Text(board), Text(), layout_grid(art.rows)]

    def moved(edge: float | None, ideal: float) -> str:
        return words.UNDEFINED if edge is None else f"{edge / ideal - 1:+.2%}"

    rows = [
        [
            words.quantity(each.ideal * f0 / CENTRE, "Hz")
            + ("" if each.in_range else " (past the models' range)"),
            moved(each.corrected, each.ideal),
            moved(each.uncorrected, each.ideal),
        ]
        for each in shifts
    ]
    return page + [
        Text(),
        Grid(["Ideal pass-band edge", "This layout", "Uncorrected"], rows),
    ] * bool(rows)
