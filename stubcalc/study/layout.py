"""A preset as copper: its dimensions, its faults, and what it will do once etched."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stubcalc import words
from stubcalc.board.copper import Copper
from stubcalc.board.layout import Board, Branch, Node, Piece, Track
from stubcalc.board.placement import copper_of, numbered
from stubcalc.board.rules import faults
from stubcalc.core.elements import Lumped
from stubcalc.formats.loading import revised
from stubcalc.formats.options import Options
from stubcalc.models.microstrip import Microstrip
from stubcalc.preset import Preset
from stubcalc.spec import all_met
from stubcalc.study.analyze import Analysis, Row
from stubcalc.study.parts import part_row


class Artwork(NamedTuple):
    rows: list[Row]
    copper: Copper
    board: Board
    etched: Analysis


def layout(preset: Preset, **options: object) -> list[Row]:
    """The rows of `stubcalc layout`. Options are the flags' names with underscores."""
    preset, options = revised(preset, options)
    Options(options).allow(())
    return artwork(preset).rows


def artwork(preset: Preset) -> Artwork:
    preset.whole_cascade("a layout")
    model = Microstrip(replace(preset, model="microstrip"))
    board, pieces = model.board, model.layout(preset.count)
    copper, etched = copper_of(board, pieces), Analysis(model.preset, model)
    for fault in faults(board.substrate, pieces, copper):
        preset.warn(fault.message)
    model.doubt(pieces, copper)
    if all_met(etched.findings) is False:
        missed = words.failures(etched.findings, preset)
        preset.warn(f"etched, it fails {missed}. Tune it with optimize --model microstrip")
    return Artwork(list(_rows(pieces, board.f0, "")), copper, board, etched)


def _rows(path: Sequence[Piece], f0: float, prefix: str) -> Iterator[Row]:
    for piece, names in numbered(path, prefix):
        parts: Sequence[Track | Lumped | Branch]
        parts = piece.hanging if isinstance(piece, Node) else [piece]
        for each, place in zip(parts, names, strict=True):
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
