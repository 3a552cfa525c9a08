"""Many variants of one ladder, evaluated at once: a row for each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stubcalc.core.elements import Ladder, Leaf, Line, Part, rebuilt
from stubcalc.core.matrix import Evaluator
from stubcalc.core.response import Response
from stubcalc.core.types import CENTRE, Array


class _Varied(Evaluator):
    def __init__(self, beta: Array, z0: float, factors: Mapping[str, Array]) -> None:
        super().__init__(beta, z0)
        self.factors = factors

    def impedance(self, leaf: Leaf) -> Any:
        return leaf.z / self.z0 * self.factors.get(leaf.label, 1.0)

    def sincos(self, line: Line) -> tuple[Array, Array]:
        if line.length_label not in self.factors:
            return super().sincos(line)
        angle = self.beta * (np.radians(line.length) / CENTRE * self.factors[line.length_label])
        return np.sin(angle), np.cos(angle)


def respond_varied(part: Part, beta: Array, z0: float, factors: Mapping[str, Array]) -> Response:
    """The response with each labelled value multiplied by its column of factors."""
    rows = len(next(iter(factors.values())))
    beta = np.broadcast_to(beta, (rows, beta.shape[-1]))
    return Response.of(_Varied(beta, z0, factors)(part))


def scaled(part: Part, factors: Mapping[str, float]) -> Ladder:
    """One variant as a ladder of its own."""

    def change(leaf: Leaf) -> Leaf:
        if isinstance(leaf, Line):
            leaf = replace(leaf, length=leaf.length * factors.get(leaf.length_label, 1.0))
        return replace(leaf, z=leaf.z * factors.get(leaf.label, 1.0))

    return rebuilt(part, change)
