"""Many variants of one ladder, evaluated at once: a row for each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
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


def with_values(part: Part, values: Mapping[str, float]) -> Ladder:
    """One variant as a ladder of its own."""

    def change(leaf: Leaf) -> Leaf:
        if isinstance(leaf, Line):
            leaf = replace(leaf, length=values.get(leaf.length_label, leaf.length))
        return replace(leaf, z=values.get(leaf.label, leaf.z))

    return rebuilt(part, change)


def with_jacobian(function: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
    """The value and the Jacobian, by central differences, of a function that takes rows of x."""
    step = 1e-6
    offsets = step * np.eye(len(x))
    values = function(np.vstack([x, x + offsets, x - offsets]))
    return values[0], (values[1 : len(x) + 1] - values[len(x) + 1 :]).T / (2 * step)


def rounded(value: float) -> float:
    """To the digits that a preset is written with, so that what is checked is what is saved."""
    return float(f"{value:.12g}")
