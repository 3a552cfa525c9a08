"""Where a layout's copper lies: rectangles and vias on a plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stubcalc.board.layout import Board, Node, Piece, Track

PART_GAP = 0.5e-3  # left in a track for a series part


class Rectangle(NamedTuple):
    x0: float
    y0: float
    x1: float
    y1: float
    path: int  # rectangles of one path are meant to touch
    joins: int  # as are a stub's first one and those of the path that it hangs from


class Copper:
    """The through path runs along +x from the origin. Stubs take its two sides in turn,
    unless some have stubs of their own: those then have one side to themselves.

    A via is centred on the end of its stub, in a square pad of twice its diameter.
    """

    def __init__(self, board: Board, pieces: Sequence[Piece]) -> None:
        self.via_diameter = board.substrate.via_diameter
        self.rectangles: list[Rectangle] = []
        self.vias: list[complex] = []
        self.parts: list[tuple[complex, str]] = []  # where a lumped part goes, and its kind
        self._paths = 0
        self._lay(pieces, 0j, 1 + 0j, -1)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The lowest x and y, then the highest."""
        corners = np.array([each[:4] for each in self.rectangles] or [(0.0, 0.0, 0.0, 0.0)])
        (x0, y0), (x1, y1) = corners[:, :2].min(axis=0), corners[:, 2:].max(axis=0)
        return float(x0), float(y0), float(x1), float(y1)

    def narrowest_gap(self, within: float) -> float:
        """The least distance, if under `within`, between copper that should stay apart."""
        table = np.array(sorted(self.rectangles)).reshape(-1, 6)
        least = within
        for i, (x0, y0, x1, y1, path, joins) in enumerate(table):
            near = table[i + 1 : np.searchsorted(table[:, 0], x1 + within)]
            near = near[(near[:, 4] != path) & (near[:, 4] != joins) & (near[:, 5] != path)]
            dx = np.maximum(np.maximum(near[:, 0] - x1, x0 - near[:, 2]), 0)
            dy = np.maximum(np.maximum(near[:, 1] - y1, y0 - near[:, 3]), 0)
            least = float(np.hypot(dx, dy).min(initial=least))
        return least

    def _lay(
        self, pieces: Sequence[Piece], at: complex, heading: complex, parent: int
    ) -> tuple[complex, int]:
        """Lay a path from `at`, and return its end and its number. Points are complex numbers."""
        path, self._paths = self._paths, self._paths + 1
        side = heading * 1j
        nested = any(
            len(each.path) > 1 for p in pieces if isinstance(p, Node) for each in p.branches
        )
        for place, piece in enumerate(pieces):
            if isinstance(piece, Track):
                at = self._add(
                    at, heading, piece.length, piece.width, path, -1 if place else parent
                )
            elif isinstance(piece, Node):
                across, centre = max(piece.left, piece.right), at + heading * piece.width / 2
                at = self._add(at, heading, piece.width, across, path, -1)
                self.parts += [(centre, part.kind) for part in piece.lumped]
                for branch in piece.branches:
                    if nested and len(piece.branches) == 1:
                        side = heading * (1j if len(branch.path) > 1 else -1j)
                    tip, stub = self._lay(branch.path, centre + side * across / 2, side, path)
                    if branch.kind == "short":
                        pad = 2 * self.via_diameter
                        self._add(
                            tip - side * pad / 2, side, pad, max(pad, branch.tip.width), stub, -1
                        )
                        self.vias.append(tip)
                    side = -side
            else:
                self.parts.append((at + heading * PART_GAP / 2, piece.kind))
                at += heading * PART_GAP
        return at, path

    def _add(
        self, at: complex, heading: complex, length: float, width: float, path: int, joins: int
    ) -> complex:
        end, half = at + heading * length, heading * 0.5j * width
        if length:
            one, other = at - half, end + half
            (x0, x1), (y0, y1) = sorted([one.real, other.real]), sorted([one.imag, other.imag])
            self.rectangles.append(Rectangle(x0, y0, x1, y1, path, joins))
        return end
