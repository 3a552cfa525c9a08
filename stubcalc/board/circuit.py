"""The response of a layout, with loss, dispersion and its discontinuities."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from stubcalc.board.discontinuities import open_end, tee, via_impedance
from stubcalc.board.layout import Board, Branch, Node, Piece, Track
from stubcalc.board.strip import Strip, strip_over
from stubcalc.core.elements import Lumped
from stubcalc.core.types import Array
from stubcalc.models.twoport import THROUGH, TwoPort


class Circuit:
    """Turns pieces of a layout into two-ports over an array of frequencies."""

    def __init__(self, board: Board, hertz: Array) -> None:
        self.board, self.substrate, self.hertz = board, board.substrate, hertz
        self._strips: dict[float, Strip] = {}
        self._pieces: dict[Piece, TwoPort] = {}

    def path(self, pieces: Sequence[Piece]) -> TwoPort:
        return reduce(TwoPort.then, map(self._piece, pieces), THROUGH)

    def _strip(self, width: float) -> Strip:
        if width not in self._strips:
            self._strips[width] = strip_over(self.substrate, width, self.hertz)
        return self._strips[width]

    def _piece(self, piece: Piece) -> TwoPort:
        if piece in self._pieces:
            return self._pieces[piece]
        if isinstance(piece, Track):
            result = self._line(piece.width, piece.length)
        elif isinstance(piece, Node):
            result = self._node(piece)
        else:
            result = _from_abcd(1.0, self._lumped_impedance(piece), 0.0, 1.0)
        if len(self._pieces) < 64:  # the repeats of a short cell, in bounded memory
            self._pieces[piece] = result
        return result

    def _line(self, width: float, length: Any) -> TwoPort:
        strip = self._strip(width)
        step = (strip.z - self.board.z0) / (strip.z + self.board.z0)
        delay = strip.gamma * length
        there_and_back = np.exp(-2 * delay)
        echo = 1 - step * step * there_and_back
        reflection = step * (1 - there_and_back) / echo
        transmission = np.log((1 - step * step) / echo) - delay
        return TwoPort(reflection, reflection, transmission, transmission)

    def _node(self, node: Node) -> TwoPort:
        admittance = sum(1 / self._lumped_impedance(part) for part in node.lumped)
        if not node.branches:
            return _from_abcd(1.0, 0.0, admittance, 1.0)
        left, right = self._strip(node.left), self._strip(node.right)
        for branch in node.branches:
            own = tee(self.substrate, left, right, self._strip(branch.root.width))
            admittance += self._admittance(branch, own.side) + 1j * own.susceptance * self.board.z0
        main = tee(self.substrate, left, right, self._strip(node.width))
        a, b = main.left_turns, main.right_turns
        before = self._line(node.left, main.left - node.trim_left)
        after = self._line(node.right, main.right - node.trim_right)
        return before.then(_from_abcd(b / a, 0.0, a * b * admittance, a / b)).then(after)

    def _admittance(self, branch: Branch, side_arm: Array) -> Array:
        """Of a stub, seen from its junction's node, normalised."""
        body = self._line(branch.root.width, side_arm).then(self.path(branch.path))
        end: Any = 1.0
        if branch.kind == "open":
            tip = self._strip(branch.tip.width)
            body = body.then(self._line(tip.width, open_end(self.substrate, tip)))
        else:
            via = via_impedance(self.substrate, self.hertz) / self.board.z0
            end = (via - 1) / (via + 1)
        reflection = body.s11 + body.round_trip * end / (1 - body.s22 * end)
        return (1 - reflection) / np.where(reflection == -1, 1e-30, 1 + reflection)

    def _lumped_impedance(self, part: Lumped) -> Array:
        rising = 1j * self.hertz / self.board.f0
        return part.z / self.board.z0 * (rising if part.kind.endswith("l") else 1 / rising)


def _from_abcd(a: Any, b: Any, c: Any, d: Any) -> TwoPort:
    """From a normalised, reciprocal ABCD matrix."""
    total = a + b + c + d
    transmission = np.log(2 / total)
    return TwoPort((a + b - c - d) / total, (d + b - c - a) / total, transmission, transmission)
