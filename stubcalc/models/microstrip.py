"""A section as etched: its layout, with loss, dispersion and the discontinuities."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from stubcalc.board.checks import doubts
from stubcalc.board.circuit import Circuit
from stubcalc.board.layout import Board
from stubcalc.core.elements import Ladder
from stubcalc.core.search import distinct
from stubcalc.core.types import CENTRE, Array
from stubcalc.errors import InputError
from stubcalc.models.sampled import Sampled
from stubcalc.models.twoport import Chain
from stubcalc.preset import Preset

STEP = 0.05  # degrees between the samples on which bands and worst cases are found
_EXAMPLE = "--set laminate=ro4350b --set height=0.508mm"
_MOST_SAMPLES = 40_000
_LOWEST = 1e-6  # degrees: stands for 0 Hz, where the line model divides by the frequency


class Microstrip(Sampled):
    """Neighbouring sections share copper, so a cascade is not one section repeated.

    The layouts of three and four sections differ by one cell; that cell is what repeats.
    """

    def __init__(self, preset: Preset, top: float = 0.0, *, corrected: bool = True) -> None:
        self.preset, section = preset, preset.ladder("microstrip")
        if preset.substrate is None:
            raise InputError(f"microstrip needs a [substrate] table, or {_EXAMPLE}")
        self.board = Board(preset.substrate, preset.known_f0("microstrip"), preset.z0, corrected)
        self.layouts = [self.board.lay_out(Ladder((section,), count)) for count in (1, 2, 3, 4)]
        self._marks = [*preset.marks, *(() if preset.band else self._designed_band() or ())]
        self._top = top or max((self.span[1], *self._marks))

    @cached_property
    def beta(self) -> Array:  # type: ignore[override]
        steps = min(math.ceil(self._top / STEP), _MOST_SAMPLES)
        even = np.linspace(0, self._top, steps + 1).round(9)
        return distinct(even, np.array([CENTRE, *self._marks]))

    @cached_property
    def chain(self) -> Chain:  # type: ignore[override]
        # The loss model does not hold at 0 Hz, where an endless cascade would magnify its error.
        return self.chain_at(np.where(self.beta == 0, STEP, self.beta))

    def chain_at(self, beta: Array) -> Chain:
        circuit = Circuit(self.board, np.maximum(beta, _LOWEST) * (self.board.f0 / CENTRE))
        three, four = self.layouts[2:]
        period = len(four) - len(three)
        if not period:  # a uniform line, or nothing but stubs
            return Chain(circuit.path(self.layouts[0]))
        cut = len(three) // 2
        short = tuple(circuit.path(layout) for layout in self.layouts[:3])
        head, cell, tail = four[:cut], four[cut : cut + period], four[cut + period :]
        return Chain(circuit.path(cell), short, circuit.path(head), circuit.path(tail))

    def neighbours(self, beta: Array) -> tuple[Array, Array]:
        below = np.maximum(beta - 1e-5, _LOWEST)
        return below, below + 2e-5

    def review(self) -> None:
        """Up to the highest frequency that is asked about, or to f0."""
        pieces = self.layouts[min(self.preset.count or 3, 3) - 1]
        for doubt in doubts(
            self.board, pieces, self.preset.axis.hertz(max((CENTRE, *self._marks)))
        ):
            self.preset.warn(doubt)

    def caveats(self) -> list[str]:
        return ["Microstrip model, without coupling or radiation."]
