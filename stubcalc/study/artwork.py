"""A preset as copper: its dimensions, and how far its band edges move."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stubcalc.board.checks import doubts
from stubcalc.board.copper import Copper
from stubcalc.board.etched import Etched
from stubcalc.board.layout import Branch, Node, Piece, Track
from stubcalc.core.elements import Lumped
from stubcalc.core.ideal import Ideal
from stubcalc.core.types import CENTRE
from stubcalc.formats.preset import Preset
from stubcalc.study import advice
from stubcalc.study.analysis import Row
from stubcalc.study.models import board_of, caution, top_hertz
from stubcalc.study.parts import part_row, whole_cascade

_WIDE_GAP = 10.0  # degrees: a narrower stop band does not end the pass band
_FARTHEST_EDGE = 4 * CENTRE


class Artwork(NamedTuple):
    rows: list[Row]
    copper: Copper
    feed_width: float


class EdgeShift(NamedTuple):
    """One edge of the pass band round f0, as β; None if a layout has no such edge."""

    ideal: float
    corrected: float | None
    uncorrected: float | None


def artwork(preset: Preset) -> Artwork:
    advice.check_units(preset)
    whole = whole_cascade(preset, "a layout")
    board = board_of(preset)
    pieces = board.lay_out(whole)
    for doubt in doubts(board, pieces, top_hertz(preset)):
        caution(preset, doubt)
    return Artwork(list(_rows(pieces, board.f0, "")), Copper(board, pieces), board.feed_width)


def edge_shifts(preset: Preset) -> list[EdgeShift]:
    """Where the nearest wide stop bands below and above f0 begin: as designed, and as etched."""
    section = preset.ladder("a layout")
    gaps = [
        gap
        for gap in Ideal(section, preset.z0, (0.0, _FARTHEST_EDGE)).stopbands
        if gap[1] - gap[0] > _WIDE_GAP
    ]
    below, above = (
        [gap for gap in gaps if gap[1] < CENTRE],
        [gap for gap in gaps if gap[0] > CENTRE],
    )
    edges = [(gap[1], 1) for gap in below[-1:]] + [(gap[0], 0) for gap in above[:1]]
    if not edges:
        return []
    top = max(edges[-1][0] + 4 * _WIDE_GAP, 2 * CENTRE)
    layouts = [
        Etched(board_of(preset, corrected=each), section, top).stopbands for each in (True, False)
    ]

    def nearest(stopbands: list[tuple[float, float]], edge: float, side: int) -> float | None:
        ends = [gap[side] for gap in stopbands if gap[1] - gap[0] > _WIDE_GAP / 2]
        return min(ends, key=lambda end: abs(end - edge), default=None)

    return [
        EdgeShift(edge, *(nearest(each, edge, side) for each in layouts)) for edge, side in edges
    ]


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
