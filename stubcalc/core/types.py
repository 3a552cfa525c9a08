"""Names for the values that the core passes around."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias, overload

import numpy as np

Array: TypeAlias = "np.ndarray[Any, Any]"
Band: TypeAlias = tuple[float, float]  # low and high β, degrees
# A cascade's curves by output name, each computed when it is called.
Curves: TypeAlias = Mapping[str, Callable[[], Array]]
Progress: TypeAlias = Callable[[float], None]  # is told the fraction done

CENTRE = 90.0  # β at f0
C0 = 299_792_458.0


class Worst(NamedTuple):
    """The highest loss and VSWR over a band, and the β at which each peaks."""

    loss_db: float
    vswr: float
    at: float
    loss_at: float


@overload
def meets(vswr: float, limit: float) -> bool: ...
@overload
def meets(vswr: Array, limit: float | Array) -> Array: ...
def meets(vswr: Any, limit: Any) -> Any:
    """Whether a figure is within a limit, forgiving only rounding."""
    return vswr <= limit * (1 + 1e-10)
