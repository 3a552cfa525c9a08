"""Small numerical helpers that the searches share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from stubcalc.core.types import Array


def with_jacobian(function: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
    """The value and the Jacobian, by central differences, of a function that takes rows of x."""
    step = 1e-6
    offsets = step * np.eye(len(x))
    values = function(np.vstack([x, x + offsets, x - offsets]))
    return values[0], (values[1 : len(x) + 1] - values[len(x) + 1 :]).T / (2 * step)
