"""A preset as copper: its dimensions, and how far its band edges move."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stubcalc import words
from stubcalc.board.checks import doubts, out_of_range
from stubcalc.board.copper import Copper
from stubcalc.board.layout import Board, Branch, Node, Piece, Track
from stubcalc.core.elements import Ladder, Lumped
from stubcalc.core.ideal import Ideal
from stubcalc.core.types import CENTRE, Band
from stubcalc.models.microstrip import Microstrip
from stubcalc.preset import Preset
from stubcalc.spec import all_met
from stubcalc.study.analyze import Row
from stubcalc.study.parts import part_row, whole_cascade

_WIDE_GAP = 10.0  # degrees: a narrower stop band does not end the pass band
_FARTHEST_EDGE = 4 * CENTRE


class Artwork(NamedTuple):
    rows: list[Row]
    copper: Copper
    board: Board
    vswr: float | None  # the etched cascade's worst over the spec's band


class EdgeShift(NamedTuple):
    """One edge of the pass band round f0, as β; None if a layout has no such edge."""

    ideal: float
    corrected: float | None
    uncorrected: float | None
    in_range: bool  # whether the models hold there


def artwork(preset: Preset) -> Artwork:
    whole = whole_cascade(preset, "a layout")
    model = Microstrip(preset)
    board, band = model.board, model.spec.band
    pieces = board.lay_out(whole)
    for doubt in doubts(board, pieces, preset.axis.hertz(max((CENTRE, *(band or ()))))):
        preset.warn(doubt)
    findings, worst = model.spec.judge(model, preset.count), model.worst_in_band(preset.count)
    if all_met(findings) is False:
        preset.warn(f"etched, it fails {words.failures(findings, preset)}")
    vswr = worst.vswr if worst else None
    rows = list(_rows(pieces, board.f0, ""))
    return Artwork(rows, Copper(board, pieces), board, vswr)


def edge_shifts(preset: Preset) -> list[EdgeShift]:
    """Where the nearest wide stop bands below and above f0 begin: as designed, and as etched."""
    section = preset.ladder("a layout")
    gaps = _wide(Ideal(section, preset.z0, (0.0, _FARTHEST_EDGE)).stopbands, _WIDE_GAP)
    edges = [(gap[1], 1) for gap in gaps if gap[1] < CENTRE][-1:]
    edges += [(gap[0], 0) for gap in gaps if gap[0] > CENTRE][:1]
    if not edges:
        return []
    top = max(edges[-1][0] + 4 * _WIDE_GAP, 2 * CENTRE)
    models = [Microstrip(preset, top, corrected=each) for each in (True, False)]
    board, layouts = models[0].board, [_wide(each.stopbands, _WIDE_GAP / 2) for each in models]
    pieces = board.lay_out(Ladder((section,), 3))

    def shift(edge: float, side: int) -> EdgeShift:
        near = ([gap[side] for gap in gaps if abs(gap[side] / edge - 1) < 0.4] for gaps in layouts)
        corrected, uncorrected = (
            min(ends, key=lambda at: abs(at - edge), default=None) for ends in near
        )
        in_range = not any(out_of_range(board, pieces, edge * board.f0 / CENTRE))
        return EdgeShift(edge, corrected, uncorrected, in_range)

    return [shift(edge, side) for edge, side in edges]


def _wide(gaps: list[Band], width: float) -> list[Band]:
    return [gap for gap in gaps if gap[1] - gap[0] > width]


def _rows(path: Sequence[Piece], f0: float, prefix: str) -> Iterator[Row]:
    number = 0
    for piece in path:
        parts: Sequence[Track | Lumped | Branch]
        parts = [*piece.branches, *piece.lumped] if isinstance(piece, Node) else [piece]
        for each in parts:
            number += 1
            place = f"{prefix}{number}"
            if isinstance(each, Track):
                yield part_row(place, "line", each.line, f0) | _dimensions(each)
            elif isinstance(each, Lumped):
                yield part_row(place, each.kind, each, f0) | _dimensions(None)
            elif len(each.path) == 1:
                yield part_row(place, each.kind, each.root.line, f0) | _dimensions(each.root)
            else:
                yield part_row(place, each.kind, None, f0) | _dimensions(None)
                yield from _rows(each.path, f0, f"{place}.")


def _dimensions(track: Track | None) -> Row:
    names = ("width", "length", "ideal", "junction", "loading", "open_end", "via")
    return {f"{name}_mm": track and getattr(track, name) * 1e3 for name in names}
